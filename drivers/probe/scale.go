package probe

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/scale"
)

const (
	scaleDriver = `driver = "scale"`
	noPoll      = `poll = ""`
	noUnitNote  = `The frames name no unit. Give the display's as "unit", or in the channel.`
)

// presetFormat knows the layouts whose digits or letters the general reader would take wrongly.
func (p *prober) presetFormat(s sample) (guess, bool) {
	last := s.lines[len(s.lines)-1]
	for _, f := range []struct {
		preset, keys, note string
		fits               bool
	}{
		{"toledo", `checksum = "minus-sum-byte"`, "", true},
		{"toledo", "", "", slices.ContainsFunc(s.lines, func(line []byte) bool { return bytes.Contains(line[:min(2, len(line))], []byte("\x02")) })},
		{"lutron", "", "", true},
		{"sma", "", "", true},
		{"nci", noPoll, "", true},
		{"bilanciai", "", "", true},
		{"pavone", "", noUnitNote, bytes.Contains(last[:min(len(last), 4)], []byte(" "))},
		{"imada", noPoll, "", true},
		{"imada", noPoll + "\nunit = \"kgf\"", `A small gauge sends the same letter for gf; "unit" must be the display's.`, true},
		{"imada", noPoll + "\nunit = \"lbf\"", `A small gauge sends the same letter for ozf; "unit" must be the display's.`, true},
		{"laumas", "", `The frames have no unit and no decimal point. Set "unit" and "scale" in the channel.`, true},
		{"laurel", "", noUnitNote, bytes.HasSuffix(last, []byte("A"))},
		{"xk3190", "", noUnitNote, bytes.HasPrefix(last, []byte("\x02"))},
	} {
		keys := join(scaleKeys+quote(f.preset), f.keys)
		if !f.fits {
			continue
		}
		if t, ok := p.try(keys, s.capture, s.from); ok {
			return t.guess(keys, f.note), true
		}
	}
	return guess{}, false
}

// reversedFormat tells "=00.1000-" from "=-0001.00". It returns errText for the second.
func (p *prober) reversedFormat(s sample) (guess, error) {
	keys := scaleKeys + `"xk3190-reversed"`
	t, ok := p.try(keys, s.capture, s.from)
	if !ok {
		return guess{}, errText
	}
	// The side with the padding zeros, or else with more digits, is that of the whole number.
	line := string(s.lines[len(s.lines)-1])
	digits := strings.ReplaceAll(line, ".", "")
	leading, trailing := len(digits)-len(strings.TrimLeft(digits, "0")), len(digits)-len(strings.TrimRight(digits, "0"))
	before, after, hasPoint := strings.Cut(line, ".")
	order := cmp.Compare(trailing, leading)
	if hasPoint {
		order = cmp.Or(cmp.Compare(len(after), len(before)), order)
	}
	switch {
	case order > 0 || strings.ContainsAny(line, "- "):
		return t.guess(keys, "The digits are taken to come last first. Compare a load with the display.", noUnitNote), nil
	case order == 0:
		return guess{}, errOrder
	}
	return guess{}, errText
}

var (
	// bareNumber is what a sketch prints: no padding, no plus sign and no word.
	bareNumber   = regexp.MustCompile(`^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?[,;]?|-?\d+(?:,-?\d+)+|nan|inf|ovf)$`)
	decimalComma = regexp.MustCompile(`^[^.]*\d,\d[^.]*$`)
	// withTare is a status or a word for the tare, and a last number that is no code.
	withTare = regexp.MustCompile(`(?:\b(?:ST|US)\b|\d.*\b(?:T|PT|TR|TARE)\b).*(?:\d[.,]\d+|[ 0]{4}\d+)\D*$`)
	// A checksum is told from the last digits of a number by what stands before it, or by a letter.
	hexEnd = regexp.MustCompile(`(?:[^\d.][\dA-Fa-f]{2}|[A-F][\dA-F]|\d[A-F]|\d{7})$`)
)

// scaleFormat tries the general reader. With learn, it accepts short marks that
// the reader does not know, as long as the frames have them.
func (p *prober) scaleFormat(s sample, learn bool) (guess, error) {
	last := s.lines[len(s.lines)-1]
	if !learn && mostly(s.lines, bareNumber) {
		return guess{}, errText
	}
	base := scaleDriver
	if scale.IsCondec(last) {
		base = scaleKeys + `"condec"`
	}
	var options []string
	for _, sum := range []string{"xor", "sum", "minus-sum"} {
		if mostly(s.lines, hexEnd) {
			options = append(options, join("checksum = "+quote(sum), s.end))
		}
		for _, end := range []string{"\x03", "\r"} {
			if at := bytes.LastIndex(s.data, []byte(end+"\x02")); at < 0 && bytes.IndexByte(last, 2) == 1 {
				options = append(options, join("checksum = "+quote(sum+"-byte"), "frame_end = "+quote(end)))
			}
		}
	}
	if options = append(options, s.end); learn && mostly(s.lines, withTare) {
		options = append(options, join("tare = true", s.end))
	}
	for _, option := range options {
		for _, decimal := range []string{"", `decimal = ","`} {
			if decimal != "" && (!mostly(s.lines, decimalComma) || rises(s.lines)) {
				continue
			}
			describeBy := join(base, option, decimal)
			if strings.Contains(option, "-byte") {
				describeBy = join(base, decimal) // the lines are cut before that byte
			}
			keys, notes, ok := p.describe(describeBy, s.lines, learn)
			if !ok {
				continue
			}
			keys = join(base, keys, decimal, option)
			if t, ok := p.try(keys, s.capture, s.from); ok && t.isMixed(s.lines) {
				return guess{}, errMixed
			} else if ok {
				return t.guess(keys, notes...), nil
			}
		}
	}
	return guess{}, errText
}

func mostly(lines [][]byte, pattern *regexp.Regexp) bool {
	return 2*len(slices.DeleteFunc(slices.Clone(lines), pattern.Match)) < len(lines)
}

// rises knows a clock before a comma, which is then no decimal mark.
func rises(lines [][]byte) bool {
	firsts := map[string]bool{}
	for _, line := range lines {
		first, _, _ := bytes.Cut(line, []byte(","))
		firsts[string(first)] = true
	}
	return len(firsts) == len(lines) && len(lines) > 2
}
