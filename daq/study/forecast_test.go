package study

import (
	"math"
	"strings"
	"testing"
)

const sliding = `target = { pf = 1e-4 }
[variables]
p_i = { dist = "normal", mean = 310, cov = 0.10 }
p_e = { dist = "normal", mean = 207, cov = 0.05 }
mu = { dist = "lognormal", values.wet = [0.541, 0.546, 0.628, 0.692, 0.679] }
[limit_states]
sliding = "2*0.7*p_i*mu - p_e*0.61"
`

func forecast(t testing.TB, text string) Forecast {
	t.Helper()
	f, err := Next(t.Context(), parse(t, text), nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestWhatToTestNext(t *testing.T) {
	f := forecast(t, sliding)
	// The expected figures are from 8,000 draws, each by quadrature with SciPy.
	for i, want := range []struct {
		specimens      int
		median, chance float64
	}{{15, 6.8e-5, 0.56}, {5, 2.4e-4, 0.29}} {
		got := f.Next[i]
		t.Logf("%d more: median %.3g, chance %.3f", got.Specimens, *got.MedianPF, got.ChanceMet)
		if expect(t, "the median", *got.MedianPF, want.median, 0.2); got.Specimens != want.specimens || math.Abs(got.ChanceMet-want.chance) > 0.04 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if !strings.HasPrefix(f.Advice[0], "Test wet next") {
		t.Error(f.Advice)
	}
}

func TestWhenNoTestingWillDo(t *testing.T) {
	// The pressure's margin is normal: (m - 207)/√((0.1·m)² + 10.35²) is 3.719 at a mean of 336.1 kPa.
	advice := strings.Join(forecast(t, "target = { pf = 1e-4 }\n"+unswept(example(t, "plug"))).Advice, " ")
	if !strings.Contains(advice, "No amount of testing") || !strings.Contains(advice, "inflation_pressure would have to go from 310 kPa to about 33") {
		t.Error(advice)
	}
	// The wrinkle load W, ± 5%, needs W - 7.5 = 3·(0.05·W + 0.5). That is 10.588 N, from a radius of 81.4 mm.
	advice = strings.Join(forecast(t, "target = { eta = 3 }\n"+unswept(example(t, "beam"))).Advice, " ")
	if !strings.Contains(advice, "No testing will") || !strings.Contains(advice, "radius would have to go from 80 mm to about 81.4") {
		t.Error(advice)
	}
}

func TestVerdicts(t *testing.T) {
	const mixed = "[variables]\nx = { dist = 'normal', mean = 5, sd = 1 }\ny = { dist = 'interval', min = -1, max = 3 }\n[limit_states]\ng = 'x'\n"
	for text, want := range map[string]string{
		sliding: NotMet, // as fitted it would pass
		strings.Replace(sliding, "pf = 1e-4", "beta = 2.7", 1):             Met,
		strings.Replace(sliding, "pf = 1e-4", "beta = 2.9", 1):             NotMet,
		"target = { pf = 1e-3 }\n" + mixed:                                 Met,
		"target = { pf = 1e-3 }\n" + mixed + "h = 'y'":                     NotMet,
		"target = { eta = 1 }\n" + mixed + "h = 'y + 5'":                   Unknown,
		"target = { pf = 1e-6 }\nmethod = 'mc'\nsamples = 1000\n" + mixed:  Unknown,
		"target = { pf = 0.1 }\nsamples = 200\n" + example(t, "bootstrap"): NotMet, // its mean would pass
	} {
		if got := assess(t, text).Judge(*parse(t, text).Target); got.Verdict != want {
			t.Errorf("got %+v, want %s, for\n%s", got, want, text)
		}
	}
}

func BenchmarkWhatToTestNext(b *testing.B) {
	text := "target = { pf = 1e-3 }\n" + unswept(example(b, "plug"))
	for b.Loop() {
		forecast(b, text)
	}
}

func BenchmarkPlugVerdict(b *testing.B) {
	text := unswept(example(b, "plug"))
	for b.Loop() {
		assess(b, text)
	}
}
