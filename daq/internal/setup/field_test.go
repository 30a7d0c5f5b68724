package setup

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestOnlyAPressIsTakenForOne(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 1)).NormFloat64
	within := func(s, from, to, size float64) float64 {
		if s >= from && s < to {
			return size
		}
		return 0
	}
	for _, c := range []struct {
		what    string
		rate    float64
		reading func(s float64) float64
		want    float64
	}{
		{"raw counts that fall", 80, func(s float64) float64 { return math.Round(8e4 + 30*noise() + within(s, 3, 4, -9000)) }, -9000},
		{"a slow scale with no noise", 2, func(s float64) float64 { return within(s, 5, 8, 0.35) }, 0.35},
		{"a press, and a smaller recoil", 100, func(s float64) float64 { return noise() + within(s, 3, 4, 900) + within(s, 4, 4.3, -200) }, 900},
		{"noise", 1000, func(float64) float64 { return noise() }, 0},
		{"a flickering digit", 10, func(s float64) float64 { return 12.3 + within(s, 4, 6, 0.1) }, 0},
		{"a spike", 100, func(s float64) float64 { return noise() + within(s, 3, 3.02, 1e6) }, 0},
		{"drift", 100, func(s float64) float64 { return noise() + 3*s }, 0},
		{"a slide that is moved", 100, func(s float64) float64 { return noise() + within(s, 3, 99, 500) }, 0},
		{"a counter that wraps", 10, func(s float64) float64 { return math.Mod(math.Round(10*s), 256) }, 0},
	} {
		f := newField()
		for i := range int(30 * c.rate) {
			s := float64(i) / c.rate
			f.add(int64(s*1e9), c.reading(s), time.Now())
		}
		if math.Abs(f.press-c.want) > 0.02*math.Abs(c.want) || !f.ready {
			t.Errorf("%s gives a press of %v, want %v", c.what, f.press, c.want)
		}
	}
}
