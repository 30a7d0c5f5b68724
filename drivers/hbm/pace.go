package hbm

import (
	"bytes"
	"math"
	"regexp"

	"rigd/drivers/internal/wire"
)

const (
	// The values a second at ICR0. Each step of ICR halves them, up to mostHalvings.
	usualRate, fastRate = 100, 600
	mostHalvings        = 7
	// skipsInARow shows a stream that the line cannot carry, and not one delay.
	skipsInARow = 10
)

var fastModel = regexp.MustCompile(`AD ?10[13]`)

// slowing returns how often the usual rate can be halved without going below rate.
func slowing(rate float64) int { return min(mostHalvings, int(math.Log2(usualRate/rate))) }

// A pace finds the ICR at which a device streams no faster than its line allows.
type pace struct {
	extra int // halvings that the stream has shown to be needed
	skips int
}

// halvings asks the device for its model, whose own rate decides.
func (p *pace) halvings(t *wire.Talker, rate float64) int {
	p.skips = 0
	n := slowing(rate)
	name, _ := t.Ask("IDN?;", wire.Patience, func(heard []byte) []byte { // with no answer, it is taken for an AD104
		if bytes.HasSuffix(heard, []byte("\n")) {
			return heard
		}
		return nil
	})
	if fastModel.Match(name) {
		n = int(math.Ceil(math.Log2(fastRate / rate)))
	}
	return min(mostHalvings, n+p.extra)
}

// tooFast takes note of a frame, and reports whether the device must be started again more slowly.
func (p *pace) tooFast(skipped bool) bool {
	if !skipped {
		p.skips = max(0, p.skips-1)
		return false
	}
	if p.skips++; p.skips != skipsInARow {
		return false
	}
	p.extra++
	return true
}
