package export

import (
	"fmt"
	"io"
	"math"

	"rigd/daq/display"
	"rigd/daq/record"
)

// Options choose the form of a file.
type Options struct {
	Format Format
	// Raw adds a column for each channel, of what the instrument sent.
	Raw bool
	// Style, if set, gives the units of CSV and xlsx. Other formats keep the standard ones.
	Style *display.Style
}

// Curve writes a row for each instant of a run, with time counted from its first
// sample. A channel that has no sample at an instant is left empty there.
func Curve(w io.Writer, run *record.Run, samples record.Samples, o Options) error {
	t := &table{name: "curve", columns: []column{{Name: "time", Unit: "s"}}, subjectKey: "run", subject: run}
	t.about = resultsTable([]record.Run{*run})
	var names []string
	for _, c := range run.Channels {
		names = append(names, c.Name)
		t.columns = append(t.columns, column{Name: c.Name, Unit: c.Unit})
	}
	if o.Raw {
		for _, name := range names {
			t.columns = append(t.columns, column{Name: name + "_raw"})
		}
	}
	t.rows = func(yield func([]cell, error) bool) {
		cells := make([]cell, len(t.columns))
		for row, err := range samples.Rows(names, record.Whole) {
			if err != nil {
				yield(nil, err)
				return
			}
			cells[0].number = run.Seconds(row.Time)
			for i, raw := range row.Raw {
				v := run.Channels[i].Value(raw)
				if math.IsNaN(raw) {
					v = raw
				} else if math.IsNaN(v - v) {
					yield(nil, fmt.Errorf("run %s: the calibration of %s overflows at the reading %v; amend it", run.ID, names[i], raw))
					return
				}
				if cells[1+i].number = v; o.Raw {
					cells[1+len(names)+i].number = raw
				}
			}
			if !yield(cells, nil) {
				return
			}
		}
	}
	return o.write(w, t)
}
