// Package curve holds the mathematics of measured curves: passing over spikes,
// keeping a long curve in bounded memory, and least-squares fits.
package curve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// maxDegree is the highest degree whose coefficients in powers of x still carry the fit.
const maxDegree = 5

// FitPolynomial returns the least-squares polynomial of y on x, c0 first, and
// each point's residual: what those coefficients give there, minus y.
func FitPolynomial(x, y []float64, degree int) (coefficients, residuals []float64, err error) {
	if err := checkFit(x, y, degree); err != nil {
		return nil, nil, err
	}
	// Powers of 24-bit counts span too many decades to solve for, so fit on -1..1.
	lo, hi := slices.Min(x), slices.Max(x)
	centre, radius := lo/2+hi/2, hi/2-lo/2
	if radius == 0 {
		radius = 1
	}
	powers := mat.NewDense(len(x), degree+1, nil)
	for i, v := range x {
		for j, p := 0, 1.0; j <= degree; j, p = j+1, p*(v-centre)/radius {
			powers.Set(i, j, p)
		}
	}
	var scaled mat.VecDense
	if err := scaled.SolveVec(powers, mat.NewVecDense(len(y), y)); err != nil {
		return nil, nil, fmt.Errorf("the readings are too close together for a fit of degree %d: %w", degree, err)
	}

	// Horner's rule, with (x - centre)/radius in the place of x, expands the fit.
	coefficients = make([]float64, degree+1)
	for j := degree; j >= 0; j-- {
		for k := degree; k > 0; k-- {
			coefficients[k] = (coefficients[k-1] - centre*coefficients[k]) / radius
		}
		coefficients[0] = scaled.AtVec(j) - centre*coefficients[0]/radius
	}
	residuals = make([]float64, len(x))
	for i, v := range x {
		var fitted float64
		for _, c := range slices.Backward(coefficients) {
			fitted = float64(fitted*v) + c
		}
		residuals[i] = fitted - y[i]
	}
	if slices.ContainsFunc(residuals, notFinite) {
		return nil, nil, errors.New("the numbers are too large to fit")
	}
	return coefficients, residuals, nil
}

func checkFit(x, y []float64, degree int) error {
	switch {
	case len(x) != len(y):
		return fmt.Errorf("%d readings do not pair up with %d values", len(x), len(y))
	case degree < 0 || degree > maxDegree:
		return fmt.Errorf("the degree is %d; it can be 0 to %d", degree, maxDegree)
	case slices.ContainsFunc(x, notFinite) || slices.ContainsFunc(y, notFinite):
		return errors.New("a point is not a finite number")
	}
	if n := len(slices.Compact(slices.Sorted(slices.Values(x)))); n <= degree {
		return fmt.Errorf("a fit of degree %d needs %d different readings, and has %d", degree, degree+1, n)
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
