package device

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

var textVariants = variants{"noclock", "us", "tab", "space", "comma", "labels", "prose", "cr", "lf", "hx711", "start", "poll"}

func textRates(vs variants) rates {
	if vs.has("poll") {
		return rates{usual: 50, most: 1000}
	}
	return rates{usual: 100, most: 100_000}
}

const (
	textBanner = "Simulated instrument ready"
	// An HX711 gives 24 bits. Here capacity is half of its range.
	hx711Rail, hx711Rated = 1<<23 - 1, 1 << 22
)

// text is a microcontroller that prints a line for each reading.
type text struct {
	spec
	console
	tick           time.Duration // 0 where it prints no clock
	layout         string
	separator, end string
	hx711          bool
	line           []byte
}

func newText(s spec) Device {
	d := &text{spec: s, tick: time.Millisecond, layout: s.pick("", "tab", "space", "comma", "labels", "prose"), hx711: s.has("hx711")}
	d.separator = map[string]string{"": ",", "tab": "\t", "space": "   ", "comma": ";", "labels": ",", "prose": " | "}[d.layout]
	d.end = map[string]string{"": "\r\n", "cr": "\r", "lf": "\n"}[s.pick("", "cr", "lf")]
	switch {
	case s.has("noclock") || s.has("poll"):
		d.tick = 0
	case s.has("us") || math.Mod(1000, s.rate) != 0:
		d.tick = time.Microsecond
	}
	if !s.has("start") && !s.has("poll") {
		d.streaming = s.rate
	}
	return d
}

func (d *text) Boot(b Bench) { say(b, "%s%s", textBanner, d.end) }

func (d *text) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\n") {
		switch {
		case d.has("poll"):
			if command == "read" {
				d.Stream(b)
			}
		case d.has("start") && command == "go":
			d.streaming = d.rate
		case d.has("start") && command == "halt":
			d.streaming = 0
		}
	}
}

// field starts the next field of the line.
func (d *text) field(name string) {
	if len(d.line) > 0 {
		d.line = append(d.line, d.separator...)
	}
	switch d.layout {
	case "labels":
		d.line = append(append(d.line, name...), ':')
	case "prose":
		d.line = append(append(d.line, name...), " reading is "...)
	}
}

func (d *text) Stream(b Bench) {
	r := b.Measure()
	d.line = d.line[:0]
	if d.tick > 0 {
		d.field("t")
		d.line = strconv.AppendUint(d.line, uint64(uint32(r.Uptime.Round(d.tick)/d.tick)), 10)
	}
	for i, v := range r.Values {
		d.field(d.channels[i].Name)
		switch {
		case i == 0 && d.hx711 && r.Overload:
			d.line = strconv.AppendInt(d.line, hx711Rail, 10)
		case i == 0 && d.hx711: // as a sketch prints it that forgets the sign
			d.line = strconv.AppendInt(d.line, counts(v/d.capacity()*hx711Rated, -hx711Rail, hx711Rail)&0xFFFFFF, 10)
		case i == 0 && r.Overload:
			d.line = append(d.line, "OVER"...)
		default:
			d.line = strconv.AppendFloat(d.line, v, 'f', -1, 64)
		}
	}
	if d.layout == "comma" {
		d.line = bytes.ReplaceAll(d.line, []byte("."), []byte(","))
	}
	d.line = append(d.line, d.end...)
	b.Send(d.line)
}

func (d *text) Manual() Manual {
	m := Manual{Wrap: d.tick << 32}
	var fields, groups []string
	name := func(field string) {
		fields, groups = append(fields, strconv.Quote(field)), append(groups, field+` reading is (?P<`+field+`>\S+)`)
	}
	if d.tick > 0 {
		name("t")
	}
	for _, c := range d.channels {
		name(c.Name)
		m.Sources = append(m.Sources, Source{Field: c.Name, Unit: c.Unit})
	}
	keys := []string{`driver = "text"`, "baud = 115200", "fields = [" + strings.Join(fields, ", ") + "]"}
	switch d.layout {
	case "tab", "space":
		keys = append(keys, fmt.Sprintf("separator = %q", d.layout))
	case "comma":
		keys = append(keys, `separator = ";"`, `decimal = ","`)
	case "labels":
		keys = append(keys, "labels = true")
	case "prose":
		keys[2] = "pattern = '" + strings.Join(groups, ` \| `) + "'"
	}
	if d.tick > 0 {
		unit := map[time.Duration]string{time.Millisecond: "ms", time.Microsecond: "us"}[d.tick]
		keys = append(keys, fmt.Sprintf(`clock = { field = "t", unit = %q }`, unit))
	}
	if d.hx711 {
		keys = append(keys, "signed24 = ["+strconv.Quote(d.channels[0].Name)+"]", fmt.Sprintf(`overload = ["%d"]`, hx711Rail))
		m.Sources[0].Scale = d.capacity() / hx711Rated
	}
	if d.has("poll") {
		keys = append(keys, `poll = "read"`, d.rateKey())
	} else if d.has("start") {
		keys = append(keys, `start = "go"`, `stop = "halt"`)
	}
	m.Tables = [][]string{append(keys, fmt.Sprintf("banner = %q", textBanner))}
	return m
}
