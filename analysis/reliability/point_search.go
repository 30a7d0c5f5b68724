package reliability

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A surfacePoint is a design point in u: a point of the failure surface
// that is nearer the origin than those around it.
type surfacePoint struct {
	u      []float64
	beta   float64 // its distance; negative where the origin fails
	slope  float64 // the length of the margin's gradient
	corner bool    // the surface has an edge there
}

// A pointSearch looks for a design point from a start. It turns the margin's sign so that the origin is safe.
type pointSearch struct {
	*worker
	side float64
}

// farthest is the distance from the origin at which a search has failed.
const farthest = 1e6

var (
	errFlat      = errors.New("the margin levels off without reaching zero, and leaves no slope to follow")
	errNoZero    = errors.New("the margin does not reach zero along the search's way")
	errUnsettled = errors.New("the steps did not settle, as happens where the margin jumps or oscillates")
	errFarSide   = errors.New("the search found only the far side of the failure region")
)

func norm(u []float64) float64 { return floats.Norm(u, 2) }

func (d pointSearch) value(u []float64) float64 { return d.side * d.at(u) }

// linearise returns the margin and its gradient, by central differences.
func (d pointSearch) linearise(u []float64) (g float64, gradient []float64, err error) {
	h := 1e-6 * max(1, norm(u))
	values := d.around(u, 2*len(u), func(i int, v []float64) { v[i/2] += h * float64(1-2*(i%2)) })
	if g = d.value(u); !finite(g) {
		return 0, nil, errors.New(d.explain(0))
	}
	gradient = make([]float64, len(u))
	for j := range gradient {
		gradient[j] = d.side * (values[2*j] - values[2*j+1]) / (2 * h)
	}
	switch length := norm(gradient); {
	case !finite(length):
		return 0, nil, fmt.Errorf("the formula gives NaN or an infinity right beside a point where the margin is %.4g", d.side*g)
	case length == 0:
		return 0, nil, errFlat
	}
	return g, gradient, nil
}

func (d pointSearch) from(start []float64) (surfacePoint, error) {
	u := slices.Clone(start)
	found, err := d.smooth(u)
	if errors.Is(err, errUnsettled) {
		if corner, ok := d.cuttingPlanes(u); ok {
			return corner, nil
		}
		if _, gradient, e := d.linearise(u); e == nil && d.value(u) > 0.1*norm(gradient) {
			err = errNoZero
		}
	}
	return found, err
}

// smooth is the Hasofer-Lind-Rackwitz-Fiessler iteration, with the line search
// of Zhang and Der Kiureghian on the merit |u|²/2 + c·|g|. It moves u.
func (d pointSearch) smooth(u []float64) (surfacePoint, error) {
	step, trial := make([]float64, len(u)), make([]float64, len(u))
	for left := 200; left > 0; left-- {
		g, gradient, err := d.linearise(u)
		if err != nil {
			return surfacePoint{}, err
		}
		slope, radius := norm(gradient), norm(u)
		beta := (g - floats.Dot(gradient, u)) / slope
		floats.ScaleTo(step, -beta/slope, gradient)
		floats.Sub(step, u)
		length, size := norm(step), max(1, radius)
		// The distance is stationary along the surface, so a small step leaves it right to that step's square.
		onSurface := math.Abs(g)/slope < 1e-7*size
		if onSurface && length < 1e-5*size || left == 1 && math.Abs(g)/slope < 1e-4*size && length < 1e-2*size {
			if beta < -1e-6 {
				return surfacePoint{}, errFarSide
			}
			return surfacePoint{u: u, beta: d.side * beta, slope: slope}, nil
		}
		if radius > farthest {
			return surfacePoint{}, errNoZero
		}
		c := 2 * max(radius, min(math.Abs(beta), farthest)) / slope
		merit, fall := radius*radius/2+c*math.Abs(g), floats.Dot(u, step)-c*math.Abs(g)
		for t := min(1, max(4, radius)/length); ; t /= 2 {
			if t*length < 1e-9*size {
				if left > 1 {
					left = 2 // stuck: judge the point once more, by the looser test
				}
				break
			}
			floats.AddScaledTo(trial, u, t, step)
			if floats.Dot(trial, trial)/2+c*math.Abs(d.value(trial)) <= merit+0.3*t*fall {
				copy(u, trial)
				break
			}
		}
	}
	return surfacePoint{}, errUnsettled
}

// cuttingPlanes finds a design point on an edge, where no one gradient points at the
// origin. It keeps the latest tangent planes, and goes to the nearest point
// that fails by all of them.
func (d pointSearch) cuttingPlanes(u []float64) (surfacePoint, bool) {
	const kept = 24
	var normals [][]float64
	var offsets []float64
	for i := range 100 {
		g, gradient, err := d.linearise(u)
		if err != nil || norm(u) > farthest {
			break
		}
		slope := norm(gradient)
		if i > 0 && math.Abs(g)/slope < 1e-5*max(1, norm(u)) {
			return surfacePoint{u: u, beta: d.side * norm(u), slope: slope, corner: true}, true
		}
		offsets = append(offsets, (g-floats.Dot(gradient, u))/slope)
		floats.Scale(-1/slope, gradient)
		if normals = append(normals, gradient); len(normals) > kept {
			normals, offsets = normals[1:], offsets[1:]
		}
		u = nearestBeyond(normals, offsets)
	}
	return surfacePoint{}, false
}

// nearestBeyond returns the shortest u with normals[k]·u ≥ offsets[k] for all k,
// by Hildreth's method. The normals have length 1.
func nearestBeyond(normals [][]float64, offsets []float64) []float64 {
	u, multipliers := make([]float64, len(normals[0])), make([]float64, len(normals))
	for range 500 {
		moved := 0.0
		for k, normal := range normals {
			change := max(offsets[k]-floats.Dot(normal, u), -multipliers[k])
			multipliers[k] += change
			floats.AddScaled(u, change, normal)
			moved += math.Abs(change)
		}
		if moved < 1e-9 {
			break
		}
	}
	return u
}
