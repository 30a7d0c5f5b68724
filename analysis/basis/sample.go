package basis

import (
	"fmt"
	"slices"
)

// An Observation is one specimen's result.
type Observation struct {
	Value float64
	// Censored marks a value that is only a lower bound: the specimen had not failed.
	Censored bool
	// Batch names the lot of material, and Condition the environment of the test.
	Batch, Condition string
	// Name stands for the specimen in messages: "line 7", "run 4K2".
	Name string
}

// A Sample is the results from which a basis value is computed.
type Sample []Observation

// NewSample returns a sample of failures without batches or conditions.
func NewSample(values ...float64) Sample {
	s := make(Sample, len(values))
	for i, v := range values {
		s[i].Value = v
	}
	return s
}

// Values returns the sample's values, and which of them are only lower bounds.
func (s Sample) Values() (values []float64, censored []bool) {
	values, censored = make([]float64, len(s)), make([]bool, len(s))
	for i, o := range s {
		values[i], censored[i] = o.Value, o.Censored
	}
	return values, censored
}

// Normalise returns the sample scaled to a nominal thickness: each value times its
// specimen's measured thickness over the nominal one. It is meant for stresses
// that the fibres carry, which more or less resin changes only through the area.
func (s Sample) Normalise(thickness []float64, nominal float64) (Sample, error) {
	if len(thickness) != len(s) {
		return nil, fmt.Errorf("there are %d values but %d thicknesses", len(s), len(thickness))
	}
	if !(nominal > 0) || !finite(nominal) {
		return nil, fmt.Errorf("the nominal thickness must be above zero, not %g", nominal)
	}
	out := s.named()
	for i, t := range thickness {
		// No specimen is that far from nominal, but a thickness in another unit is.
		if !(t > nominal/2 && t < nominal*2) {
			return nil, fmt.Errorf("%s: the thickness %g is not within a factor of 2 of the nominal %g; check both, and their units", out[i].Name, t, nominal)
		}
		out[i].Value *= t / nominal
	}
	return out, nil
}

// named returns a copy in which every observation has a name.
func (s Sample) named() Sample {
	s = slices.Clone(s)
	for i := range s {
		if s[i].Name == "" {
			s[i].Name = fmt.Sprintf("value %d", i+1)
		}
	}
	return s
}

func (s Sample) values() []float64 {
	x, _ := s.Values()
	return x
}

func (s Sample) censored() int {
	_, marks := s.Values()
	return count(marks)
}

// positive refuses values that have no logarithm.
func (s Sample) positive(method string) error {
	if i := slices.IndexFunc(s, func(o Observation) bool { return o.Value <= 0 }); i >= 0 {
		return fmt.Errorf("%s is %g, and the %s method needs positive values; correct it, or use the normal method", s[i].Name, s[i].Value, method)
	}
	return nil
}

func (s Sample) batches() []Sample {
	return s.split(func(o Observation) string { return o.Batch })
}

func (s Sample) conditions() []Sample {
	return s.split(func(o Observation) string { return o.Condition })
}

// split groups the sample by a label, in order of first appearance.
func (s Sample) split(label func(Observation) string) []Sample {
	var groups []Sample
	index := map[string]int{}
	for _, o := range s {
		i, ok := index[label(o)]
		if !ok {
			i = len(groups)
			index[label(o)], groups = i, append(groups, nil)
		}
		groups[i] = append(groups[i], o)
	}
	return groups
}

func valuesOf(groups []Sample) [][]float64 {
	out := make([][]float64, len(groups))
	for i, g := range groups {
		out[i] = g.values()
	}
	return out
}
