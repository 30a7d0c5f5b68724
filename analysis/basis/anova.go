package basis

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// anova is Vangel's limit for the one-way random-effects model (Technometrics 34,
// 1992). Its factor moves from that for n specimens to that for the number of
// batches as the batches account for more of the scatter.
func (r *Result) anova(s Sample, o Options) error {
	batches := valuesOf(s.batches())
	switch len(batches) {
	case 1:
		return errors.New("the anova method needs at least 2 batches; name each specimen's batch")
	case r.N:
		return errors.New("the anova method needs a batch of more than one specimen; with one from each, use the normal method")
	}
	n, squares := float64(r.N), 0.0
	for _, b := range batches {
		squares += float64(len(b)) * float64(len(b))
	}
	size := (n - squares/n) / float64(len(batches)-1) // the effective batch size
	between, within := meanSquares(batches)
	sd := math.Sqrt(between/size + (size-1)/size*within)

	// A ratio of mean squares below 1 counts as 1.
	weight := 1 / math.Sqrt(1+(size-1)*within/max(between, within))
	k0, k1, even := o.k(r.N), o.k(len(batches)), 1/math.Sqrt(size)
	k := (k0 - k1*even + (k1-k0)*weight) / (1 - even)
	r.Basis = r.Mean + o.sign()*k*sd
	r.Parameters = map[string]float64{"k": k, "population_sd": sd, "msb": between, "mse": within}
	return nil
}

// meanSquares returns the mean squares between and within groups.
func meanSquares(groups [][]float64) (between, within float64) {
	all := slices.Concat(groups...)
	grand := stat.Mean(all, nil)
	for _, g := range groups {
		mean, sd := meanSD(g)
		between += float64(len(g)) * (mean - grand) * (mean - grand)
		within += float64(len(g)-1) * sd * sd
	}
	return between / float64(len(groups)-1), within / float64(len(all)-len(groups))
}
