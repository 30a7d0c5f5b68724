package reliability

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxCorners bounds the variables of point estimates, which take 2^n points.
const maxCorners = 20

// Moments are the mean and standard deviation of a margin.
type Moments struct{ Mean, SD float64 }

// pointEstimates is Rosenblueth's method. It takes every variable at its mean
// plus or minus one SD, with weights (1 + Σ s_i·s_j·ρ_ij)/2^n, s being the signs.
func (s *space) pointEstimates(ctx context.Context) (Moments, error) {
	n := s.dim()
	if n > maxCorners {
		return Moments{}, fmt.Errorf("point estimates take at most %d random variables, and this has %d; use another method", maxCorners, n)
	}
	sign := func(corner, j int) float64 { return float64(1 - 2*(corner>>j&1)) }
	w := s.worker()
	var margins []float64
	for len(margins) < 1<<n {
		if err := ctx.Err(); err != nil {
			return Moments{}, err
		}
		count := min(block, 1<<n)
		for j, x := range w.x {
			mean, sd := s.variable(j).Dist.Moments()
			for i := range count {
				x[i] = mean + sd*sign(len(margins)+i, j)
			}
		}
		for i, g := range w.evaluateX(count) {
			if !finite(g) {
				return Moments{}, errors.New(w.explain(i))
			}
			margins = append(margins, g)
		}
	}
	weights := make([]float64, len(margins))
	floats.AddConst(1, weights)
	for j := range n {
		for k := range j {
			rho := s.model.given.at(s.variables[j], s.variables[k])
			for corner := 0; rho != 0 && corner < len(weights); corner++ {
				weights[corner] += rho * sign(corner, j) * sign(corner, k)
			}
		}
	}
	floats.Scale(1/float64(len(weights)), weights)
	mean, variance := floats.Dot(weights, margins), 0.0
	for i, g := range margins {
		variance += weights[i] * (g - mean) * (g - mean)
	}
	if !(variance > 1e-24*mean*mean) || !finite(variance) {
		return Moments{}, errors.New("the point estimates show no spread in the margin, as happens when it is symmetric about the means; use another method")
	}
	return Moments{mean, math.Sqrt(variance)}, nil
}
