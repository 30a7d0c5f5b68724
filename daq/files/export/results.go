package export

import (
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// Results writes a row for each run of a series, excluded ones too: its labels,
// whether it counts and why not, its specimen and its results.
func Results(w io.Writer, series string, runs []record.Run, f Format) error {
	return Options{Format: f}.Results(w, series, runs)
}

// Results is the function Results, with options.
func (o Options) Results(w io.Writer, series string, runs []record.Run) error {
	t := resultsTable(runs)
	t.subjectKey, t.subject = "series", series
	return o.write(w, t)
}

// A field is a column with the way to get its cell from a run.
type field struct {
	column
	of func(*record.Run) cell
}

func textField(name string, of func(*record.Run) string) field {
	return field{column{Name: name, kind: text}, func(r *record.Run) cell { return cell{text: of(r)} }}
}

func truthField(name string, of func(*record.Run) bool) field {
	return field{column{Name: name, kind: truth}, func(r *record.Run) cell {
		if of(r) {
			return cell{number: 1}
		}
		return cell{}
	}}
}

func resultsTable(runs []record.Run) *table {
	fields := []field{
		textField("id", func(r *record.Run) string { return r.ID }),
		textField("series", func(r *record.Run) string { return r.Series }),
		textField("name", func(r *record.Run) string { return r.Name }),
		textField("batch", func(r *record.Run) string { return r.Batch }),
		textField("condition", func(r *record.Run) string { return r.Condition }),
		textField("operator", func(r *record.Run) string { return r.Operator }),
		textField("bench", func(r *record.Run) string { return r.Bench }),
		textField("rig", func(r *record.Run) string { return r.Rig }),
		textField("test", func(r *record.Run) string { return r.Test }),
		textField("started", func(r *record.Run) string { return r.Started.Format(time.RFC3339) }),
		textField("end", func(r *record.Run) string { return string(r.End) }),
		truthField("included", func(r *record.Run) bool { return r.Included }),
		textField("reason", func(r *record.Run) string { return r.Reason }),
		textField("flags", func(r *record.Run) string { return strings.Join(r.Flags, " ") }),
		truthField("censored", func(r *record.Run) bool { return r.Censored }),
		truthField("simulated", func(r *record.Run) bool { return r.Simulated }),
	}
	results := quantityFields(runs, func(r *record.Run) map[string]units.Quantity { return r.Results })
	for _, f := range quantityFields(runs, func(r *record.Run) map[string]units.Quantity { return r.Specimen }) {
		if slices.ContainsFunc(results, func(r field) bool { return r.Name == f.Name }) {
			f.Name = "specimen_" + f.Name
		}
		fields = append(fields, f)
	}
	fields = withMethodFields(append(fields, results...), runs)

	t := &table{name: "results"}
	for _, f := range fields {
		t.columns = append(t.columns, f.column)
	}
	t.rows = func(yield func([]cell, error) bool) {
		cells := make([]cell, len(fields))
		for i := range runs {
			for j, f := range fields {
				cells[j] = f.of(&runs[i])
			}
			if !yield(cells, nil) {
				return
			}
		}
	}
	return t
}

// withMethodFields adds columns for the runs' methods and named fields, where any has one.
func withMethodFields(fields []field, runs []record.Run) []field {
	if slices.ContainsFunc(runs, func(r record.Run) bool { return r.Method != "" || r.Verdict != "" }) {
		fields = append(fields,
			textField("method", func(r *record.Run) string { return r.Method }),
			textField("verdict", func(r *record.Run) string { return r.Verdict }),
			textField("departures", func(r *record.Run) string { return strings.Join(r.Departures, "; ") }))
	}
	named := map[string]string{}
	for i := range runs {
		maps.Copy(named, runs[i].Fields)
	}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		heading := name
		for slices.ContainsFunc(fields, func(f field) bool { return strings.EqualFold(f.Name, heading) }) {
			heading = "field_" + heading
		}
		fields = append(fields, textField(heading, func(r *record.Run) string { return r.Fields[name] }))
	}
	return fields
}

// quantityFields makes a column for each name and kind of unit that any run has.
func quantityFields(runs []record.Run, of func(*record.Run) map[string]units.Quantity) []field {
	columns := map[string]column{}
	for i := range runs {
		for name, q := range of(&runs[i]) {
			c := column{Name: name, Unit: units.Standard(q.Unit)}
			columns[c.heading()] = c
		}
	}
	var fields []field
	for _, heading := range slices.Sorted(maps.Keys(columns)) {
		c := columns[heading]
		fields = append(fields, field{c, func(r *record.Run) cell {
			if q, ok := of(r)[c.Name]; ok && units.Standard(q.Unit) == c.Unit {
				if v, err := q.In(c.Unit); err == nil {
					return cell{number: v}
				}
			}
			return cell{number: math.NaN()}
		}})
	}
	return fields
}
