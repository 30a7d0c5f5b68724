package reliability

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"rigd/analysis/dist"
)

// A System is the failure probability of limit states in series. A sampling
// method samples it; FORM, SORM and point estimates give its tightest upper bound.
type System struct {
	Estimate
	// Lower and Upper are the simple bounds: the largest probability, and the sum.
	Lower, Upper float64
	// Ditlevsen holds narrower bounds, from the tangent planes at the design
	// points. It is nil unless the limit states that matter have one each, and it holds the Estimate.
	Ditlevsen *[2]float64
	Warnings  []string
}

func (s *space) system(ctx context.Context, parts []Analysis, plain *sampler, o Options) (System, error) {
	var out System
	out.Lower, out.Upper = simpleBounds(parts)
	if len(parts) == 1 {
		out.Estimate = parts[0].Estimate
		return out, nil
	}
	out.Ditlevsen = s.model.ditlevsen(parts, out.Upper)
	var err error
	switch o.Method {
	case MonteCarlo:
		out.Estimate = plain.total().estimate(MonteCarlo, 1)
	case Subset:
		s.scales = scalesOf(parts, o.Seed)
		out.Estimate, err = s.subsetEstimate(ctx, o)
	case Importance:
		out.Estimate, err = s.importanceEstimate(ctx, centresOf(s.jointPoints(parts)), o)
	case Auto:
		work := s.automatic(o)
		if e, ok := s.byOverlap(parts, work.target, o.Seed); ok && o.Samples == 0 {
			out.Estimate = e
			break
		}
		s.scales = scalesOf(parts, o.Seed)
		work.designPoints, work.search = s.jointPoints(parts), false
		var estimates []Estimate
		estimates, err = work.run(ctx)
		out.Estimate, out.Warnings = choose(estimates)
	default:
		out.Estimate = fromProbability(o.Method, out.Upper)
		if out.Ditlevsen != nil {
			out.Estimate = fromProbability(o.Method, out.Ditlevsen[1])
		}
		out.Bound = out.Lower == 0
	}
	// The bounds are often closer together than the sampling error.
	pf := min(max(out.PF, out.Lower), out.Upper)
	if d := out.Ditlevsen; d != nil {
		// Ditlevsen's rest on tangent planes. Where sampling clearly contradicts them, they are no bounds.
		const standardErrors = 3.5
		if within := min(max(pf, d[0]), d[1]); math.Abs(within-pf) <= standardErrors*out.CoV*pf {
			pf = within
		} else {
			out.Ditlevsen = nil
		}
	}
	if pf != out.PF {
		out.PF, out.Beta = pf, 0-dist.PhiInverse(pf)
	}
	return out, err
}

func simpleBounds(parts []Analysis) (lower, upper float64) {
	for _, a := range parts {
		if upper = min(1, upper+a.PF); !a.Bound {
			lower = max(lower, a.PF)
		}
	}
	return lower, upper
}

// scalesOf returns a typical change of each margin over one standard deviation.
func scalesOf(parts []Analysis, seed uint64) []float64 {
	scales := make([]float64, len(parts))
	for k, a := range parts {
		margins := a.space.sampleMargins(8*block, seed)
		if scales[k] = 1; len(margins) < 2 {
			continue
		}
		slices.Sort(margins)
		median := stat.Quantile(0.5, stat.Empirical, margins, nil)
		if spread := median - stat.Quantile(0.16, stat.Empirical, margins, nil); a.Beta > 1 && median > 0 {
			scales[k] = median / a.Beta
		} else if spread > 0 {
			scales[k] = spread
		}
	}
	return scales
}

// jointPoints returns the design points of the limit states as points of their joint space.
func (s *space) jointPoints(parts []Analysis) []surfacePoint {
	var designPoints []surfacePoint
	for _, a := range parts {
		for _, p := range a.designPoints {
			u := make([]float64, s.dim())
			for j, loading := range a.space.loadings(p) {
				row := slices.Index(s.variables, a.space.variables[j])
				if s.lower == nil {
					u[row] = p.beta * loading
					continue
				}
				for k := range row + 1 {
					u[k] += p.beta * loading * s.lower.At(row, k)
				}
			}
			designPoints = append(designPoints, surfacePoint{u: u, beta: p.beta})
		}
	}
	if i := slices.IndexFunc(designPoints, func(p surfacePoint) bool { return p.beta < 0 }); i >= 0 {
		return designPoints[i : i+1]
	}
	return distinct(designPoints)
}

// ditlevsen bounds a union by the probabilities of its events and of their pairs.
// A pair's comes from the two indices and the angle between the tangent planes.
func (m *Model) ditlevsen(parts []Analysis, sum float64) *[2]float64 {
	type plane struct {
		Analysis
		loadings []float64
	}
	// A second design point, or a whole limit state, below these shares does not spoil the bounds.
	const minorPoint, minorState = 0.01, 1e-3
	var planes []plane
	var lower, upper float64
	for _, a := range parts {
		switch flat := len(a.designPoints) == 1 || len(a.designPoints) > 1 && dist.Phi(-a.designPoints[1].beta) < minorPoint*dist.Phi(-a.designPoints[0].beta); {
		case flat && !a.Bound && finite(a.Beta):
			planes = append(planes, plane{a, a.space.loadings(a.designPoints[0])})
		case a.PF < minorState*sum:
			upper += a.PF
		default:
			return nil
		}
	}
	slices.SortStableFunc(planes, func(a, b plane) int { return cmp.Compare(b.PF, a.PF) })
	for i, a := range planes {
		shared := make([]float64, i+1)
		for j, b := range planes[:i] {
			rho := 0.0
			for p, x := range a.space.variables {
				for q, y := range b.space.variables {
					rho += a.loadings[p] * b.loadings[q] * m.normal.at(x, y)
				}
			}
			shared[j] = min(bothBeyond(a.Beta, b.Beta, rho), a.PF)
		}
		lower += max(0, a.PF-floats.Sum(shared))
		upper += a.PF - floats.Max(shared)
	}
	return &[2]float64{min(lower, sum), min(upper, sum)}
}

// bothBeyond returns the probability that two standard normal variables with
// correlation rho exceed a and b, by Sheppard's integral over the angle.
func bothBeyond(a, b, rho float64) float64 {
	end := math.Asin(min(max(rho, -1), 1))
	integral := end * quad.Fixed(func(t float64) float64 {
		sin, cos := math.Sincos(t * end)
		return math.Exp(-(a*a + b*b - 2*a*b*sin) / (2 * cos * cos))
	}, 0, 1, 96, quad.Legendre{}, 0)
	return max(0, dist.Phi(-a)*dist.Phi(-b)+integral/(2*math.Pi))
}
