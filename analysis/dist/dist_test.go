package dist

import (
	"math"
	"strings"
	"testing"
)

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

// The expected values are scipy.stats' ppf, isf, mean and std.
func TestQuantilesAndMoments(t *testing.T) {
	for _, c := range []struct {
		family   string
		p        Parameters
		want     [4]float64
		mean, sd float64
	}{
		{"normal", Parameters{"mean": -10, "cov": 0.1}, [4]float64{-17.3, -11.01, -7.8, -2.7}, -10, 1},
		{"lognormal", Parameters{"mean": 300, "sd": 30}, [4]float64{144.116570558, 269.901870585, 371.76438074, 618.311287177}, 300, 30},
		{"weibull", Parameters{"shape": 21.441, "scale": 416.264}, [4]float64{104.81500815, 383.234784026, 445.449423628, 487.493277437}, 405.916802052, 23.5169731229},
		{"weibull", Parameters{"mean": 10, "cov": 0.2}, [4]float64{0.0658089584854, 7.95476528738, 13.8757203468, 19.3696605968}, 10, 2},
		{"gumbel", Parameters{"mean": 1500, "sd": 350}, [4]float64{418.257331097, 1173.67132531, 2507.36332117, 9411.89063485}, 1500, 350},
		{"exponential", Parameters{"rate": 2}, [4]float64{7.19419319079e-14, 0.0849481228567, 2.13780922352, 14.784884961}, 0.5, 0.5},
		{"uniform", Parameters{"min": 0, "max": 4}, [4]float64{5.75535455263e-13, 0.624990580085, 3.94438620995, 4}, 2, 1.15470053838},
		{"beta", Parameters{"alpha": 2, "beta": 4}, [4]float64{1.19951614551e-07, 0.145328507021, 0.757652864002, 0.999588095719}, 0.333333333333, 0.178174161275},
		{"beta", Parameters{"alpha": 70, "beta": 1}, [4]float64{0.655455225097, 0.973829776533, 0.999800005634, 1}, 0.985915492958, 0.0138875112279},
		{"beta", Parameters{"alpha": 0.5, "beta": 0.5}, [4]float64{5.10815347846e-26, 0.0590376240509, 0.999523112753, 1}, 0.5, 0.353553390593},
		{"beta", Parameters{"mean": 0.85, "sd": 0.0416025147169, "min": 0.7}, [4]float64{0.700782515446, 0.806324061373, 0.937829847897, 0.999217484554}, 0.85, 0.0416025147169},
	} {
		d, err := New(c.family, c.p)
		if err != nil {
			t.Fatal(err)
		}
		x := []float64{-7.3, -1.01, 2.2, 7.3}
		d.FromNormal(x, x)
		for i := range x {
			if !near(x[i], c.want[i], 1e-7) {
				t.Errorf("%s %v: quantiles %v, want %v", c.family, c.p, x, c.want)
			}
		}
		if mean, sd := d.Moments(); !near(mean, c.mean, 1e-9) || !near(sd, c.sd, 1e-9) {
			t.Errorf("%s %v: mean %g, sd %g; want %g, %g", c.family, c.p, mean, sd, c.mean, c.sd)
		}
		last := math.Inf(-1)
		for u := -60.0; u <= 60; u += 0.37 {
			x := []float64{u}
			if d.FromNormal(x, x); !(x[0] >= last) || math.IsInf(x[0], 0) {
				t.Fatalf("%s %v: %g at u = %g, after %g", c.family, c.p, x[0], u, last)
			}
			last = x[0]
		}
	}
}

func TestHazardBeyondUnderflow(t *testing.T) {
	if got := hazard(50); !near(got, 1254.8313611394199, 1e-11) { // SciPy: -norm.logsf(50)
		t.Error(got)
	}
}

func TestWrongParameters(t *testing.T) {
	for _, c := range []struct {
		family string
		p      Parameters
		want   string
	}{
		{"normal", Parameters{"mean": 1}, "takes mean with sd or cov; this one has mean"},
		{"normal", Parameters{"mean": 1, "sd": 1, "cov": 1}, "this one has cov, mean, sd"},
		{"normal", Parameters{"mean": 0, "cov": 0.1}, "give sd instead"},
		{"normal", Parameters{"mean": 1, "sd": -1}, "sd is -1"},
		{"lognormal", Parameters{"mean": -1, "sd": 1}, "always above zero"},
		{"lognormal", Parameters{"log_mean": 1000, "log_sd": 1}, "cannot be worked with"},
		{"uniform", Parameters{"min": 2, "max": 1}, "min must be the smaller"},
		{"exponential", Parameters{"mean": 1, "sd": 2}, "rate, or mean"},
		{"beta", Parameters{"mean": 0.5, "sd": 0.6}, "nothing between 0 and 1"},
		{"beta", Parameters{"min": 0, "max": 1}, "alpha and beta"},
		{"cauchy", nil, "unknown distribution"},
	} {
		if _, err := New(c.family, c.p); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %v: got %v, want %q", c.family, c.p, err, c.want)
		}
	}
}

func TestTablesFollowTheirFunctions(t *testing.T) {
	for u := -8.5; u < 8.5; u += 0.00137 {
		x := make([]float64, 2)
		hazardTable().apply(x, []float64{u}, 1)
		logHazardTable().apply(x[1:], []float64{-u}, -1)
		if !near(x[0], hazard(u), 5e-8) || !near(math.Exp(x[1]), hazard(u), 1e-9) {
			t.Fatalf("at u = %g: %v, want %g", u, x, hazard(u))
		}
	}
}
