package reliability

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A DesignPoint is a most likely way to fail: a point of the failure surface
// that is nearer the origin of standard normal space than those around it.
type DesignPoint struct {
	Beta float64
	// Corner marks a point on an edge of the surface, where FORM overstates the probability.
	Corner    bool
	Variables []DesignValue
}

// A DesignValue is one variable at a design point.
type DesignValue struct {
	Name  string
	Value float64
	// Importance is the variable's share of the margin's variance, from 0 to 1.
	Importance float64
}

// direction returns the unit vector in u along which the margin falls at a design point.
func (s *space) direction(p surfacePoint) []float64 {
	alpha := slices.Clone(p.u)
	if math.Abs(p.beta) > 1e-3 {
		floats.Scale(math.Copysign(1/norm(alpha), p.beta), alpha)
	} else if _, gradient, err := (pointSearch{s.worker(), 1}).linearise(p.u); err == nil {
		floats.ScaleTo(alpha, -1/norm(gradient), gradient)
	}
	return alpha
}

// loadings writes the tangent plane's α·u as a sum over the correlated normal
// variables, one for each of the space's variables, and returns the coefficients.
func (s *space) loadings(p surfacePoint) []float64 {
	a := s.direction(p)
	if s.lower != nil {
		v := mat.NewVecDense(len(a), a)
		_ = v.SolveVec(s.lower.T(), v) // NewModel has checked the matrix's condition
	}
	return a
}

func (s *space) describe(p surfacePoint) DesignPoint {
	w, a := s.worker(), s.loadings(p)
	w.at(p.u)
	out := DesignPoint{Beta: p.beta, Corner: p.corner}
	for j := range a {
		out.Variables = append(out.Variables, DesignValue{s.variable(j).Name, w.x[j][0], a[j] * a[j] / max(floats.Dot(a, a), minProbability)})
	}
	return out
}
