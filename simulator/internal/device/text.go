package device

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// text is a microcontroller that prints a line for each reading.
type text struct {
	Spec
	tick time.Duration
	line []byte
}

func newText(s Spec) Device {
	d := &text{Spec: s, tick: time.Millisecond}
	if s.has("us") || math.Mod(1000, s.Rate) != 0 {
		d.tick = time.Microsecond
	}
	return d
}

func (d *text) Boot(b Bench)       { b.Send([]byte("Simulated instrument ready\r\n")) }
func (d *text) Hear(Bench, []byte) {}
func (d *text) Rate() float64      { return d.Spec.Rate }

func (d *text) Stream(b Bench) {
	r := b.Measure()
	d.line = strconv.AppendUint(d.line[:0], uint64(uint32(r.Uptime.Round(d.tick)/d.tick)), 10)
	for i, v := range r.Values {
		d.line = append(d.line, ',')
		if i == 0 && r.Overload {
			d.line = append(d.line, "ovf"...)
		} else {
			d.line = strconv.AppendFloat(d.line, v, 'f', -1, 64)
		}
	}
	d.line = append(d.line, "\r\n"...)
	b.Send(d.line)
}

func (d *text) Manual() Manual {
	m := Manual{Wrap: d.tick << 32}
	fields := []string{`"t"`}
	for _, c := range d.Channels {
		fields = append(fields, strconv.Quote(c.Name))
		m.Sources = append(m.Sources, Source{Field: c.Name, Unit: c.Unit})
	}
	unit := map[time.Duration]string{time.Millisecond: "ms", time.Microsecond: "us"}[d.tick]
	m.Tables = [][]string{{`driver = "text"`, "baud = 115200", "fields = [" + strings.Join(fields, ", ") + "]", fmt.Sprintf(`clock = { field = "t", unit = %q }`, unit)}}
	return m
}
