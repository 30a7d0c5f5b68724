package basis

import "math"

// solve returns the root of a rising function, or NaN if it finds none. It brackets
// the root outward from a guess, then closes in by the Illinois method.
func solve(f func(float64) float64, guess, step float64) float64 {
	a, fa := guess, f(guess)
	if fa > 0 {
		step = -step
	}
	b, fb := a+step, f(a+step)
	for i := 0; fa != 0 && fb != 0 && (fa > 0) == (fb > 0); i++ {
		if i == 100 {
			return math.NaN()
		}
		step *= 2
		a, fa = b, fb
		b, fb = a+step, f(a+step)
	}
	if fa == 0 {
		return a
	}
	for i := 0; i < 200 && fb != 0; i++ {
		c := b - fb*(b-a)/(fb-fa)
		if math.Abs(b-a) <= 1e-12*(1+math.Abs(b)) || math.IsNaN(c) {
			return c
		}
		fc := f(c)
		if (fc > 0) == (fb > 0) {
			fa /= 2
		} else {
			a, fa = b, fb
		}
		b, fb = c, fc
	}
	return b
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// logNormalTail returns ln(1 - Φ(z)), also where 1 - Φ(z) underflows.
func logNormalTail(z float64) float64 {
	if z < 30 {
		return math.Log(normalCDF(-z))
	}
	return -z*z/2 - math.Log(normalHazard(z)*math.Sqrt(2*math.Pi))
}

// normalHazard returns φ(z) / (1 - Φ(z)).
func normalHazard(z float64) float64 {
	if z < 30 {
		return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / normalCDF(-z)
	}
	return z + 1/(z+2/(z+3/(z+4/z))) // Laplace's continued fraction
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}
