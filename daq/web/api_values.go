package web

import (
	"cmp"
	"fmt"
	"net/http"

	"rigd/analysis/basis"
	"rigd/daq/service"
)

const maxValues = 10000

// A sampleRequest holds values that are in no series. Each other list is absent, or as long.
type sampleRequest struct {
	Values     []*float64 `json:"values"`
	Unit       string     `json:"unit"`
	Censored   []bool     `json:"censored"`
	Batches    []string   `json:"batches"`
	Conditions []string   `json:"conditions"`
}

func (req sampleRequest) sample() (basis.Sample, error) {
	n := len(req.Values)
	if n > maxValues {
		return nil, fmt.Errorf("there are %d values, and the limit is %d; \"rigd basis FILE\" takes more", n, maxValues)
	}
	for name, length := range map[string]int{"censored": len(req.Censored), "batches": len(req.Batches), "conditions": len(req.Conditions)} {
		if length != 0 && length != n {
			return nil, fmt.Errorf("there are %d values, so %s must have as many entries, not %d", n, name, length)
		}
	}
	sample := make(basis.Sample, n)
	for i, v := range req.Values {
		name := fmt.Sprint("value ", i+1)
		if v == nil {
			return nil, fmt.Errorf("%s is null; leave it out", name)
		}
		sample[i] = basis.Observation{Name: name, Value: *v, Censored: at(req.Censored, i), Batch: at(req.Batches, i), Condition: at(req.Conditions, i)}
	}
	return sample, nil
}

func at[T any](list []T, i int) (v T) {
	if i < len(list) {
		v = list[i]
	}
	return v
}

func givenBasis(r *http.Request, req sampleRequest) (basis.Result, error) {
	q := queryOf(r)
	a := q.analysis()
	sample, err := req.sample()
	if err := cmp.Or(q.err, invalid(err)); err != nil {
		return basis.Result{}, err
	}
	return service.SampleBasis(sample, req.Unit, a)
}

func givenInterval(r *http.Request) (service.Index, error) {
	q := queryOf(r)
	return service.Interval(service.Bounds{Resistance: q.text("resistance"), Load: q.text("load")})
}
