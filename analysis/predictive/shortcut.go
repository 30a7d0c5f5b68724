package predictive

import "math"

// A shortcut stands in for a quantile function in its body, where most samples fall.
// It is a cubic in each cell of u, and needs no exponential. A cell in which the cubic
// is not close enough holds NaN, and is left to the function.
type shortcut struct {
	cells [2 * shortcutReach * shortcutCells][4]float64
	exact func(x, u []float64)
}

const (
	shortcutReach = 6
	shortcutCells = 16 // in a unit of u
	// shortcutError is the largest error in a cell, as a share of the cell's rise.
	shortcutError = 1e-4
)

func newShortcut(exact func(x, u []float64)) *shortcut {
	s := &shortcut{exact: exact}
	for i := range s.cells {
		y := []float64{0, 1.0 / 3, 2.0 / 3, 1, 0.5}
		for j, t := range y {
			y[j] = (float64(i)+t)/shortcutCells - shortcutReach
		}
		exact(y, y)
		a, b, c := y[1]-y[0], y[2]-y[0], y[3]-y[0]
		cell := [4]float64{y[0], 9*a - 4.5*b + c, -22.5*a + 18*b - 4.5*c, 13.5*a - 13.5*b + 4.5*c}
		if !(math.Abs(cell[0]+cell[1]/2+cell[2]/4+cell[3]/8-y[4]) <= shortcutError*c) {
			cell[0] = math.NaN()
		}
		s.cells[i] = cell
	}
	return s
}

func (s *shortcut) apply(x, u []float64) {
	x = x[:len(u)]
	for i, v := range u {
		if at := (v + shortcutReach) * shortcutCells; at >= 0 && at < float64(len(s.cells)) {
			c, t := &s.cells[int(at)], at-float64(int(at))
			if y := c[0] + t*(c[1]+t*(c[2]+t*c[3])); !math.IsNaN(y) {
				x[i] = y
				continue
			}
		}
		s.exact(x[i:i+1], u[i:i+1])
	}
}
