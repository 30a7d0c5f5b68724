// Package export writes a run's curve, or a series' results, as CSV, xlsx,
// Parquet or JSON. It streams, so memory does not grow with the run, and every
// number reads back exactly.
package export

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
	"rigd/daq/display"
)

// A Format is a kind of file, and also its extension.
type Format string

// The formats.
const (
	CSV     Format = "csv"
	XLSX    Format = "xlsx"
	Parquet Format = "parquet"
	JSON    Format = "json"
)

// ParseFormat reads the name of a format.
func ParseFormat(name string) (Format, error) {
	names := []string{string(CSV), string(XLSX), string(Parquet), string(JSON)}
	if lower := strings.ToLower(name); slices.Contains(names, lower) {
		return Format(lower), nil
	}
	return "", fmt.Errorf("unknown format %q%s", name, spelling.Suggest(name, names))
}

// MediaType returns the format's Content-Type.
func (f Format) MediaType() string {
	return map[Format]string{
		CSV:     "text/csv; charset=utf-8",
		XLSX:    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
		Parquet: "application/vnd.apache.parquet",
		JSON:    "application/json",
	}[f]
}

// A table is what every format writes.
type table struct {
	name    string // "curve" or "results"
	columns []column
	// rows yields a cell for each column. A row is valid only until the next.
	rows iter.Seq2[[]cell, error]
	// subject is what the table is of, for the formats that have room for it.
	subjectKey string
	subject    any
	// about is the subject as a table, for a workbook's last sheet. It may be nil.
	about *table
}

type kind int

const (
	number kind = iota
	text
	truth
)

type column struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	kind kind
}

func (c column) heading() string {
	if c.Unit == "" {
		return c.Name
	}
	return c.Name + " (" + c.Unit + ")"
}

// A cell holds a number, which is NaN where there is none, or text. Truth is 0 or 1.
type cell struct {
	number float64
	text   string
}

func (o Options) write(w io.Writer, t *table) error {
	if o.Style != nil && (o.Format == CSV || o.Format == XLSX) {
		t.convert(*o.Style)
	}
	return t.write(w, o.Format)
}

// convert puts a table's numbers and headings into a style's units.
func (t *table) convert(style display.Style) {
	if t.about != nil {
		t.about.convert(style)
	}
	converted := map[int]display.Unit{}
	for i, c := range t.columns {
		if unit := style.Unit(c.Name, c.Unit); unit.Symbol != c.Unit {
			t.columns[i].Unit, converted[i] = unit.Symbol, unit
		}
	}
	stored := t.rows
	t.rows = func(yield func([]cell, error) bool) {
		for row, err := range stored {
			for i, unit := range converted {
				if err == nil {
					row[i].number = units.Round(unit.Value(row[i].number))
				}
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

func (t *table) write(w io.Writer, f Format) error {
	switch f {
	case CSV:
		return t.writeCSV(w)
	case XLSX:
		return t.writeWorkbook(w, sheetRows)
	case Parquet:
		return t.writeParquet(w)
	case JSON:
		return t.writeJSON(w)
	}
	return fmt.Errorf("unknown format %q", f)
}
