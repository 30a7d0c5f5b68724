package reliability

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"rigd/analysis/dist"
)

// secondOrder corrects FORM for the surface's curvatures κ at a design point, by
// Hohenbichler and Rackwitz's formula Φ(-β)·Π(1 + κ·φ(β)/Φ(-β))^(-1/2).
// Where the origin fails, it is applied to the safe region.
func (s *space) secondOrder(p surfacePoint) (Estimate, error) {
	if p.corner {
		return Estimate{}, errors.New("SORM does not apply: the design point lies on an edge of the failure surface, which has no curvature there")
	}
	curvatures, err := s.curvatures(p)
	if err != nil {
		return Estimate{}, err
	}
	beta := math.Abs(p.beta)
	tail := dist.Phi(-beta)
	if tail < minProbability {
		return fromIndex(SORM, p.beta), nil
	}
	mills := math.Exp(-beta*beta/2) / math.Sqrt(2*math.Pi) / tail
	for _, k := range curvatures {
		factor := 1 + math.Copysign(mills, p.beta)*k
		if tail /= math.Sqrt(factor); !(factor > 0.01 && tail < 1) {
			return Estimate{}, fmt.Errorf("SORM does not apply: the failure surface bends round the origin too sharply (curvature %.3g at beta %.3g)", k, p.beta)
		}
	}
	if math.Signbit(p.beta) {
		return fromIndex(SORM, dist.PhiInverse(max(tail, minProbability))), nil
	}
	return fromProbability(SORM, tail), nil
}

// curvatures returns the eigenvalues of the margin's Hessian within the tangent
// plane, over its slope. One more, for the normal, is zero.
func (s *space) curvatures(p surfacePoint) ([]float64, error) {
	const h = 1e-3
	w, n, alpha := s.worker(), s.dim(), s.direction(p)
	tangents := columns(n, n) // the axes, projected on the tangent plane
	for j, t := range tangents {
		floats.ScaleTo(t, -alpha[j], alpha)
		t[j]++
	}
	hessian := mat.NewSymDense(n, nil)
	for j := range n {
		g := w.around(p.u, 4*(j+1), func(i int, v []float64) {
			floats.AddScaled(v, h*float64(1-2*(i&1)), tangents[j])
			floats.AddScaled(v, h*float64(1-(i&2)), tangents[i/4])
		})
		for k := range j + 1 {
			second := (g[4*k] - g[4*k+1] - g[4*k+2] + g[4*k+3]) / (4 * h * h * p.slope)
			if !finite(second) {
				return nil, errors.New("SORM does not apply: the formula gives NaN or an infinity beside the design point")
			}
			hessian.SetSym(j, k, second)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, false) {
		return nil, errors.New("SORM does not apply: the curvatures could not be found")
	}
	return eigen.Values(nil), nil
}
