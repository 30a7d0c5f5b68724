package timing

import (
	"math/rand/v2"
	"testing"
	"time"
)

const epoch = 1_790_000_000 * second

// follow runs a microsecond clock of 32 bits at the given speed, with up to 16 ms
// of delay on each frame. It calls check with each frame's true and stamped time.
func follow(t *testing.T, speed float64, period, length time.Duration, check func(truth, stamped int64)) {
	random := rand.New(rand.NewPCG(5, 5))
	c := NewClock(time.Microsecond)
	for device := time.Duration(0); device < length; device += period {
		truth := epoch + int64(float64(device)/speed)
		tick, _ := c.Tick(float64(uint32(device.Microseconds())))
		s, ok := c.Next(tick, truth+random.Int64N(16*millisecond))
		if !ok {
			s, ok = c.Settle(tick + int64(period))
		}
		if !ok || s.Hole || s.Restarted {
			t.Fatalf("at %v: %+v, %v", device, s, ok)
		}
		check(truth, s.Time)
	}
}

func TestDriftOverADay(t *testing.T) {
	for _, c := range []struct {
		ppm          float64
		period, most time.Duration
	}{
		{100, 50 * time.Millisecond, 20 * time.Millisecond},
		{-100, 50 * time.Millisecond, 20 * time.Millisecond},
		{100, 500 * time.Millisecond, 20 * time.Millisecond},
		{-100, 10 * time.Second, 20 * time.Millisecond},
		{5000, 100 * time.Millisecond, 120 * time.Millisecond}, // a ceramic resonator
	} {
		var worst time.Duration
		follow(t, 1+c.ppm/1e6, c.period, 24*time.Hour, func(truth, stamped int64) {
			worst = max(worst, time.Duration(stamped-truth).Abs())
		})
		if t.Logf("%+v: at worst %v", c, worst); worst > c.most {
			t.Errorf("%+v: off by up to %v", c, worst)
		}
	}
}

func TestReplayKeepsItsOwnSteps(t *testing.T) {
	const period = 10 * time.Millisecond
	for _, speed := range []float64{0.5, 0.9, 1.1, 2, 100} {
		var last int64
		follow(t, speed, period, 20*time.Minute, func(_, stamped int64) {
			if last != 0 && stamped-last != int64(period) {
				t.Fatalf("at %g times real time, a step is %v", speed, time.Duration(stamped-last))
			}
			last = stamped
		})
	}
}
