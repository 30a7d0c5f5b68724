package drivers

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
)

func TestDeadDeviceLeavesTheBusToTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		modbus, keller := models["modbus"], models["keller"]
		first, second := drivertest.Instrument(t, modbus.keys), drivertest.Instrument(t, keller.keys+"\naddress = 2")
		second.Name = "y"
		b := newBench(t, first, second)
		c, start := b.wire(0), time.Now()
		var lastAnswer time.Time
		c.device = func(request string) {
			if gap := time.Since(lastAnswer); gap < 4*ms { // 3.5 characters at 9600 baud
				t.Errorf("a request follows an answer after %v", gap)
			}
			dead := time.Since(start) > time.Second && time.Since(start) < 11*time.Second
			if c.send(request); request == modbus.poll { // the adapter echoes
				c.send(modbus.frame)
			} else if !dead {
				c.send(kellerFrame("02 49 3F C0 00 00 00"))
			}
			lastAnswer = time.Now()
		}
		stop := b.run()
		time.Sleep(10 * time.Second)
		if h := b.Health()["y"]; !strings.Contains(h.Problem, "address 2: no answer") {
			t.Errorf("the health is %+v", h)
		}
		time.Sleep(4 * time.Second)
		stop()
		x, y := b.got["x"], b.got["y"]
		wantKinds(t, x)
		wantKinds(t, y, Lost, Resumed)
		if back := time.Unix(0, y.Events[1].Time).Sub(start); len(x.Times) < 14*50*3/4 || x.BadFrames > 0 || back > 13*time.Second {
			t.Errorf("one has %d frames and %d bad, and the other is back at %v", len(x.Times), x.BadFrames, back)
		}
		if rate := b.Health()["x"].Rate; rate < 49 || rate > 51 {
			t.Errorf("the rate is %v", rate)
		}
	})
}

// An answer does not say which register it holds.
func TestLateAnswerIsNotTakenForTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, drivertest.Instrument(t, `driver = "modbus"
			registers.a = { register = 0, type = "int16" }
			registers.b = { register = 9, type = "int16" }`))
		c, requests := b.wire(0), 0
		c.device = func(request string) {
			answer, delay := modbusFrame("01 03 02 00 01"), 30*ms
			if request[3] == 9 {
				answer = modbusFrame("01 03 02 00 02")
			}
			if request[5] == 2 {
				answer = modbusFrame("01 83 02")
			}
			if requests++; requests == 10 {
				delay = 290 * ms
			}
			time.AfterFunc(delay, func() { c.send(answer) })
		}
		stop := b.run()
		time.Sleep(2 * time.Second)
		stop()
		time.Sleep(time.Second)
		if r := b.got["x"]; r.BadFrames != 1 || !slices.Equal(r.Values, slices.Repeat([]float64{1, 2}, max(20, len(r.Times)))) {
			t.Errorf("got %v and %d bad frames", r.Values, r.BadFrames)
		}
	})
}
