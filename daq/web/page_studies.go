package web

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"rigd/analysis/basis"
	"rigd/config"
	"rigd/daq/procedure"
	"rigd/daq/series"
	"rigd/daq/study"
)

type studiesView struct {
	Examples []config.StudyExample
	Methods  []string
	Series   []series.Summary
	// Form holds the example's name, the study's text and its method, samples and seed.
	Form url.Values

	Result *study.Result
	Error  error
}

func (s *server) studiesView(r *http.Request, form url.Values) (*studiesView, error) {
	all, err := within(s.readers, s.allSeries)(r)
	return &studiesView{Examples: config.Examples(), Methods: config.StudyMethods(), Series: all, Form: form}, err
}

func (s *server) studiesPage(r *http.Request) (page, error) {
	name := cmp.Or(r.URL.Query().Get("example"), "plug")
	text, err := config.Example(name)
	if err != nil {
		return page{}, withStatus(http.StatusNotFound, err)
	}
	v, err := s.studiesView(r, url.Values{"example": {name}, "text": {string(text)}})
	return page{"studies", "Studies", v}, err
}

func (s *server) studyResultPage(r *http.Request) (page, error) {
	if err := readForm(r); err != nil {
		return page{}, err
	}
	v, err := s.studiesView(r, r.PostForm)
	if err == nil {
		v.Result, v.Error = s.formStudy(r)
	}
	return page{"studies", "Studies", v}, err
}

func (s *server) formStudy(r *http.Request) (*study.Result, error) {
	if err := readForm(r); err != nil {
		return nil, err
	}
	return s.runStudy(r, []byte(strings.ReplaceAll(r.PostForm.Get("text"), "\r\n", "\n")), &query{Values: r.PostForm})
}

// usualVariable returns the name and distribution by which a design takes a series of a kind of test.
func usualVariable(kind procedure.Kind) [2]string {
	result, _ := kind.Result(cmp.Or(kind.Analysis.Results...))
	// The designs call a force per width their strength, and a plain ratio after its test.
	name := cmp.Or(map[string]string{"N/mm": "strength", "": kind.Name}[result.Unit], result.Name)
	if kind.Analysis.Interval {
		return [2]string{name, "interval"}
	}
	return [2]string{name, cmp.Or(kind.Analysis.Method, basis.Normal)}
}
