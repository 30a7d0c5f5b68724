package reliability

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"rigd/analysis/dist"
)

// correlations holds both orders of each pair of variables that is correlated.
type correlations map[[2]int]float64

func (c correlations) set(i, j int, rho float64) { c[[2]int{i, j}], c[[2]int{j, i}] = rho, rho }

func (c correlations) at(i, j int) float64 {
	if i == j {
		return 1
	}
	return c[[2]int{i, j}]
}

// factor returns the lower Cholesky factor of the matrix of some variables, or
// nil if that matrix is not positive definite.
func (c correlations) factor(variables []int) *mat.TriDense {
	matrix := mat.NewSymDense(len(variables), nil)
	for a, i := range variables {
		for b, j := range variables[:a+1] {
			matrix.SetSym(a, b, c.at(i, j))
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(matrix) || cholesky.Cond() > 1e12 {
		return nil
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	return &lower
}

// correlate finds, for each pair, the correlation of two normal variables that
// gives the wanted one after they are mapped to their distributions.
func (m *Model) correlate(pairs []Correlation) error {
	series := map[int][]float64{}
	var linked []int
	for _, p := range pairs {
		i, j := m.index(p.A), m.index(p.B)
		switch {
		case i < 0 || j < 0 || i == j:
			return fmt.Errorf("a correlation joins two different random variables, which %s and %s are not", p.A, p.B)
		case !(math.Abs(p.Rho) < 1):
			return fmt.Errorf("the correlation of %s and %s is %g; it must lie strictly between -1 and 1", p.A, p.B, p.Rho)
		case p.Rho == 0:
			continue
		}
		for _, k := range []int{i, j} {
			if series[k] == nil {
				series[k], linked = hermiteSeries(m.variables[k].Dist), append(linked, k)
			}
		}
		rho, err := normalCorrelation(p, series[i], series[j])
		if err != nil {
			return err
		}
		m.given.set(i, j, p.Rho)
		m.normal.set(i, j, rho)
	}
	if names := m.conflict(m.given, linked); names != "" {
		return fmt.Errorf("impossible correlation matrix: no variables can have the correlations given among %s (it is not positive definite; a pair that is not listed counts as 0)", names)
	}
	if names := m.conflict(m.normal, linked); names != "" {
		return fmt.Errorf("impossible correlation matrix: with their distributions, %s cannot have these correlations (after the Nataf transform it is not positive definite); weaken them", names)
	}
	return nil
}

// conflict names a set of variables, none of them needless, whose correlations
// contradict each other. It is "" if there is none.
func (m *Model) conflict(c correlations, variables []int) string {
	if len(variables) == 0 || c.factor(variables) != nil {
		return ""
	}
	for i := len(variables) - 1; i >= 0; i-- {
		if rest := slices.Delete(slices.Clone(variables), i, i+1); c.factor(rest) == nil {
			variables = rest
		}
	}
	var names []string
	for _, i := range slices.Sorted(slices.Values(variables)) {
		names = append(names, m.variables[i].Name)
	}
	return strings.Join(names, ", ")
}

// hermiteSeries expands a standardised variable in the orthonormal Hermite
// polynomials of its normal variable, from degree 1.
func hermiteSeries(d dist.Dist) []float64 {
	const nodes, degrees = 120, 50
	if _, ok := d.(dist.Normal); ok {
		return []float64{1}
	}
	u, weight, x := make([]float64, nodes), make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(u, weight, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, u)
	d.FromNormal(x, u)
	mean, _ := d.Moments()
	series := make([]float64, degrees)
	for i := range u {
		before, h := 1.0, u[i]
		for k := range series {
			series[k] += weight[i] * (x[i] - mean) * h
			before, h = h, (u[i]*h-math.Sqrt(float64(k+1))*before)/math.Sqrt(float64(k+2))
		}
	}
	floats.Scale(1/floats.Norm(series, 2), series)
	return series
}

// normalCorrelation solves Mehler's formula, rho = Σ a_k·b_k·r^k, for r.
func normalCorrelation(p Correlation, a, b []float64) (float64, error) {
	gives := func(r float64) (rho float64) {
		for k := min(len(a), len(b)) - 1; k >= 0; k-- {
			rho = (rho + a[k]*b[k]) * r
		}
		return rho
	}
	lo, hi := -1.0, 1.0
	if !(gives(lo) < p.Rho && p.Rho < gives(hi)) {
		return 0, fmt.Errorf("impossible correlation: with their distributions, %s and %s can be correlated only from %.3f to %.3f, not %g",
			p.A, p.B, gives(lo), gives(hi), p.Rho)
	}
	for range 55 {
		if r := (lo + hi) / 2; gives(r) < p.Rho {
			lo = r
		} else {
			hi = r
		}
	}
	return hi, nil
}
