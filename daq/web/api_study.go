package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/spelling"
	"rigd/config"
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
	text, err := io.ReadAll(http.MaxBytesReader(nil, r.Body, maxBody))
	if err != nil {
		return nil, invalid(err)
	}
	return s.runStudy(r, text, queryOf(r))
}

func (s *server) runStudy(r *http.Request, text []byte, q *query) (*study.Result, error) {
	file, err := config.ParseStudy("study", text)
	if err != nil {
		return nil, invalid(err)
	}
	if q.steer(file); q.err != nil {
		return nil, q.err
	}
	if err := s.studies.enter(r); err != nil {
		return nil, err
	}
	defer s.studies.leave()
	ctx, cancel := context.WithTimeout(r.Context(), studyTime)
	defer cancel()
	result, err := study.Run(ctx, file, s.station.Archive(), study.Options{NoFiles: true})
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("the study was stopped after %.0f s, since this computer also records; ask for fewer samples, or use \"rigd study\"", studyTime.Seconds())
	}
	if err != nil {
		return nil, unanswerable(err)
	}
	if file.UsesSeries() {
		result.Warnings = s.withArchiveWarnings(result.Warnings)
	}
	return result, nil
}

// steer puts the query's method, samples and seed in place of the file's.
func (q *query) steer(file *config.Study) {
	method := q.Get("method")
	if method != "" && !slices.Contains(config.StudyMethods(), method) {
		q.fail("method", fmt.Errorf("there is no method %q%s", method, spelling.Suggest(method, config.StudyMethods())))
	}
	file.Method = cmp.Or(method, file.Method)
	if n := q.positive("samples", ""); n != 0 {
		if file.Samples = int64(n); n < config.MinSamples || n > config.MaxSamples || float64(file.Samples) != n {
			q.fail("samples", fmt.Errorf("it must be a whole number from %d to %d", config.MinSamples, int64(config.MaxSamples)))
		}
	}
	if text := q.Get("seed"); text != "" {
		var err error
		if file.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			q.fail("seed", fmt.Errorf("%q must be a whole number, 0 or more", text))
		}
	}
}
