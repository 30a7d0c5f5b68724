// Package plug designs an inflatable plug that seals a conduit and is held by
// friction (Barbero, Sosa, Martinez and Gutierrez, "Reliability Design
// Methodology for Confined High Pressure Inflatable Structures", 2013).
//
// Pressures are in kPa, lengths in mm, and fabric strength in N/mm.
package plug

import (
	"math"

	"rigd/analysis/formula"
	"rigd/analysis/reliability"
)

// A Section is the cross-section of a conduit, of any shape.
type Section struct{ Area, Perimeter float64 }

// Circle returns the section of a round pipe.
func Circle(radius float64) Section { return Section{math.Pi * radius * radius, 2 * math.Pi * radius} }

// Possible reports whether a perimeter can enclose the area, as a circle's
// only just does. It allows for figures rounded to three digits.
func (s Section) Possible() bool { return 4*math.Pi*s.Area <= 1.02*s.Perimeter*s.Perimeter }

// Factors take each mean to its design value. Load factors are above 1, and resistance factors below.
type Factors struct {
	ExternalLoad        float64 // α of the external pressure
	InflationResistance float64 // φ of the inflation pressure, where it holds the plug
	InflationLoad       float64 // α of the inflation pressure, where it strains the fabric
	Strength, Friction  float64 // φ
}

// A Plug holds what a design starts from.
type Plug struct {
	Conduit Section
	Radius  float64 // of the plug's end caps
	// External and Friction are means.
	External, Friction float64
	Importance         float64
	Factors            Factors
}

// RequiredPressure is the least mean inflation pressure, γ·α_pe·p_e / φ_pi.
func (p Plug) RequiredPressure() float64 {
	return p.Importance * p.Factors.ExternalLoad * p.External / p.Factors.InflationResistance
}

// RequiredStrength is the least mean fabric strength at an inflation pressure, α_pi·r·p_i / (2·φ_R).
func (p Plug) RequiredStrength(inflation float64) float64 {
	return p.Factors.InflationLoad * p.Radius * inflation / 1000 / (2 * p.Factors.Strength)
}

// RequiredLength is the least contact length at an inflation pressure, α_pe·p_e·A / (φ_pi·p_i·φ_μ·μ·S).
func (p Plug) RequiredLength(inflation float64) float64 {
	f := p.Factors
	return f.ExternalLoad * p.External * p.Conduit.Area / (f.InflationResistance * inflation * f.Friction * p.Friction * p.Conduit.Perimeter)
}

// The variables of the limit states.
const (
	External  = "external_pressure"
	Inflation = "inflation_pressure"
	Friction  = "friction"
	Strength  = "strength"
)

// LimitStates returns the three ways to fail: the upstream cap folds in, the
// plug slides, or the downstream cap bursts. Sliding is the paper's g2 times
// half the perimeter, which makes it a force and frees it of the shape.
// Fixed holds the values of any variables that are not random.
func (p Plug) LimitStates(length float64, fixed map[string]float64) []reliability.LimitState {
	sizes := map[string]float64{"L": length, "A": p.Conduit.Area, "S": p.Conduit.Perimeter, "r": p.Radius}
	state := func(name, unit, text string) reliability.LimitState {
		f := formula.MustParse(text, External, Inflation, Friction, Strength, "L", "A", "S", "r")
		return reliability.FromFormula(name, unit, f.Bind(sizes).Bind(fixed))
	}
	return []reliability.LimitState{
		state("pressure", "kPa", "inflation_pressure - external_pressure"),
		state("sliding", "N", "S*L/1000*friction*inflation_pressure - A/1000*external_pressure"),
		state("fabric", "N/mm", "strength - r/2000*inflation_pressure"),
	}
}
