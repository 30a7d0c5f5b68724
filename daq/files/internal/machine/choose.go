package machine

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"rigd/daq/record"
)

// A table with fewer rows than this, beside a much longer one, is not taken for a curve.
const fewRows = 20

// chooseTables picks the tables that hold curves. The others are searched for
// what they say about the specimens.
func (r *reading) chooseTables(tables []*table) ([]*table, error) {
	weights := map[*table]int{}
	for _, t := range tables {
		weights[t] = t.rows * r.likelihood(t)
	}
	main := slices.MaxFunc(tables, func(a, b *table) int { return cmp.Compare(weights[a], weights[b]) })
	var chosen []*table
	for _, t := range tables {
		long := t.rows >= min(fewRows, main.rows/2+1)
		switch alike := slices.Equal(t.outline(), main.outline()) && t.known; {
		case t == main, alike, t.sheet != main.sheet && long && r.likelihood(t) >= likelyCurve && !slices.ContainsFunc(tables,
			func(other *table) bool { return other.sheet == t.sheet && weights[other] > weights[t] }):
			chosen = append(chosen, t)
		case t.rows >= fewRows && len(t.columns) > 0 && (r.likelihood(t) >= likelyCurve || t.rows > headRows):
			r.warn("%s:%d: this table of %d rows was not read, since its columns are not those of the curve at line %d",
				t.sheet, t.blocks[0].first, t.rows, main.blocks[0].first)
		default:
			r.noteTable(t)
		}
	}
	found, rank := r.best(main.columns, r.Leads)
	if rank == 0 || rank >= sure || r.Columns[r.Leads] != nil {
		return chosen, nil
	}
	_, timed := r.best(main.columns, timeRole)
	if timed == 0 || main.rows < fewRows || asideWords.MatchString(filterWords.ReplaceAllString(found[0].folded, "")) {
		return nil, main.errorf("this looks like a table of results, not a curve (%s); export the raw data, or "+
			"give the results to \"rigd basis\"; if it is a curve, name the column with --%s", main.describe(), r.Leads)
	}
	r.warn("%s: %s was taken as the %s, since the table has no plainer one", main.sheet, found[0], r.Leads)
	return chosen, nil
}

const likelyCurve = 16

// likelihood weighs a table by how much its header looks like that of a curve.
func (r *reading) likelihood(t *table) int {
	_, leading := r.best(t.columns, r.Leads)
	if names := r.Columns[r.Leads]; names != nil && t.names.Line > 0 {
		if _, err := t.named(r.Leads, names); err == nil {
			leading = max(leading, sure)
		}
	}
	_, time := r.best(t.columns, timeRole)
	_, travel := r.best(t.columns, record.Displacement)
	switch {
	case leading >= sure && time > 0:
		return 4 * likelyCurve
	case leading >= sure && travel > 0:
		return likelyCurve
	case leading >= sure:
		return 4
	case leading > 0:
		return 1
	}
	return 2
}

// outline gives the columns' names without digits, which often count the specimens.
func (t *table) outline() []string {
	var names []string
	for _, c := range t.columns {
		names = append(names, withoutDigits(c.folded))
	}
	return names
}

func withoutDigits(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r == ' ' || unicode.IsDigit(r) }), " ")
}
