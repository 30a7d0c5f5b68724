package basis

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Limits on a sample, past which sums of squares or the time taken get out of hand.
const (
	maxValues    = 1_000_000
	maxMagnitude = 1e100
)

var errScatter = errors.New("the values scatter too widely for this method to give a number; check for a wrong unit or a typing error")

func checkValues(x []float64, censored []bool) error {
	if censored != nil && len(censored) != len(x) {
		return fmt.Errorf("there are %d values but %d censoring marks", len(x), len(censored))
	}
	if len(x) > maxValues {
		return fmt.Errorf("there are %d values, and the limit is %d", len(x), maxValues)
	}
	for i, v := range x {
		if size := math.Abs(v); !(size <= maxMagnitude) || v != 0 && size < 1/maxMagnitude {
			return fmt.Errorf("value %d is %g; a value must be zero or of a size from %g to %g", i+1, v, 1/maxMagnitude, maxMagnitude)
		}
	}
	return nil
}

// checkSample refuses a sample from which no scatter can be estimated.
func checkSample(x []float64, censored []bool) error {
	if err := checkValues(x, censored); err != nil {
		return err
	}
	failed := failures(x, censored)
	switch {
	case len(x) < 2:
		return fmt.Errorf("at least 2 values are needed to measure scatter, and there %s; test more specimens", are(len(x)))
	case len(failed) < 2:
		return fmt.Errorf("at least 2 failures are needed to measure scatter, and there %s; the other values are only lower bounds", are(len(failed)))
	case identical(failed):
		return fmt.Errorf("all %d values are identical (%g), so they show no scatter; check that they were not rounded or copied", len(failed), failed[0])
	}
	return nil
}

func checkedLogs(x []float64, censored []bool, distribution string) ([]float64, error) {
	if err := checkSample(x, censored); err != nil {
		return nil, err
	}
	return logs(x), NewSample(x...).named().positive(distribution)
}

// identical allows for the last digits, which arithmetic on equal readings disturbs.
func identical(x []float64) bool {
	lo, hi := floats.Min(x), floats.Max(x)
	return hi-lo <= 1e-12*math.Abs(hi)
}

func failures(x []float64, censored []bool) []float64 {
	if count(censored) == 0 {
		return x
	}
	var out []float64
	for i, v := range x {
		if !censored[i] {
			out = append(out, v)
		}
	}
	return out
}

func count(marks []bool) int {
	n := 0
	for _, m := range marks {
		if m {
			n++
		}
	}
	return n
}

func are(n int) string {
	switch n {
	case 0:
		return "are none"
	case 1:
		return "is only 1"
	}
	return fmt.Sprintf("are only %d", n)
}
