// Package pipe models the deflection and buckling of a flexible pipe buried in a
// trench (Rao, Sivakumar Babu and Srinivasa Murthy, "Reliability Based Design of
// Buried Flexible Pipes").
//
// Lengths are in m, forces in kN, and so pressures in kPa.
package pipe

import (
	"math"

	"rigd/analysis/formula"
	"rigd/analysis/reliability"
)

// A Pipe is a pipe in its trench.
type Pipe struct {
	Diameter, Thickness float64 // outside, and of the wall
	Modulus             float64 // E of the wall
	Depth, TrenchWidth  float64 // of cover over the crown, and at the crown
	UnitWeight          float64 // of the backfill
	WallFriction        float64 // Kμ: Rankine's ratio times the friction on the trench's walls
	Bedding, Lag        float64 // K and D_L of the Iowa formula
	Buoyancy, Vacuum    float64 // R_w, and the pressure inside below the air's
	SafetyFactor        float64 // on buckling
	DeflectionLimit     float64 // in % of the diameter
}

// Load is Marston's load on a length of flexible pipe, C_d·γ·D·B_d.
func (p Pipe) Load() float64 {
	coefficient := -math.Expm1(-2*p.WallFriction*p.Depth/p.TrenchWidth) / (2 * p.WallFriction)
	return coefficient * p.UnitWeight * p.Diameter * p.TrenchWidth
}

// The random variables: the load, and E′, the modulus of soil reaction.
const (
	Load        = "load"
	SoilModulus = "soil_modulus"
)

// LimitStates returns deflection, by the modified Iowa formula, and buckling, by
// AWWA M45. A normal modulus can be negative, where the Iowa formula would turn
// its sign and pass the pipe; that counts as failure in both.
func (p Pipe) LimitStates() []reliability.LimitState {
	const foot = 0.3048
	radius := (p.Diameter - p.Thickness) / 2
	values := map[string]float64{
		"D": p.Diameter, "r": radius, "EI": p.Modulus * p.Thickness * p.Thickness * p.Thickness / 12,
		"lag": p.Lag, "K": p.Bedding, "limit": p.DeflectionLimit,
		"Rw": p.Buoyancy, "Pv": p.Vacuum, "FS": p.SafetyFactor,
		"B": 1 / (1 + 4*math.Exp(-0.065*p.Depth/foot)),
	}
	names := []string{Load, SoilModulus}
	for name := range values {
		names = append(names, name)
	}
	state := func(name, unit, text string) reliability.LimitState {
		return reliability.FromFormula(name, unit, formula.MustParse(text, names...).Bind(values))
	}
	return []reliability.LimitState{
		state("deflection", "%", "if(soil_modulus > 0, limit - 100/D*lag*K*r^3*load/(EI + 0.061*r^3*soil_modulus), -limit)"),
		state("buckling", "kPa", "if(soil_modulus > 0, sqrt(32*Rw*B*EI/(2*r)^3*soil_modulus)/FS - Rw/D*load - Pv, -Rw/D*abs(load) - Pv)"),
	}
}
