// Package cladding models a profiled steel sheet that spans between the posts of
// a blast wall (Linkutė, Juocevičius and Vaidogas, "A probabilistic design of
// sacrificial cladding for a blast wall using limited statistical information on
// blast loading", 2013). The sheet is taken as simply supported.
//
// Lengths are in mm, stresses in MPa, blast pressures in kPa, and times in ms.
package cladding

import "math"

// A Sheet is one sheet under one blast.
type Sheet struct {
	Span, SpanRatio     float64 // between posts, and the effective span over that
	Width, Depth        float64 // of the profile
	SecondMoment        float64 // of area, for that width
	Yield, Modulus      float64
	Period              float64
	StrengthFactor      float64 // θ1, the gain in strength at a high rate of strain
	DuctilityFactor     float64 // θ2, the error of the ductility ratio
	StiffnessFactor     float64 // θ3
	StressFactor        float64 // θ4, for transverse stress
	FlatteningFactor    float64 // θ5
	Overpressure, Pulse float64 // the blast's peak, and its duration
	// DuctilityLimit, if above zero, is the ductility ratio at which the sheet is lost.
	DuctilityLimit float64
}

// stress is the bending stress at which the sheet yields.
func (s *Sheet) stress() float64 {
	return s.Yield * s.StrengthFactor * s.StressFactor * s.FlatteningFactor
}

// Resistance is the pressure at which the sheet yields at mid-span (equation 10).
func (s *Sheet) Resistance() float64 {
	span := s.Span * s.SpanRatio
	return 1000 * 8 * s.stress() * s.SecondMoment / (s.Depth / 2 * span * span * s.Width)
}

// yieldDeflection is the deflection under that pressure (equation 11, before its ductility ratio).
func (s *Sheet) yieldDeflection() float64 {
	span := s.Span * s.SpanRatio
	return 5.0 / 48 * s.stress() * span * span / (s.Depth / 2 * s.Modulus * s.StiffnessFactor)
}

// pressureMargin is the resistance less the blast's peak (equation 9a).
func (s *Sheet) pressureMargin() float64 { return s.Resistance() - s.Overpressure }

// deflectionMargin is the deflection that the sheet can take less that which the
// blast causes (equation 9b).
//
// The paper takes the former from the ductility ratio, and the latter as elastic:
// 5·p·b·l⁴/(384·E·I) times the load factor, which is the yield deflection times
// the load factor over the resistance. As printed, that lets a weaker sheet pass
// where a stronger one fails. So here the ratio is at least 1, and a sheet that is
// lost at first yield is lost in any stronger blast too.
//
// With a DuctilityLimit, that is the capacity and the ductility ratio is the demand.
func (s *Sheet) deflectionMargin() float64 {
	periods, resistance := s.Pulse/s.Period, s.Resistance()/s.Overpressure
	if !(periods > 0 && resistance > 0 && s.Modulus > 0) {
		return math.NaN()
	}
	elastic := LoadFactor(periods) / resistance
	if s.DuctilityLimit == 0 && (elastic <= 1 || s.DuctilityFactor < 1) {
		return s.yieldDeflection() * (s.DuctilityFactor - min(elastic, 1))
	}
	ductility := elastic
	if elastic > 1 {
		ductility = Ductility(periods, resistance)
	}
	if s.DuctilityLimit > 0 {
		return s.yieldDeflection() * (s.DuctilityLimit - s.DuctilityFactor*ductility)
	}
	return s.yieldDeflection() * (s.DuctilityFactor*ductility - elastic)
}
