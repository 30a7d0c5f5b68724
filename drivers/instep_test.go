package drivers

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
)

// A queueingDevice answers in the order in which it is asked, each answer after the last.
type queueingDevice struct {
	*cable
	// answer returns nothing for a command that has no answer.
	answer func(request string) string
	// fate says how late an answer is, and what is sent for it.
	fate func(answer string) (delay time.Duration, copies []string)

	mu       sync.Mutex
	free     time.Time
	requests int
	waiting  int // answers in the queue
	longest  int
}

func (d *queueingDevice) hear(request string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	answer := d.answer(request)
	if answer == "" {
		return
	}
	d.requests++
	delay, copies := d.fate(answer)
	if now := time.Now(); d.free.Before(now) {
		d.free = now
	}
	for _, bytes := range copies {
		d.free, delay = d.free.Add(delay), 12*ms // a copy comes after the next request has gone
		d.waiting++
		d.longest = max(d.longest, d.waiting)
		time.AfterFunc(time.Until(d.free), func() {
			d.mu.Lock()
			d.waiting--
			d.mu.Unlock()
			d.send(bytes)
		})
	}
}

func play(t *testing.T, keys string, d *queueingDevice, length time.Duration) *recording {
	b := newBench(t, drivertest.Instrument(t, keys))
	d.cable = b.wire(0)
	d.device = d.hear
	stop := b.run()
	time.Sleep(length)
	stop()
	time.Sleep(time.Hour) // for the answers that are still on their way
	return b.got["x"]
}

// sourceValue is what a source reads: 1000 times its number, and up to 2 more. While
// resting, all read 0, so that their answers are the same bytes.
func sourceValue(source int, random *rand.Rand) int {
	if resting := time.Now().Unix()%4 == 0; resting {
		return 0
	}
	return 1000*(source+1) + random.IntN(3)
}

func modbusRegisters(width int) func(string, *rand.Rand) string {
	return func(request string, random *rand.Rand) string {
		source, count := int(request[3])/10, int(request[5])
		if count > width {
			return modbusFrame("01 83 02")
		}
		return modbusFrame(fmt.Sprintf("01 03 %02X %0*X", 2*count, 4*count, sourceValue(source, random)))
	}
}

func answering(poll, format string, others map[string]string) func(string, *rand.Rand) string {
	return func(request string, random *rand.Rand) string {
		if request != poll {
			return others[request]
		}
		return fmt.Sprintf(format, sourceValue(0, random))
	}
}

var aedAnswers = map[string]string{"COF9;": "0\r\n", "COF2;": "0\r\n", "TEX172;": "0\r\n", "ICR1;": "0\r\n"}

var polledDevices = map[string]struct {
	keys     string
	checksum bool
	answer   func(request string, random *rand.Rand) string
}{
	"modbus int32": {`driver = "modbus"
		rate = 1000
		registers.a = { register = 0, type = "int32" }
		registers.b = { register = 10, type = "int32" }
		registers.c = { register = 20, type = "int32" }`, true, modbusRegisters(2)},
	"modbus int16, which refuses the marker": {`driver = "modbus"
		registers.a = { register = 0, type = "int16" }
		registers.b = { register = 10, type = "int16" }`, true, modbusRegisters(1)},
	"modbus, one request": {"driver = 'modbus'\nregisters.a = { register = 0, type = 'int32' }", true, modbusRegisters(2)},
	"keller": {"driver = 'keller'\nrate = 1000\nfields = ['pressure', 'pressure2']", true, func(request string, random *rand.Rand) string {
		if request[1] == 48 {
			return kellerFrame("01 30 05 14 0C 1C 0D 01")
		}
		return kellerFrame(fmt.Sprintf("01 49 %08X 00", math.Float32bits(float32(sourceValue(int(request[2])-1, random))/100)))
	}},
	"scpi": {"driver = 'text'\npreset = 'scpi'\nrate = 20", false, answering("READ?\n", "%d\r\n", nil)},
	"text, two columns": {"driver = 'text'\npoll = '?'\nfields = ['a', 'b']", false, func(_ string, random *rand.Rand) string {
		return fmt.Sprintf("%d,%d\r\n", sourceValue(0, random), sourceValue(1, random))
	}},
	"mark10": {"driver = 'mark10'", false, answering("?C\r", "%d N\r\n", nil)},
	"sics":   {"driver = 'sics'\nmode = 'poll'", false, answering("SI\r\n", "S D %d N\r\n", nil)},
	"and":    {"driver = 'and'\nmode = 'poll'", false, answering("RW\r\n", "ST,+%08d  N\r\n", nil)},
	"sauter": {"driver = 'scale'\npreset = 'sauter'", false, answering("9", "1%04d.0", nil)},
	"imada":  {"driver = 'scale'\npreset = 'imada'", false, answering("D\r", "+%04d.0NTL\r", nil)},
	"sylvac": {"driver = 'scale'\npreset = 'sylvac'", false, answering("?\r", "+%04d.0\r", nil)},
	"hbm":    {"driver = 'hbm'\nmode = 'poll'", false, answering("MSV?;", "+%07d,31,008\r\n", aedAnswers)},
	"hbm binary": {"driver = 'hbm'\nformat = 2", false, func(request string, random *rand.Rand) string {
		if request != "MSV?;" {
			return aedAnswers[request]
		}
		return string(binary.BigEndian.AppendUint16(nil, uint16(sourceValue(0, random)))) + "\r\n"
	}},
}

