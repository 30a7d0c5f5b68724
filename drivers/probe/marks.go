package probe

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/scale"
)

var (
	// learnable is a short word, or an address. A longer word is a label, and a symbol may be noise.
	learnable = regexp.MustCompile(`^(?:\pL{1,3}|[-@&!]|\d?[1-9]|[1-9]0)$`)
	// An address or a channel stands first and beside letters, as in "01A" or "N1".
	address    = regexp.MustCompile(`^\W?\d\d?,?\pL|^\W?\pL+,?\d\d?[^\d.]`)
	fullNumber = regexp.MustCompile(`\.|\d{3}`)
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
		if ok && d.Number != "" && (!hasNumbers || address.Match(line) && (in.Scale.Tare || isAfter(line, d))) {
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
		len(marks) > 0 && !learn || len(marks) > 3 || slices.ContainsFunc(marks, func(m string) bool { return !learnable.MatchString(m) }) {
		return "", nil, false
	}
	if len(marks) > 0 {
		notes = append(notes, `The words in "marks" were there at rest, and are taken to be harmless. Check that in the device's manual.`)
	}
	if slices.ContainsFunc(marks, func(m string) bool { return slices.Contains(comparator, m) }) {
		marks = append(marks, comparator...)
	}
	if slices.ContainsFunc(frames, func(d scale.Description) bool { return d.Stable }) {
		marks = append(marks, "U") // where S is stable, U is unstable and not under the range
	}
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
