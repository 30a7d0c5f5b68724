package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// meanAtFoot finds a mean under a column whose label, if it has one, was not
// understood. It is the last value, or has the standard deviation below it. With
// none, the result is -1. A real specimen passes for one at most once in a hundred.
func meanAtFoot(values []float64) int {
	for i := max(4, len(values)-6); i < len(values); i++ {
		mean, sd := stat.MeanStdDev(values[:i], nil)
		_, decimals, _ := strings.Cut(strconv.FormatFloat(values[i], 'f', -1, 64), ".")
		rounding := max(0.51*math.Pow10(-len(decimals)), 1e-12*math.Abs(mean))
		isSD := func(v float64) bool { return math.Abs(v-sd) < 0.15*sd }
		switch off := math.Abs(values[i] - mean); {
		case off > rounding:
		case i == len(values)-1 && off < 0.01*sd, slices.ContainsFunc(values[i+1:], isSD) && math.Abs(mean) > 4*sd:
			return i
		}
	}
	return -1
}
