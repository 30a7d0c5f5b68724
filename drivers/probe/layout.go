package probe

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/wire"
)

// A layout is one way for the text driver to read a line.
type layout struct {
	names  []string // of the columns, with "_" and "unit"
	labels []string // one for each name, if it goes by labels
	around []string // the text before, between and after the names, if it goes by pattern
	extra  string   // more keys
	note   string
}

const number = `[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:\b(?:nan|inf|ovf)\b)`

var (
	wholeNumber = regexp.MustCompile(`^(?:` + number + `)$`)
	// A digit that ends a word, as in "HX711", is no reading.
	looseNumber = regexp.MustCompile(`[A-Za-z_]+\d{1,3}\b(?:[^.]|$)|((?:[-+] +)?(?:` + number + `))`)
	// steady stands for "moving" too, which a device at rest does not show.
	steady          = regexp.MustCompile(`\b(?:ST|US)\b`)
	telling         = regexp.MustCompile(`\d\.\d|\d{3}|\pL{3}`) // more than noise would repeat
	wrapped         = regexp.MustCompile(`^\s*(?:\((.*)\)|\[(.*)\]|\$(.*);)\s*$`)
	paddedCount     = regexp.MustCompile(`(?m)^(?:\+\d|[- ]0)\d{6}`)
	numberAndWord   = regexp.MustCompile(`^[-+]? *[\d.]+ *\pL+$`)
	commaBeforeUnit = regexp.MustCompile(`^[^.,]*\d,\d+ *\pL[^.,]*$`)
	notInName       = regexp.MustCompile(`\W+`)
)

// layouts lists the ways to read some lines, after those given. Any one line may be damaged.
func layouts(lines [][]byte, by func(string) layout, all ...layout) []layout {
	for _, line := range slices.Backward(lines) {
		l := by(strings.TrimPrefix(string(line), "\x02"))
		if !slices.ContainsFunc(all, func(other layout) bool { return other.keys("") == l.keys("") }) {
			all = append(all, l)
		}
	}
	return all
}

func byColumns(line string) (l layout) {
	line = wrapped.ReplaceAllString(line, "$1$2$3")
	cells, blanks := strings.Fields(line), true
	for _, separator := range []string{";", "\t", ","} {
		if strings.Contains(line, separator) {
			cells, blanks = strings.Split(strings.TrimSuffix(line, separator), separator), false
			if separator != "," && strings.Contains(line, ",") {
				l.extra = "\ndecimal = \",\""
			} else if separator == "," && !strings.Contains(line, ".") {
				l.note = `No number has a point. If the comma is a decimal mark, set decimal = "," and list fewer fields.`
			}
			break
		}
	}
	for i, cell := range cells {
		cell = strings.Trim(cell, ` "`)
		kind, _ := wire.Measure(cell)
		switch {
		case wholeNumber.MatchString(strings.Replace(cell, ",", ".", 1)):
			l.names = append(l.names, "value")
		case kind != "" && i > 0 && l.names[i-1] == "value" && !slices.Contains(l.names, "unit"):
			l.names[i-1] = kind
			if l.names = append(l.names, "unit"); kind != "force" {
				l.extra += "\nmeasures = " + quote(kind)
			}
		case cell == "+" || cell == "-" || numberAndWord.MatchString(cell):
			return layout{} // a sign or a reading must not be passed over
		case blanks:
			return layout{} // a sentence; only a pattern would refuse another of as many words
		default:
			l.names = append(l.names, "_")
		}
	}
	return l
}

// patternNumber takes a sign that stands apart, also where none has been seen.
const patternNumber = `[-+]? *(?:[\d.]+(?:[eE][-+]?\d+)?|nan|inf|ovf)`

// byPattern keeps the text around the numbers, so that a line with any other is refused.
func byPattern(line string) (l layout) {
	if line = strings.TrimSpace(line); !telling.MatchString(line) || !wire.IsText([]byte(line)) {
		return l
	}
	if commaBeforeUnit.MatchString(line) {
		return l // its two halves would pass for two readings
	}
	from := 0
	for _, m := range looseNumber.FindAllStringSubmatchIndex(line, -1) {
		if m[2] >= 0 {
			l.around, l.names, from = append(l.around, line[from:m[2]]), append(l.names, "value"), m[3]
		}
	}
	l.around = append(l.around, line[from:])
	for i, text := range l.around {
		if strings.HasSuffix(strings.TrimSpace(text), "-") || strings.HasPrefix(text, "-") {
			return layout{} // it may be a sign
		}
		blanks := `\s*`
		if strings.TrimSpace(text) == "" {
			blanks = `\s+`
		}
		text = strings.Join(strings.Fields(regexp.QuoteMeta("<"+text+">")), blanks)
		l.around[i] = steady.ReplaceAllLiteralString(text[1:len(text)-1], `(?:ST|US)`) // the brackets only kept the blanks at each end
	}
	l.note = "A line with other text around its numbers is refused. If the device has a mark for a moving load, add it to the pattern."
	return l
}

// keys writes the layout, with its first field as a clock if a unit is given.
func (l layout) keys(clockUnit string) string {
	names := slices.Clone(l.names)
	first := slices.IndexFunc(names, func(name string) bool { return name != "_" })
	clock := ""
	if clockUnit != "" {
		if l.labels == nil {
			names[first] = "t"
		}
		clock = fmt.Sprintf("\nclock = { field = %s, unit = %q }", quote(names[first]), clockUnit)
	}
	if n := len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name != "value" })); n > 1 && l.labels == nil {
		for i := range n {
			names[slices.Index(names, "value")] = fmt.Sprint("value", i+1)
		}
	}
	return "driver = \"text\"\n" + l.reading(names) + l.extra + clock
}

func (l layout) reading(names []string) string {
	var items, labels []string
	pattern := ""
	for i, name := range names {
		items = append(items, quote(name))
		if l.around != nil {
			pattern += l.around[i] + `(?P<` + name + `>` + patternNumber + `)`
		} else if l.labels != nil && l.labels[i] != name {
			labels = append(labels, name+" = "+quote(l.labels[i]))
		}
	}
	fields := "fields = [" + strings.Join(items, ", ") + "]"
	switch {
	case l.around != nil:
		if pattern += l.around[len(names)]; strings.ContainsFunc(pattern, func(r rune) bool { return r == '\'' || r < ' ' }) {
			return "pattern = " + quote(pattern)
		}
		return "pattern = '" + pattern + "'"
	case l.labels != nil:
		table := ""
		if labels != nil {
			table = "{ " + strings.Join(labels, ", ") + " }"
		}
		return fields + "\nlabels = " + cmp.Or(table, "true")
	}
	return fields
}
