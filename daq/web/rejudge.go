package web

import (
	"net/http"

	"rigd/daq/service"
)

func (s *server) rejudgeRoutes() []route {
	return []route{
		get("/rejudge", "differences", "The stored runs that today's rules would judge differently", s.differences).through(s.readers).taking(
			parameters("series: only this series", "run...: only this run")),
		post("/rejudge", "rejudge", "The same; with apply, amend those runs", s.rejudge).through(s.readers),
	}
}

func (s *server) differences(r *http.Request) (service.Rejudged, error) {
	q := r.URL.Query()
	return s.service.Rejudge(r.Context(), service.Rejudging{Series: q.Get("series"), Runs: q["run"]})
}

func (s *server) rejudge(r *http.Request, req service.Rejudging) (service.Rejudged, error) {
	req.By = author(r, req.By)
	return s.service.Rejudge(r.Context(), req)
}

// rejudgePage reads every sample of the runs, so it does that only once it is asked to.
func (s *server) rejudgePage(r *http.Request) (page, error) {
	q := r.URL.Query()
	data := map[string]any{"Series": q.Get("series"), "SeriesNames": s.seriesNames(r.Context())}
	if q.Has("series") {
		found, err := s.differences(r)
		if err != nil {
			return page{}, err
		}
		data["Found"] = found
	}
	return page{"rejudge", "Judge again", data}, nil
}
