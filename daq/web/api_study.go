package web

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"rigd/config"
	"rigd/daq/service"
	"rigd/daq/study"
)

var studyParameters = parameters(
	"method: "+strings.Join(config.StudyMethods(), ", "), "samples: how many samples to draw, such as 1e6", "seed: the seed of the random numbers")

const studyType = "application/toml"

func (s *server) studyRoutes() []route {
	run := answer(http.MethodPost, "/study", "study", "Run a study file, sent as the body; it may name series, and no files", s.postedStudy).taking(studyParameters).forViewers()
	run.Takes = []string{studyType}
	return []route{
		run,
		get("/examples", "examples", "The ready study files", func(*http.Request) ([]config.StudyExample, error) { return config.Examples(), nil }),
		raw(http.MethodGet, "/examples/{example}", "example", "A ready study file", example, studyType),
	}
}

func example(w http.ResponseWriter, r *http.Request) error {
	text, err := config.Example(r.PathValue("example"))
	if err != nil {
		return withStatus(http.StatusNotFound, err)
	}
	attach(w, r.PathValue("example")+".toml", studyType)
	_, err = w.Write(text)
	return err
}

func (s *server) postedStudy(r *http.Request) (*study.Result, error) {
	text, err := readBody(r)
	if err != nil {
		return nil, err
	}
	return s.runStudy(r, text, queryOf(r))
}

func (s *server) runStudy(r *http.Request, text []byte, q *query) (*study.Result, error) {
	file, err := config.ParseStudy("study", text)
	if err != nil {
		return nil, invalid(err)
	}
	if err := (service.Overrides{Method: q.Get("method"), Samples: q.text("samples"), Seed: q.Get("seed")}).Apply(file); err != nil {
		return nil, err
	}
	if err := s.studies.enter(r); err != nil {
		return nil, err
	}
	defer s.studies.leave()
	ctx, cancel := context.WithTimeout(r.Context(), studyTime)
	defer cancel()
	result, err := s.service.Study(ctx, file, study.Options{NoFiles: true})
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = refusef(http.StatusUnprocessableEntity, "the study was stopped after %.0f s, since this computer also records; ask for fewer samples, or use \"rigd study\"", studyTime.Seconds())
	}
	return result, err
}
