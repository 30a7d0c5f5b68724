package device

import (
	"fmt"
	"strings"
)

// and is an A&D balance or indicator in the standard format, with acknowledgements off.
type and struct {
	spec
	console
	motion
}

func newAND(s spec) Device { return &and{spec: s} }

func (d *and) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\r") {
		switch command {
		case "Q", "SI":
			d.Stream(b)
		case "S":
			if d.stable(b.Peek()-d.zero, d.capacity()) {
				d.Stream(b)
			}
		case "SIR":
			d.streaming = d.rate
		case "C":
			d.streaming = 0
		case "R", "Z":
			d.zero = b.Peek()
		}
	}
}

func (d *and) Stream(b Bench) {
	force, overload := d.weigh(b)
	unit, size := massUnit(d.capacity())
	places := decimals(d.capacity()/size) + 1
	header, extra, digits, unitWidth, end := "US", "", 9, 3, "\r\n"
	if d.stable(force, d.capacity()) {
		header = "ST"
	}
	switch d.pick("", "comparator", "indicator") {
	case "comparator":
		extra = "OK,"
	case "indicator":
		extra, digits, unitWidth, end = "NT,", 8, 2, "\r"
	}
	number := fmt.Sprintf("%+0*.*f", digits, places, shown(force/size, places))
	if overload {
		header = "OL"
		switch {
		case d.has("indicator"):
			number = replaceDigits(number, ' ')
		case d.has("nines"):
			number = replaceDigits(number, '9')
		default:
			number, unit = number[:1]+"9999999E", "+19"
		}
	}
	if d.has("comma") {
		number = strings.Replace(number, ".", ",", 1)
	}
	say(b, "%s,%s%s%*s%s", header, extra, number, unitWidth, unit, end)
}

func replaceDigits(number string, with rune) string {
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return with
		}
		return r
	}, number)
}

func (d *and) Manual() Manual { return balanceManual(d.spec, "and") }
