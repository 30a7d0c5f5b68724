package dist

import (
	"math"
	"sync"
)

// The exponential, Weibull and Gumbel quantiles spend their time in hazard and
// logHazard. So both are tabulated for |u| < tableReach, as a cubic in each cell.
// The relative error is below 5e-8, and below 1e-9 for |u| < 3.
const (
	tableReach   = 8
	cellsPerUnit = 128
)

// A cubicTable stands in for a smooth function of u.
type cubicTable struct {
	cells [2 * tableReach * cellsPerUnit][4]float64
	exact func(u float64) float64
}

var (
	hazardTable = sync.OnceValue(func() *cubicTable { return newCubicTable(hazard, hazardSlope) })

	logHazardTable = sync.OnceValue(func() *cubicTable {
		return newCubicTable(logHazard, func(u float64) float64 { return hazardSlope(u) / hazard(u) })
	})
)

// newCubicTable matches a function and its slope at both ends of each cell.
func newCubicTable(f, slope func(float64) float64) *cubicTable {
	table := &cubicTable{exact: f}
	for i := range table.cells {
		a, b := float64(i)/cellsPerUnit-tableReach, float64(i+1)/cellsPerUnit-tableReach
		rise, first, last := f(b)-f(a), slope(a)/cellsPerUnit, slope(b)/cellsPerUnit
		table.cells[i] = [4]float64{f(a), first, 3*rise - 2*first - last, first + last - 2*rise}
	}
	return table
}

// apply sets x[i] to the function's value at sign·u[i].
func (table *cubicTable) apply(x, u []float64, sign float64) {
	x = x[:len(u)]
	for i, v := range u {
		at := (sign*v + tableReach) * cellsPerUnit
		if !(at >= 0 && at < float64(len(table.cells))) {
			x[i] = table.exact(sign * v)
			continue
		}
		c, t := &table.cells[int(at)], at-float64(int(at))
		x[i] = c[0] + t*(c[1]+t*(c[2]+t*c[3]))
	}
}

func hazardSlope(u float64) float64 { return math.Exp(-u*u/2) / math.Sqrt(2*math.Pi) / Phi(-u) }

// hazard returns -ln(1 - Φ(u)), which is a standard exponential variable.
func hazard(u float64) float64 {
	switch {
	case u < 0:
		return -math.Log1p(-Phi(u))
	case u < underflow:
		return -math.Log(Phi(-u))
	}
	return logTail(u)
}

// logHazard returns ln(hazard(u)), which is a standard smallest extreme value.
func logHazard(u float64) float64 {
	if u < -underflow {
		return -logTail(-u)
	}
	return math.Log(hazard(u))
}

// Beyond underflow standard deviations, a tail probability is no float64.
const underflow = 37

// logTail is the asymptotic form of -ln(1 - Φ(u)).
func logTail(u float64) float64 {
	v := 1 / (u * u)
	return u*u/2 + math.Log(u*math.Sqrt(2*math.Pi)) - math.Log1p(v*(3*v-1))
}
