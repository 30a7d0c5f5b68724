package drivers

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
)

func TestHealthSaysWhatIsWrong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, drivertest.Instrument(t, "driver = 'text'\n"+plain))
		c := b.wire(0)
		b.run()
		good := strings.Repeat("1\n", 20)
		for _, step := range []struct {
			send                     string
			wait                     time.Duration
			problem, remedy, lastBad string
		}{
			{wait: time.Second},
			{wait: 2 * time.Second, problem: "no reading has come for 3s", remedy: "set to send"},
			{send: "12.5", wait: 100 * ms, problem: "nothing parses; no frame ends", remedy: "idle_gap", lastBad: "12.5"},
			{send: ",3\n", wait: 100 * ms, problem: `it has 2 columns, and "fields" lists 1`, remedy: "rigd probe", lastBad: "12.5,3"},
			{send: good, wait: 100 * ms, lastBad: "12.5,3"},
			{send: "x\n", wait: 100 * ms, lastBad: "x"},
			{send: "x\ny\x1b\n", wait: 100 * ms, problem: "nothing parses", remedy: `"baud" (9600)`, lastBad: `y\x1b`},
			{send: good + "x\n", wait: time.Minute, problem: "no reading has come for 1m0s", remedy: "power", lastBad: "x"},
		} {
			c.send(step.send)
			time.Sleep(step.wait)
			h := b.Health()["x"]
			if !h.Connected || !strings.Contains(h.Problem, step.problem) || step.problem == "" && h.Problem != "" ||
				!strings.Contains(h.Remedy, step.remedy) || h.LastBadFrame != step.lastBad {
				t.Errorf("after %q the health is %+v", step.send, h)
			}
		}
	})
}
