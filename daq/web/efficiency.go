package web

import (
	"net/http"
	"net/url"

	"rigd/daq/series"
)

func (s *server) efficiencyRoute() route {
	return get("/efficiency", "efficiency", "A seam's mean strength over that of its fabric, with a lower limit", s.efficiency).
		taking(parameters("series: the seams", "parent: the fabric without a seam"), selectParameters).through(s.readers)
}

func (s *server) efficiency(r *http.Request) (series.Efficiency, error) {
	q := queryOf(r)
	return s.service.Efficiency(r.Context(), q.analysis(), q.Get("parent"))
}

type efficiencyView struct {
	Choices url.Values
	// Stored names the tensile series.
	Stored []string
	Answer *series.Efficiency
	Error  error
}

func (s *server) efficiencyPage(r *http.Request) (page, error) {
	v := efficiencyView{Choices: r.URL.Query()}
	all, err := s.allSeries(r)
	for _, one := range all {
		if one.Test == "tensile" {
			v.Stored = append(v.Stored, one.Name)
		}
	}
	if v.Choices.Get("series") != "" && v.Choices.Get("parent") != "" {
		var e series.Efficiency
		if e, v.Error = s.efficiency(r); v.Error == nil {
			v.Answer = &e
		}
	}
	return page{"efficiency", "Seam efficiency", v}, err
}
