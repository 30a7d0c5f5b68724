package probe

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rigd/analysis/units"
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
	looseNumber = regexp.MustCompile(`[A-Za-z_]+\d\w*|(` + number + `)`)
	labelled    = regexp.MustCompile(`(?:^|[\s,;])([A-Za-z_][\w .-]*?)\s*[:=]\s*(?:` + number + `)(?:\s+[\pL°%]+\s*(?:$|[,;\t]))?`)
	wrapped     = regexp.MustCompile(`^\s*(?:\((.*)\)|\[(.*)\]|\$(.*);)\s*$`)
	paddedCount = regexp.MustCompile(`(?m)^(?:\+\d|[- ]0)\d{6}`)
	notInName   = regexp.MustCompile(`\W+`)
)

// layouts lists the ways to read some lines, the plainest first. Any one line may be damaged.
func layouts(lines [][]byte) []layout {
	all := []layout{byLabels(lines)}
	for _, by := range []func(string) layout{byColumns, byPattern} {
		for _, line := range slices.Backward(lines) {
			l := by(string(line))
			if !slices.ContainsFunc(all, func(other layout) bool { return other.keys("") == l.keys("") }) {
				all = append(all, l)
			}
		}
	}
	return all
}

func byLabels(lines [][]byte) (l layout) {
	seen := map[string]int{}
	for _, line := range lines {
		for _, m := range labelled.FindAllSubmatch(line, -1) {
			label := string(m[1])
			if seen[label]++; seen[label] == 2 { // once could be noise
				l.labels, l.names = append(l.labels, label), append(l.names, notInName.ReplaceAllString(label, "_"))
			}
		}
	}
	return l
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
		kind := measures(cell)
		switch {
		case wholeNumber.MatchString(strings.Replace(cell, ",", ".", 1)):
			l.names = append(l.names, "value")
		case kind != "" && i > 0 && l.names[i-1] == "value" && !slices.Contains(l.names, "unit"):
			l.names[i-1] = kind
			if l.names = append(l.names, "unit"); kind != "force" {
				l.extra += "\nmeasures = " + quote(kind)
			}
		case blanks:
			return layout{} // a sentence; only a pattern would refuse another of as many words
		default:
			l.names = append(l.names, "_")
		}
	}
	return l
}

// measures returns what a unit measures, as the key of that name takes it.
func measures(unit string) string {
	for kind, standard := range map[string]string{"force": "N", "pressure": "kPa", "length": "mm", "voltage": "V"} {
		if _, _, err := units.Conversion(unit, standard); err == nil {
			return kind
		}
	}
	return ""
}

func byPattern(line string) (l layout) {
	line = strings.TrimSpace(line)
	literal := func(s string) string {
		return strings.Join(strings.Fields(regexp.QuoteMeta("<"+s+">")), `\s+`)
	}
	from := 0
	for _, m := range looseNumber.FindAllStringSubmatchIndex(line, -1) {
		if m[2] >= 0 {
			l.around, l.names, from = append(l.around, literal(line[from:m[2]])), append(l.names, "value"), m[3]
		}
	}
	l.around = append(l.around, literal(line[from:]))
	for i, s := range l.around {
		l.around[i] = s[1 : len(s)-1] // the brackets only kept the blanks at each end
	}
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
			pattern += l.around[i] + `(?P<` + name + `>[-+.\w]+)`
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
