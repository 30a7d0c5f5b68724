package device

import (
	"fmt"
	"time"
)

// openScale is SparkFun's OpenScale, firmware 1.2. It has no mark for an overload.
type openScale struct {
	spec
	console
}

func newOpenScale(s spec) Device { return &openScale{s, console{streaming: s.rate}} }

func (d *openScale) Boot(b Bench) {
	say(b, "\r\nSerial Load Cell Converter version 1.2\r\nPress x to bring up settings\r\n")
	say(b, "Minimum time between reports: %.0f\r\nReadings:\r\n", 1000/d.rate)
}

// Hear opens the menu on an x, which halts the readings until the next x.
func (d *openScale) Hear(b Bench, in []byte) {
	for _, key := range in {
		switch {
		case key == 'x' && d.streaming == 0:
			d.streaming = d.rate
			say(b, "Exiting\r\n")
		case key == 'x' || d.streaming == 0:
			d.streaming = 0
			say(b, "\r\nSystem Configuration\r\nx) Exit\r\n>")
		}
	}
}

func (d *openScale) Stream(b Bench) {
	r := b.Measure()
	unit, size := "lbs", poundForce
	if d.has("kg") {
		unit, size = "kg", kilogramForce
	}
	raw := ""
	if d.has("raw") {
		raw = fmt.Sprintf("%d,", counts(1<<23+r.Values[0]/d.capacity()*hx711Rated, 0, 1<<24-1))
	}
	say(b, "%d,%.2f,%s,%s23.50,\r\n", int32(r.Uptime.Milliseconds()), r.Values[0]/size, unit, raw)
}

func (d *openScale) Manual() Manual {
	keys := []string{`driver = "text"`, `preset = "openscale"`}
	if d.has("raw") {
		keys = append(keys, `fields = ["t", "force", "unit", "raw", "temperature"]`)
	}
	m := single(Source{Field: "force"}, keys...)
	m.Wrap = time.Millisecond << 31 // where the signed count turns negative
	return m
}
