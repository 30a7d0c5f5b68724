package basis

import (
	"errors"
	"math"
	"slices"
)

var errMeanNotPositive = errors.New("a coefficient of variation needs a mean above zero; use a method that works from the standard deviation")

// modifiedCV is CMH-17's rule: at least 6%, and unchanged from 8% up.
func modifiedCV(cv float64) float64 { return max(0.06, cv/2+0.04, cv) }

// withModifiedCV stretches values about their mean until they have the modified CV.
func withModifiedCV(x []float64) []float64 {
	mean, sd := meanSD(x)
	if identical(x) || mean <= 0 {
		return slices.Clone(x)
	}
	return stretch(x, modifiedCV(sd/mean)*mean/sd)
}

// batchesWithModifiedCV prepares batches for the test between them. Each is first
// given its own modified CV; then all are stretched alike about their means, until
// the whole has its modified CV.
func batchesWithModifiedCV(batches [][]float64) [][]float64 {
	all := slices.Concat(batches...)
	mean, sd := meanSD(all)
	out := make([][]float64, len(batches))
	for i, b := range batches {
		out[i] = withModifiedCV(b)
	}
	between, within := meanSquares(out)
	if !(within > 0) || mean <= 0 {
		return out
	}
	n, k, target := float64(len(all)), float64(len(batches)), modifiedCV(sd/mean)*mean
	factor := math.Sqrt(max(0, (n-1)*target*target-(k-1)*between) / ((n - k) * within))
	for i, b := range out {
		out[i] = stretch(b, factor)
	}
	return out
}

func stretch(x []float64, factor float64) []float64 {
	mean, _ := meanSD(x)
	out := make([]float64, len(x))
	for i, v := range x {
		out[i] = mean + factor*(v-mean)
	}
	return out
}
