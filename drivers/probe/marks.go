package probe

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/scale"
	"rigd/drivers/internal/wire"
)

var (
	// learnable is a short word, or an address. A longer word is a label, and a symbol may be noise.
	learnable = regexp.MustCompile(`^(?:\pL{1,3}|[-@&!?*>]|\d{1,3})$`)
	// An address or a channel stands first and beside letters, as in "01A" or "N1", or after a status.
	address      = regexp.MustCompile(`^\W?\d{1,3},?\pL|^\W?\pL+,?\d\d?[^\d.]|^\W?(?:ST|US),`)
	apartAddress = regexp.MustCompile(`^\W?\d\d? +([A-Z]{2,3})\b`)
	forceUnit    = regexp.MustCompile(`N$|[fF]$`)
	fullNumber   = regexp.MustCompile(`\.|\d{3}`)
	// A device that shows one result of its comparator at rest shows the others under load.
	comparator = []string{"OK", "HI", "LO", "HH", "LL"}
)

// describe returns the keys for the unit and the marks that the lines have.
func (p *prober) describe(base string, lines [][]byte, learn bool) (keys string, notes []string, ok bool) {
	in, _, err := p.instrument(guess{keys: base})
	if err != nil {
		return "", nil, false
	}
	var frames []scale.Description
	kinds := map[string]int{}
	for _, line := range lines {
		d, ok := scale.Describe(in, line)
		hasNumbers := slices.ContainsFunc(d.Unknown, wholeNumber.MatchString)
		if ok && d.Number != "" && (!hasNumbers || hasAddress(line) && (in.Scale.Tare || isAfter(line, d))) {
			frames = append(frames, d)
			kinds[strings.Join(d.Marks, " ")]++
		}
	}
	if 2*len(frames) <= len(lines) {
		return "", nil, false
	}
	// Where kinds of frame take turns, as gross and net do, only one can be the reading.
	if maps.DeleteFunc(kinds, func(_ string, n int) bool { return n < max(2, len(frames)/8) }); len(kinds) > 1 && takeTurns(frames) {
		mark := ownMark(slices.Sorted(maps.Keys(kinds)))
		if mark == "" {
			return "", nil, false
		}
		frames = slices.DeleteFunc(frames, func(d scale.Description) bool { return !slices.Contains(d.Marks, mark) })
		keys = "select = " + quote(mark)
		notes = append(notes, `Several kinds of frame take turns. Only those with the mark in "select" are read.`)
	}
	unit, marks := "", usualMarks(frames)
	for _, d := range frames {
		if d.Unit != "" && (unit == "" || d.Unit == frames[len(frames)/2].Unit) {
			unit = d.Unit
		}
	}
	if len(marks) > 0 && !slices.ContainsFunc(frames, func(d scale.Description) bool { return fullNumber.MatchString(d.Number) || d.Unit != "" }) ||
		len(marks) > 0 && !learn || len(marks) > 3 || slices.ContainsFunc(marks, func(m string) bool {
		// A zero may be a reading at rest, unless the frame is plainly a scale's.
		return !learnable.MatchString(m) || strings.Trim(m, "0") == "" && !mostly(lines, steady)
	}) {
		return "", nil, false
	}
	if len(marks) > 0 {
		notes = append(notes, `The words in "marks" were there at rest, and are taken to be harmless. Check that in the device's manual.`)
	}
	if isDirected(frames, unit) {
		marks, keys = append(marks, "C"), join(`negative = ["T"]`, keys)
		notes = append(notes, "C and T are taken for compression and tension. "+mark10Note)
	}
	marks = withMarksUnderLoad(marks, frames)
	if slices.Sort(marks); len(marks) > 0 {
		keys = join(`marks = ["`+strings.Join(slices.Compact(marks), `", "`)+`"]`, keys)
	}
	if !strings.Contains(frames[0].Number, ".") {
		notes = append(notes, `The number has no decimal point. If the display has one, set "scale" in the channel.`)
	}
	if unit == "" {
		return keys, append(notes, noUnitNote), true
	}
	return join("unit = "+quote(unit), keys), notes, true
}

// withMarksUnderLoad adds the marks that go with those of a device at rest.
func withMarksUnderLoad(marks []string, frames []scale.Description) []string {
	for _, mark := range marks {
		head, isStable := strings.CutSuffix(mark, "S")
		switch {
		case slices.Contains(comparator, mark):
			marks = append(marks, comparator...)
		case mark == "L": // a comparator's low, good and high
			marks = append(marks, "G", "H")
		case isStable && head != "":
			marks = append(marks, head+"D", head+"M")
		}
	}
	if slices.ContainsFunc(frames, func(d scale.Description) bool { return d.Stable }) {
		marks = append(marks, "U") // where S is stable, U is unstable and not under the range
	}
	return marks
}

// isDirected knows a force gauge that sends a letter in place of a sign. Only a scale has a tare.
func isDirected(frames []scale.Description, unit string) bool {
	return forceUnit.MatchString(unit) && !slices.ContainsFunc(frames, func(d scale.Description) bool {
		return !slices.Equal(d.Marks, []string{"C"}) && !slices.Equal(d.Marks, []string{"T"})
	})
}

// hasAddress reports whether a number before the reading may be an address or a channel.
func hasAddress(line []byte) bool {
	if m := apartAddress.FindSubmatch(line); m != nil {
		measure, _ := wire.Measure(string(m[1]))
		return measure == ""
	}
	return address.Match(line)
}

// isAfter reports whether the reading is the line's longest number, and so no checksum behind it.
func isAfter(line []byte, d scale.Description) bool {
	return !slices.ContainsFunc(firstNumber.FindAll(line, -1), func(n []byte) bool { return len(n) > len(d.Number) })
}

// usualMarks returns the unknown marks that more than noise would give.
func usualMarks(frames []scale.Description) []string {
	counts := map[string]int{}
	for _, d := range frames {
		for _, mark := range d.Unknown {
			counts[mark]++
		}
	}
	maps.DeleteFunc(counts, func(_ string, n int) bool { return n < max(2, len(frames)/4) })
	return slices.Collect(maps.Keys(counts))
}

func takeTurns(frames []scale.Description) bool {
	changes := 0
	for i := 1; i < len(frames); i++ {
		if !slices.Equal(frames[i].Marks, frames[i-1].Marks) {
			changes++
		}
	}
	return 4*changes > 3*len(frames)
}

// ownMark returns a mark that only one kind of frame has, from the first kind that has one.
func ownMark(kinds []string) string {
	all := strings.Fields(strings.Join(kinds, " "))
	for i, mark := range all {
		if !slices.Contains(all[:i], mark) && !slices.Contains(all[i+1:], mark) {
			return mark
		}
	}
	return ""
}
