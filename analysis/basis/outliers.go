package basis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// An Outlier is a value that the maximum normed residual test flags. It stays in the sample.
type Outlier struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	// Batch is set where the value stands out within that batch, not the whole sample.
	Batch string `json:"batch,omitempty"`
}

// screen looks for outliers in the whole sample, and within each batch.
func (f *findings) screen(s Sample) {
	x := s.values()
	if len(x) < 3 || identical(x) {
		f.tests = append(f.tests, notRun(testOutliers, "the outlier test needs at least 3 values that differ"))
		return
	}
	_, residual, critical := normedResidual(x)
	if residual > critical {
		f.outliers = outliers(s)
	}
	f.tests = append(f.tests, Diagnostic{Test: testOutliers, Statistic: &residual, Critical: &critical}.judged(
		len(f.outliers) > 0, "no outliers", plural(len(f.outliers), "outlier"),
		fmt.Sprintf("maximum normed residual %s, limit %s", number(residual), number(critical))))

	batches := s.batches()
	if len(batches) < 2 {
		return
	}
	tested, found := 0, 0
	for _, b := range batches {
		if len(b) >= 3 {
			tested++
		}
		for _, o := range outliers(b) {
			o.Batch, found = label(b[0].Batch), found+1
			f.outliers = append(f.outliers, o)
		}
	}
	if tested == 0 {
		f.tests = append(f.tests, notRun(testBatchOutliers, "the outlier test within batches needs a batch of at least 3"))
		return
	}
	f.tests = append(f.tests, Diagnostic{Test: testBatchOutliers}.judged(
		found > 0, "no outliers within batches", plural(found, "outlier")+" within batches",
		fmt.Sprintf("%d of %d batches are large enough to test", tested, len(batches))))
}

// outliers repeats the test without each value that it flags, up to 100 times.
func outliers(s Sample) []Outlier {
	var found []Outlier
	s, x := slices.Clone(s), s.values()
	for len(x) >= 3 && !identical(x) && len(found) < 100 {
		i, residual, critical := normedResidual(x)
		if residual <= critical {
			break
		}
		found = append(found, Outlier{Name: s[i].Name, Value: x[i]})
		s, x = slices.Delete(s, i, i+1), slices.Delete(x, i, i+1)
	}
	return found
}

// normedResidual finds the value that lies most standard deviations from the mean,
// and gives Grubbs's two-sided critical value for that distance.
func normedResidual(x []float64) (at int, residual, critical float64) {
	mean, sd := meanSD(x)
	for i, v := range x {
		if d := math.Abs(v-mean) / sd; d > residual {
			at, residual = i, d
		}
	}
	n := float64(len(x))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(significance / (2 * n))
	return at, residual, (n - 1) / math.Sqrt(n) * math.Sqrt(t*t/(n-2+t*t))
}

// label names a batch or condition that was left blank.
func label(name string) string {
	if name == "" {
		return "(unnamed)"
	}
	return name
}
