// Package table reads users' tables as they really are: CSV, TSV or xlsx, in any
// usual encoding, separator and decimal mark, with titles, empty rows, and units
// in the header or below it. No cell is dropped silently: what is left out is
// named in a warning, and what is ambiguous is an error that says how to settle it.
package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"rigd/analysis/spelling"
	"rigd/daq/files/internal/grid"
)

const maxCells = 4_000_000

// Options override what would otherwise be guessed. Messages name them as the
// flags --encoding, --separator, --decimal, --sheet and --header-line.
type Options struct {
	Encoding  string // such as "windows-1251" or "shift_jis"
	Separator string // comma, semicolon, tab, bar, space or none, or the character
	Decimal   string // point or comma, or the character
	Sheet     string // of a workbook, by name or by number from 1
	// HeaderLine is the line of the columns' names; 0 guesses, and NoHeader says there is none.
	HeaderLine int
}

// NoHeader is the HeaderLine of a table that starts with its data.
const NoHeader = -1

// A Table is the data of one file or sheet.
type Table struct {
	// Name is the file, with its sheet if it is a workbook.
	Name    string
	Columns []*Column
	// Lines holds the line in the file of each row.
	Lines []int
	// Warnings name what was left out or guessed. Show them to the user.
	Warnings []string

	sheet     *grid.Sheet
	evidence  grid.Evidence
	markGiven bool
}

// Open reads the table in a file, or in stdin where the path is "-".
func Open(path string, stdin io.Reader, o Options) (*Table, error) {
	if path == "-" && stdin != nil {
		return Read("standard input", stdin, o)
	}
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no file %s", path)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	return Read(path, f, o)
}

// Read reads a table. The name is for messages alone.
func Read(name string, r io.Reader, o Options) (*Table, error) {
	data, err := grid.ReadAll(name, r)
	if err != nil {
		return nil, err
	}
	file, err := grid.Parse(name, data, grid.Options{Encoding: o.Encoding, Separator: o.Separator, Decimal: o.Decimal})
	if err != nil {
		return nil, err
	}
	sheets, err := file.Choose(o.Sheet)
	if err != nil {
		return nil, err
	}
	var found *Table
	var others []string
	for _, sheet := range sheets {
		t, err := readSheet(sheet, o.HeaderLine)
		switch {
		case errors.Is(err, errNoNumbers) && len(sheets) > 1:
		case err != nil:
			return nil, err
		case found == nil || len(found.Lines) < 2 && len(t.Lines) >= 2:
			found = t // a cover sheet with a lone number gives way to a table
		case len(t.Lines) >= 2:
			others = append(others, fmt.Sprintf("%q", sheet.Name))
		}
	}
	switch {
	case found == nil:
		return nil, fmt.Errorf("%s %w", name, errNoNumbers)
	case len(others) > 0:
		return nil, fmt.Errorf("%s has tables on the sheets %q, %s; choose one with --sheet", name, found.sheet.Name, strings.Join(others, ", "))
	case file.Unsure:
		found.warn("%s is not Unicode and was read as %s; if names look wrong, give --encoding", name, file.Encoding)
	}
	found.markGiven = o.Decimal != ""
	return found, nil
}

var errNoNumbers = errors.New("has no row with a number in it; check that it is the right file, and that it was saved with its data")

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// Column finds a column by its heading, by its name without the unit, or by its
// number from 1. Case, accents and punctuation matter only where they tell two apart.
func (t *Table) Column(name string) (*Column, error) {
	folded, heading := grid.Fold(name), grid.SplitHeading(name)
	number, numbered := grid.ColumnNumber(name)
	for _, matches := range []func(*Column) bool{
		func(c *Column) bool { return c.heading == name },
		func(c *Column) bool { return c.Name == name },
		func(c *Column) bool { return numbered && c.Number == number+1 },
		func(c *Column) bool {
			return folded != "" && (grid.Fold(c.heading) == folded || grid.Fold(c.Name) == folded || grid.Fold(c.String()) == folded)
		},
		func(c *Column) bool { return c.Unit == heading.Unit && grid.Fold(c.Name) == grid.Fold(heading.Name) },
	} {
		var found []*Column
		for _, c := range t.Columns {
			if matches(c) {
				found = append(found, c)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return nil, fmt.Errorf("%s has %d columns called %q; choose one by its number, such as %d or %d",
				t.Name, len(found), name, found[0].Number, found[1].Number)
		}
	}
	var names []string
	for _, c := range t.Columns {
		names = append(names, c.Name)
	}
	return nil, fmt.Errorf("%s has no column %q%s", t.Name, name, spelling.Suggest(name, names))
}

// Measured returns the columns that may hold measurements: those that are
// mostly numbers, less the ones that only number or label the specimens.
func (t *Table) Measured() []*Column {
	var numeric, measured []*Column
	for _, c := range t.Columns {
		if c.numbers == 0 || c.numbers*2 < c.filled && c.Unit == "" {
			continue
		}
		if numeric = append(numeric, c); !c.isLabel() {
			measured = append(measured, c)
		}
	}
	if len(t.Columns) == 1 && !t.Columns[0].namedAsLabel() {
		return numeric
	}
	return measured
}
