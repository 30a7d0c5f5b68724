package cladding

import (
	"fmt"
	"maps"
	"slices"

	"rigd/analysis/formula"
	"rigd/analysis/reliability"
)

// The inputs that are loads.
const (
	Overpressure = "overpressure"
	Duration     = "duration"
)

// fields gives each input by its name in a study.
func (s *Sheet) fields() map[string]*float64 {
	return map[string]*float64{
		"span": &s.Span, "span_ratio": &s.SpanRatio, "width": &s.Width, "depth": &s.Depth, "second_moment": &s.SecondMoment,
		"yield_strength": &s.Yield, "modulus": &s.Modulus, "period": &s.Period,
		"strength_factor": &s.StrengthFactor, "ductility_factor": &s.DuctilityFactor, "stiffness_factor": &s.StiffnessFactor,
		"stress_factor": &s.StressFactor, "flattening_factor": &s.FlatteningFactor, "ductility_limit": &s.DuctilityLimit,
		Overpressure: &s.Overpressure, Duration: &s.Pulse,
	}
}

// NewSheet returns the sheet whose inputs have these values, by name. Any other is zero.
func NewSheet(values map[string]float64) *Sheet {
	s := new(Sheet)
	for name, field := range s.fields() {
		*field = values[name]
	}
	return s
}

// LimitStates returns the two margins of a sheet. The named inputs vary, and the others keep its values.
func (s *Sheet) LimitStates(varying []string) []reliability.LimitState {
	base := *s
	state := func(name, unit string, margin func(*Sheet) float64) reliability.LimitState {
		evaluator := func() formula.Evaluator {
			sheet := base
			byName := sheet.fields()
			var fields []*float64
			for _, name := range varying {
				fields = append(fields, byName[name])
			}
			return func(out []float64, x [][]float64) {
				for i := range out {
					for j, field := range fields {
						*field = x[j][i]
					}
					out[i] = margin(&sheet)
				}
			}
		}
		return reliability.LimitState{Name: name, Unit: unit, Variables: varying, New: evaluator, Cost: 60, Explain: explain}
	}
	return []reliability.LimitState{state("pressure", "kPa", (*Sheet).pressureMargin), state("deflection", "mm", (*Sheet).deflectionMargin)}
}

func explain(values map[string]float64) string {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if values[name] <= 0 {
			return fmt.Sprintf("%s was drawn as %.4g, and must be above zero", name, values[name])
		}
	}
	return "an input is too large"
}
