// Package scale reads scales, indicators and gauges that print one reading in
// each frame. One reader serves the usual family of layouts, and a preset turns
// another layout into one of that family.
package scale

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	r, x := newReader(in), in.Text
	return wire.Stream{
		Decoder: &wire.Lines{Parse: r.parse, IdleGap: x.IdleGap, ETX: true, End: x.FrameEnd, Trailer: isByte(r.Checksum)},
		Start:   wire.Sender(x.Start...),
		Pause:   x.IdleGap,
		Poll:    x.Poll,
		Stop:    strings.Join(x.Stop, ""),
	}
}

type reader struct {
	*config.Scale
	text      *config.Text
	bareUnit  string
	converter wire.Converter
	words     wire.Words
	checker   checker

	unit     string   // the last that a frame named
	decimals int      // of that frame
	beside   []string // its marks
	width    int      // of the last frame whose number was padded
}

func newReader(in config.Instrument) *reader {
	return &reader{
		Scale: in.Scale, text: in.Text, bareUnit: in.BareUnit, words: wire.Words{},
		converter: wire.Converter{To: in.Units[in.Fields[0]]}, checker: checker{kind: in.Scale.Checksum, end: in.Text.FrameEnd},
	}
}

func (r *reader) parse(line []byte, out *wire.Frames) (reason string) {
	isBanner := r.text.Banner != "" && bytes.Contains(line, []byte(r.text.Banner)) || r.Preset == "sylvac" && bytes.HasPrefix(line, []byte("SY"))
	if isBanner {
		out.Restart()
	}
	// One byte alone is an acknowledgement, or a checksum that follows the end of a frame.
	if isBanner || r.text.Ignore != nil && r.text.Ignore.Match(line) || len(line) == 1 && (line[0] < ' ' || r.Preset == "toledo") {
		out.Skipped++
		return ""
	}
	f, reason := r.frame(line)
	if reason != "" {
		return reason
	}
	if r.Select != "" && f.number != "" && !slices.Contains(f.marks, r.Select) {
		out.Skipped++
		return ""
	}
	v, reason := r.judge(f)
	if reason == "" {
		out.Add(v)
	}
	return reason
}

// frame unwraps a line and takes it apart.
func (r *reader) frame(line []byte) (f frame, reason string) {
	body, ok := r.checker.unwrap(line)
	if !ok {
		return f, wire.BadChecksum
	}
	text := casHeader.ReplaceAllString(string(body), "$1")
	if !wire.IsText([]byte(text)) {
		return f, wire.NotText
	}
	if rewrite := presets[r.Preset]; rewrite != nil {
		if text, reason = rewrite(text, r.bareUnit); reason != "" {
			return f, reason
		}
	}
	return r.split(text), ""
}

// judge returns a frame's reading, or why it cannot be trusted.
func (r *reader) judge(f frame) (v float64, reason string) {
	meanings := map[meaning]string{}
	for _, mark := range f.marks {
		meanings[r.meaning(mark, f)] = mark
	}
	whole := strings.TrimSpace(f.text)
	switch {
	case meanings[overload] != "", listed(r.text.Overload, whole), f.number != "" && listed(r.text.Overload, f.number),
		f.number == "" && showsOverload(f), r.isAllNines(f):
		return wire.Overload, ""
	case meanings[invalid] != "":
		return wire.Invalid, ""
	case f.number == "":
		return 0, "it holds no number"
	case meanings[notLoad] != "":
		return 0, fmt.Sprintf("%q marks it as a tare, a count or a held value, and not as the load", meanings[notLoad])
	case meanings[secondNumber] != "" || len(f.marks) == 0 && slices.Contains(r.Marks, f.number):
		return 0, `it has more or fewer numbers than expected; see "decimal", "checksum" and "marks"`
	case meanings[unknown] != "":
		return 0, fmt.Sprintf(`it has the unknown mark %q; add that to "marks", "negative" or "overload"`, meanings[unknown])
	case r.hasOtherLetter(f):
		return 0, `it has another status letter than those in "marks", which may mean anything on this device`
	case f.signs > 1 || f.signs > 0 && meanings[minus] != "":
		return 0, "it has more than one sign"
	case f.digits() > mostDigits || errorCode.MatchString(whole):
		return 0, "its number is a code, and no reading"
	}
	v, ok := wire.Number([]byte(f.number), '.')
	if !ok {
		return 0, "it holds no number"
	}
	if code := wire.Uncode(v); code != v {
		return code, ""
	}
	if v != 0 && (f.negative || meanings[minus] != "") {
		v = -v
	}
	if v, reason = r.convert(v, f); reason == "" && f.padded {
		r.width = len(f.text)
	}
	return v, reason
}

// mostDigits is more than any display has. A longer number holds status digits.
const mostDigits = 10

// isAllNines knows an overload that has no mark: nines that fill the whole field.
// In a wider field, 999.99 is a reading.
func (r *reader) isAllNines(f frame) bool {
	const least, leastAnywhere = 4, 7
	mantissa, _, hasExponent := strings.Cut(f.number, "E")
	n := strings.Count(mantissa, "9")
	if n < least || strings.Trim(mantissa, "9.") != "" {
		return false
	}
	return n >= leastAnywhere && n == len(mantissa) || !hasExponent && !f.padded && len(f.text) <= r.width
}

// convert goes by the frame's unit. Many devices leave that out while the load
// moves, and it is then the last one named.
func (r *reader) convert(v float64, f frame) (float64, string) {
	switch {
	case r.converter.To == "" && f.unit == "":
		return v, ""
	case r.converter.To == "":
		return 0, fmt.Sprintf("it names a unit; set unit = %q", f.unit)
	case f.unit != "":
		v, reason := r.converter.Convert(v, []byte(f.unit))
		if reason == "" {
			r.unit, r.decimals, r.beside = f.unit, f.decimals(), f.marks
		}
		return v, reason
	case r.unit != "" && f.decimals() != r.decimals && (f.decimals() != r.decimals-1 || f.decimals() == 0):
		// A balance with two ranges drops one decimal. Any other change may be one of unit.
		return 0, "it names no unit, and its decimal point has moved"
	}
	return r.converter.Convert(v, []byte(cmp.Or(r.unit, r.bareUnit)))
}

func listed(words []string, word string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(w, word) })
}