func TestNoValueLandsInTheWrongField(t *testing.T) {
	for name, p := range polledDevices {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(20) {
				synctest.Test(t, func(t *testing.T) {
					random := rand.New(rand.NewPCG(seed, 13))
					d := &queueingDevice{answer: func(request string) string { return p.answer(request, random) }}
					d.fate = func(answer string) (time.Duration, []string) { return mistreat(answer, p.checksum, random) }
					r := play(t, p.keys, d, time.Minute)
					for i, v := range r.Values {
						if source := float64(i%r.width + 1); v != 0 && !(math.Abs(v-1000*source-1) < 1.01) {
							t.Fatalf("seed %d: frame %d has %v in field %d", seed, i/r.width, v, i%r.width)
						}
					}
					if len(r.Times) < 50 || r.BadFrames == 0 {
						t.Errorf("seed %d: only %d frames, and %d bad", seed, len(r.Times), r.BadFrames)
					}
				})
			}
		})
	}
}

// mistreat delays, drops, doubles and corrupts, each on its own chance. With no
// checksum a changed digit cannot be seen, so there it acts as a parity error does.
func mistreat(answer string, hasChecksum bool, random *rand.Rand) (delay time.Duration, copies []string) {
	const chance = 0.03
	delay, copies = 8*ms, []string{answer}
	if random.Float64() < chance {
		delay = time.Duration(random.ExpFloat64() * float64(600*ms))
	}
	if random.Float64() < chance {
		copies = append(copies, answer)
	}
	if at := random.IntN(len(answer)); random.Float64() < chance {
		damage := "\xff\xff"
		if hasChecksum {
			damage = []string{"", string([]byte{answer[at] ^ 1<<random.IntN(8)})}[random.IntN(2)]
		}
		copies[0] = answer[:at] + damage + answer[at+1:]
	}
	if random.Float64() < chance {
		copies = nil
	}
	return delay, copies
}

func TestCorruptAnswerCostsAboutOneFrame(t *testing.T) {
	for _, name := range []string{"modbus int32", "modbus, one request", "keller"} {
		synctest.Test(t, func(t *testing.T) {
			p, random := polledDevices[name], rand.New(rand.NewPCG(1, 1))
			time.Sleep(time.Second) // past the rest
			d := &queueingDevice{answer: func(request string) string { return p.answer(request, random) }}
			d.fate = func(answer string) (time.Duration, []string) {
				if d.requests == 12 {
					answer = answer[:4] + string([]byte{^answer[4]}) + answer[5:]
				}
				return 8 * ms, []string{answer}
			}
			r := play(t, p.keys, d, 2*time.Second)
			steps := r.steps()
			for _, step := range steps {
				if usual := steps[len(steps)-1]; step > 2*usual+20*ms || r.BadFrames != 1 {
					t.Fatalf("%s: a step of %v among those of %v, and %d bad frames", name, step, usual, r.BadFrames)
				}
			}
		})
	}
}

// Some devices say nothing to a request for registers that they lack.
func TestDeviceThatIgnoresTheMarkerIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, random := polledDevices["modbus int32"], rand.New(rand.NewPCG(1, 1))
		d := &queueingDevice{answer: func(request string) string { return map[byte]string{2: p.answer(request, random)}[request[5]] }}
		d.fate = func(answer string) (time.Duration, []string) {
			if d.requests%500 == 0 {
				return 0, nil
			}
			return 8 * ms, []string{answer}
		}
		if r := play(t, p.keys, d, time.Minute); len(r.Times) < 1000 || slices.Max(r.steps()) > 2*time.Second {
			t.Errorf("got %d frames, up to %v apart", len(r.Times), slices.Max(r.steps()))
		}
	})
}

func TestSlowMeterIsAskedOneAtATime(t *testing.T) {
	// With no preset and no "timeout", the first answer shows how slow it is.
	for keys, spare := range map[string]int{"preset = 'scpi'": 0, "poll = 'READ?'\nfields = ['a']\ntimeout = '4 s'": 0, "poll = 'READ?'\nfields = ['a']": 3} {
		synctest.Test(t, func(t *testing.T) {
			d := &queueingDevice{
				answer: func(request string) string {
					return map[bool]string{true: "1.5\r\n"}[strings.HasPrefix(request, "READ?")]
				},
				fate: func(answer string) (time.Duration, []string) { return 3300 * ms, []string{answer} },
			}
			r := play(t, "driver = 'text'\n"+keys, d, time.Minute)
			if d.longest > 1+spare || d.requests > 19 || len(r.Times) < 18-2*spare || len(r.Events) > 0 {
				t.Errorf("%s: %d requests, up to %d at once, gave %d readings and the events %v", keys, d.requests, d.longest, len(r.Times), r.kinds())
			}
		})
	}
}
