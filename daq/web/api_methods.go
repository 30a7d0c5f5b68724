package web

import (
	"net/http"

	"rigd/analysis/method"
	"rigd/daq/record"
	"rigd/daq/review"
)

func (s *server) methodRoutes() []route {
	return []route{
		get("/methods", "methods", "The lab's own test methods, and the built-in ones", s.methods).taking(parameters("test: only those for this kind of test")),
		get("/methods/{method}", "method", "One test method", s.method),
		post("/runs/{run}/field", "setField", "Set one field of a run, such as its failure mode", s.setField).forTechnicians(),
	}
}

func (s *server) methods(r *http.Request) ([]method.Method, error) {
	return s.service.Methods(r.URL.Query().Get("test"))
}

func (s *server) method(r *http.Request) (*method.Method, error) {
	return s.service.Method(r.PathValue("method"))
}

type fieldRequest struct {
	Name string `json:"name"`
	Text string `json:"text"`
	By   string `json:"by,omitempty"`
}

func (s *server) setField(r *http.Request, req fieldRequest) (record.Run, error) {
	return s.service.Amend(r.Context(), r.PathValue("run"), review.Amendment{Fields: map[string]string{req.Name: req.Text}, By: author(r, req.By)})
}
