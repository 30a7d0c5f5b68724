package device

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
)

func dataqModel(vs variants) string {
	return strings.TrimPrefix(vs.pick("di2108", "di1100", "di2008"), "di")
}

func dataqRates(vs variants) rates {
	return map[string]rates{
		"2108": {usual: 1000, least: 2, most: 20_000},
		"1100": {usual: 1000, least: 916, most: 20_000},
		"2008": {usual: 50, most: 100},
	}[dataqModel(vs)]
}

// dataq is a DATAQ converter in binary mode, with an amplifier for each channel on inputs 0 and up.
type dataq struct {
	spec
	console
	model      string
	list       []int // the scan list's words
	srate, dec int
	packet     int // bytes sent at once
	buffer     []byte
}

func newDataq(s spec) Device {
	return &dataq{spec: s, model: dataqModel(s.variants), list: []int{0}, srate: 60000, dec: 1, packet: 16}
}

func (d *dataq) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\r") {
		switch {
		case command == "stop":
			d.streaming, d.buffer = 0, nil
			say(b, "stop\r")
		case d.streaming > 0 || command == "":
		case command == "start" || command == "start 0":
			d.streaming = d.scanRate()
		case command == "info 0":
			say(b, "info 0 DATAQ\r")
		case command == "info 1":
			say(b, "info 1 %s\r", d.model)
		default:
			d.set(command)
			say(b, "%s\r", command)
		}
	}
}

// set ignores a value out of range, which the echo does not give away.
func (d *dataq) set(command string) {
	words := strings.Fields(command)
	args := []int{-1, -1}
	for i := 1; i < len(words) && i <= len(args); i++ {
		if n, err := strconv.ParseUint(words[i], 10, 16); err == nil {
			args[i-1] = int(n)
		}
	}
	switch name, n := strings.Join(words[:min(len(words), 1)], ""), args[0]; {
	case name == "slist" && n >= 0 && n <= min(len(d.list), 10) && args[1] >= 0:
		d.list = append(d.list[:n], args[1])
	case name == "srate" && (n >= 375 || d.model == "2008" && n >= 4):
		d.srate = n
	case name == "dec" && n >= 1 && d.model != "1100" && (n <= 512 || d.model == "2008"):
		d.dec = n
	case name == "ps" && n >= 0 && n <= 7:
		d.packet = 16 << n
	}
}

// scanRate is the number of passes through the list a second. A DI-2008 has one converter,
// which is ten times as fast on a single input, and is otherwise shared among the entries.
func (d *dataq) scanRate() float64 {
	clock := 60e6
	if entries := float64(len(d.list)); d.model == "2008" && entries == 1 {
		clock = 8000
	} else if d.model == "2008" {
		clock = 800 / entries
	}
	return clock / float64(d.srate*d.dec)
}

// fullScale is the range in volts that a word of the scan list selects.
func (d *dataq) fullScale(word int) float64 {
	if d.model != "2008" {
		return 10
	}
	return [16]float64{0.5, 0.25, 0.1, 0.05, 0.025, 0.01, 0.01, 0.01, 50, 25, 10, 5, 2.5, 1, 1, 1}[word>>8&15]
}

func (d *dataq) Stream(b Bench) {
	r := b.Measure()
	for _, word := range d.list {
		volts := 0.0
		if input := word & 15; input < len(r.Values) {
			volts = r.Values[input] / d.channels[input].Capacity * amplifierVolts
		}
		n := counts(volts/d.fullScale(word)*32768, math.MinInt16, math.MaxInt16)
		if d.model == "1100" {
			n &^= 15 // a 12-bit converter; the digital inputs in the first entry's low bits are low
		}
		d.buffer = binary.LittleEndian.AppendUint16(d.buffer, uint16(n))
	}
	if whole := len(d.buffer) / d.packet * d.packet; whole > 0 {
		b.Send(d.buffer[:whole])
		d.buffer = append(d.buffer[:0], d.buffer[whole:]...)
	}
}

func (d *dataq) Manual() Manual {
	var m Manual
	var inputs []string
	for i, c := range d.channels {
		inputs = append(inputs, strconv.Itoa(i))
		m.Sources = append(m.Sources, Source{Field: fmt.Sprintf("ch%d", i), Unit: c.Unit, Scale: c.Capacity / amplifierVolts})
	}
	m.Tables = [][]string{{`driver = "dataq"`, `model = "DI-` + d.model + `"`, "inputs = [" + strings.Join(inputs, ", ") + "]", d.rateKey()}}
	return m
}
