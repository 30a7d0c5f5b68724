package web

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"rigd/config"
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
