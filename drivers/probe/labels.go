package probe

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"rigd/drivers/internal/named"
	"rigd/drivers/internal/wire"
)

var (
	labelled = regexp.MustCompile(`^[\s,;|]*([A-Za-z_][^:=,;\t]*?)\s*[:=]\s*(?:[-+] +)?(?:` + number + `)`)
	// nextWord is a word after a number that is not itself a label.
	nextWord      = regexp.MustCompile(`^ *([\pL°%]+)(?:\s*$|\s*[,;|\t]| +[^\s:=])`)
	numberAndUnit = regexp.MustCompile(`^([-+]?[\d.]+) ?(\pL+)$`)
	forceName     = regexp.MustCompile(`(?i)force|load|weight|mass|value`)
)

// byLabels finds the readings that have names, and their units.
func byLabels(lines [][]byte) (l layout) {
	var items []named.Item
	seen := map[string]int{}
	for _, line := range lines {
		for _, item := range itemsOf(bytes.TrimPrefix(line, []byte{wire.STX})) {
			if seen[item.Name]++; seen[item.Name] == 2 { // once could be noise
				items = append(items, item)
			}
		}
	}
	for _, item := range items {
		label, unit := named.CutUnit(item.Name)
		isShared := slices.ContainsFunc(items, func(other named.Item) bool {
			return other.Name != item.Name && strings.HasPrefix(other.Name, label)
		})
		if measure, _ := wire.Measure(unit); measure == "" || isShared || bytes.ContainsAny(lines[0][:1], "{>") {
			label, unit = item.Name, item.Unit
		}
		name := strings.Trim(notInName.ReplaceAllString(label, "_"), "_")
		l.labels, l.names = append(l.labels, label), append(l.names, name)
		if measure, _ := wire.Measure(unit); measure != "" {
			l.extra += "\nunits." + key(name) + " = " + quote(unit)
		}
	}
	return l
}

// itemsOf returns the named numbers of a line.
func itemsOf(line []byte) []named.Item {
	items, ok := named.Split(line)
	if ok {
		for i, item := range items {
			if m := numberAndUnit.FindStringSubmatch(item.Value); m != nil {
				items[i].Value, items[i].Unit = m[1], m[2]
			}
		}
		items = slices.DeleteFunc(items, func(i named.Item) bool { return !wholeNumber.MatchString(i.Value) })
		for i, item := range items {
			// An object has one unit, which is not that of its clock or its temperature.
			if measure, _ := wire.Measure(item.Unit); len(items) > 1 && (measure != "force" || !forceName.MatchString(item.Name)) {
				items[i].Unit = ""
			}
		}
		return items
	}
	for m := labelled.FindSubmatch(line); m != nil; m = labelled.FindSubmatch(line) {
		item := named.Item{Name: string(m[1])}
		line = line[len(m[0]):]
		if word := nextWord.FindSubmatchIndex(line); word != nil {
			unit := string(line[word[2]:word[3]])
			if measure, _ := wire.Measure(unit); measure != "" || slices.Contains([]string{"s", "ms", "us", "C", "%"}, unit) {
				item.Unit, line = unit, line[word[3]:]
			}
		}
		items = append(items, item)
	}
	return items
}
