package predictive

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"rigd/analysis/dist"
)

// A tails function gives the probabilities below and above z, and the density at z.
// Each probability keeps its digits however small it is.
type tails func(z float64) (below, above, density float64)

// A quantileTable maps a standard normal u to a variable z. It holds w = asinh(z),
// which stays smooth in a heavy tail, as a cubic between knots.
type quantileTable struct {
	knots []knot
	// first holds, for each cell of u, the last knot that is not above it.
	first [2 * reach * cellsPerUnit]int32
}

type knot struct{ u, w, slope float64 }

const (
	// reach is the largest |u| whose tail probability is a float64.
	reach        = 37.0
	cellsPerUnit = 4
	// farthestW is asinh(1e20). Beyond it a table is flat, so that formulas stay finite.
	farthestW = 46.7
	// knotStep is the distance in u between the central knots. It gives probabilities to about 1e-4 of their size.
	knotStep = 0.2
	// A rough table, of which a forecast makes thousands, has a third of the knots and ends at a probability of 1e-19.
	roughStep, roughReach = 0.6, 9
)

// tabulate walks outwards from z = 0, which must lie in the body of the distribution.
func tabulate(f tails, rough bool) *quantileTable {
	step, end := knotStep, reach
	if rough {
		step, end = roughStep, roughReach
	}
	at := func(w float64) knot {
		below, above, density := f(math.Sinh(w))
		u := dist.PhiInverse(below)
		if above < below {
			u = -dist.PhiInverse(above)
		}
		return knot{u, w, normalDensity(u) / (density * math.Cosh(w))}
	}
	middle := at(0)
	walk := func(side float64) (knots []knot) {
		const longestStep = 1 // in w
		for last := middle; side*last.u < end && side*last.w < farthestW; {
			next := at(last.w + side*min(longestStep, step*max(1, side*last.u/4)*last.slope))
			if !(side*(next.u-last.u) > 0) || math.IsInf(next.u, 0) || !(next.slope < math.MaxFloat64) {
				break
			}
			knots, last = append(knots, next), next
		}
		return knots
	}
	lower := walk(-1)
	slices.Reverse(lower)
	t := &quantileTable{knots: slices.Concat(lower, []knot{middle}, walk(1))}
	k := 0
	for cell := range t.first {
		for k+2 < len(t.knots) && t.knots[k+1].u <= float64(cell)/cellsPerUnit-reach {
			k++
		}
		t.first[cell] = int32(k)
	}
	return t
}

// apply sets x[i] to the quantile at Φ(u[i]). The slices may be the same.
func (t *quantileTable) apply(x, u []float64) {
	lowest, highest := t.knots[0], t.knots[len(t.knots)-1]
	for i, v := range u {
		var w float64
		switch {
		case !(v > lowest.u):
			w = lowest.w + lowest.slope*(v-lowest.u)
		case v >= highest.u:
			w = highest.w + highest.slope*(v-highest.u)
		default:
			k := 0
			if v >= -reach {
				k = int(t.first[min(int((v+reach)*cellsPerUnit), len(t.first)-1)])
			}
			for t.knots[k+1].u < v {
				k++
			}
			a, b := &t.knots[k], &t.knots[k+1]
			width := b.u - a.u
			s, rise := (v-a.u)/width, b.w-a.w
			first, last := min(a.slope*width, 3*rise), min(b.slope*width, 3*rise) // so that the cubic never falls
			w = a.w + s*(first+s*(3*rise-2*first-last+s*(first+last-2*rise)))
		}
		e := math.Exp(min(max(w, -farthestW), farthestW))
		x[i] = (e - 1/e) / 2
	}
}

func normalDensity(u float64) float64 { return math.Exp(-u*u/2) / math.Sqrt(2*math.Pi) }

// studentTail returns the probability that Student's t exceeds |t|.
func studentTail(t, dof float64) float64 {
	return mathext.RegIncBeta(dof/2, 0.5, dof/(dof+t*t)) / 2
}

// studentTables holds a table for each number of degrees of freedom that has been used.
var studentTables sync.Map

func studentTable(dof int) *quantileTable {
	if t, ok := studentTables.Load(dof); ok {
		return t.(*quantileTable)
	}
	student := distuv.StudentsT{Sigma: 1, Nu: float64(dof)}
	t := tabulate(func(z float64) (below, above, density float64) {
		tail := studentTail(z, student.Nu)
		if z < 0 {
			return tail, 1 - tail, student.Prob(z)
		}
		return 1 - tail, tail, student.Prob(z)
	}, false)
	studentTables.Store(dof, t)
	return t
}

func gamma(rng *rand.Rand, shape float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: rng}.Rand()
}

// scaleRatio draws a normal population's standard deviation over that of its sample.
func scaleRatio(rng *rand.Rand, dof int) float64 {
	half := float64(dof) / 2
	return math.Sqrt(half / gamma(rng, half))
}
