package uncertainty

import (
	"math"
	"math/rand/v2"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

// Five specimens with a CV of 3%, a force within 1%, and a width within 0.5 of 50 mm.
func TestTheBudgetOfAStrength(t *testing.T) {
	b, err := OfMean([]float64{97, 97, 100, 103, 103}, WithinLimits(0.01), WithinLimits(0.5/50))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the scatter", b.Scatter, 1.34, 0.005)
	near(t, "the combined uncertainty", b.Combined, 1.57, 0.005)
	near(t, "the degrees of freedom", b.DoF, 7.5, 0.05)
	near(t, "the factor", b.Factor, 2.3646, 1e-4) // Student's t on 7 degrees of freedom
	near(t, "the expanded uncertainty", b.Expanded, 3.7, 0.05)

	b, _ = OfMean([]float64{97, 97, 100, 103, 103})
	near(t, "the factor of scatter alone", b.Factor, 2.7764, 1e-4)
	b, _ = OfMean([]float64{-50, -50}, 0.01)
	near(t, "the uncertainty without scatter", b.Expanded, 0.98, 1e-4)
	if _, err := OfMean([]float64{1}); err == nil {
		t.Error("one value has a budget")
	}
}

func TestTheLowerRatioInClosedForms(t *testing.T) {
	lower := func(top, bottom []float64) float64 {
		x, err := LowerRatio(top, bottom, 0.95)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	// Where one side is exact, the limit follows from Student's t of the other: 2.13185 on 4 degrees of freedom.
	five, exact, margin := []float64{97, 97, 100, 103, 103}, []float64{80, 80}, 2.13185*3/math.Sqrt(5)
	near(t, "over an exact mean", lower(five, exact), (100-margin)/80, 1e-6)
	near(t, "of an exact mean", lower(exact, five), 80/(100+margin), 1e-6)
	near(t, "over a mean that may be zero", lower(exact, []float64{1, 99}), 80/(50+6.31375*49), 1e-6)
	near(t, "of a mean that may be zero", lower([]float64{1, 99}, exact), 0, 0)
	near(t, "without scatter", lower(exact, exact), 1, 0)
}

func TestTheLowerRatioHoldsAtItsRate(t *testing.T) {
	const labs = 10000 // a standard error of 0.22%
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(n int, mean, cov float64) (x []float64) {
		for range n {
			x = append(x, mean*(1+cov*rng.NormFloat64()))
		}
		return x
	}
	for _, c := range []struct {
		n1, n2     int
		cov1, cov2 float64
	}{{5, 5, 0.05, 0.05}, {5, 10, 0.15, 0.03}, {20, 4, 0.02, 0.1}} {
		held := 0.0
		for range labs {
			if x, _ := LowerRatio(draw(c.n1, 320, c.cov1), draw(c.n2, 400, c.cov2), 0.95); x < 0.8 {
				held++
			}
		}
		near(t, "the share of limits below the true ratio", held/labs, 0.95, 0.008)
	}
}
