package grid

import (
	"errors"
	"fmt"
	"math"
)

// Evidence gathers what cells say about their decimal mark.
type Evidence struct {
	points, commas int
	// doubt is the first cell that reads both ways, such as 1,234.
	doubt     string
	doubtLine int
	doubtMark Mark
	// The largest such cell read as a decimal, and the largest plain whole number.
	doubtMost, wholeMost float64
}

// See takes a cell into account, and reports whether it is a number.
func (e *Evidence) See(cell string, line int) bool {
	v, f := Point.parse(cell)
	if f == valid {
		e.wholeMost = max(e.wholeMost, math.Abs(v))
		return true
	}
	// Only three digits after the mark can be thousands, which spares most cells a second reading.
	if n := len(cell); f == valid|fraction && (n < 5 || cell[n-4] != '.' || n > 8 || math.Abs(v) < 1) {
		e.points++
		return true
	}
	w, g := Comma.parse(cell)
	switch {
	case f == 0 && g == 0:
		return false
	case f == 0 && g&fraction != 0:
		e.commas++
	case g == 0 && f&fraction != 0:
		e.points++
	case f == 0 || g == 0:
		// 1,000,292 is as often a spoiled decimal as a million, so it proves nothing.
	default:
		if e.doubt == "" {
			e.doubt, e.doubtLine, e.doubtMark = cell, line, Point
			if g&fraction != 0 {
				e.doubtMark = Comma
			}
		}
		e.doubtMost = max(e.doubtMost, min(math.Abs(v), math.Abs(w)))
	}
	return true
}

// Settled reports whether so many cells agree that more need not be seen.
func (e *Evidence) Settled() bool { return e.points+e.commas >= 1000 && min(e.points, e.commas) == 0 }

// Add counts the proofs of another column too.
func (e *Evidence) Add(other Evidence) {
	e.points += other.points
	e.commas += other.commas
}

func (e *Evidence) proven() Mark {
	switch {
	case e.commas > e.points:
		return Comma
	case e.points > 0:
		return Point
	}
	return 0
}

// A Reader reads the numbers of one column.
type Reader struct {
	Mark     Mark
	workbook bool
	given    bool // by the user

	sawFraction  bool
	fractionMost float64 // the largest number that has decimals
	// wholes have thousands marks and no decimals, and each is well above the one before.
	wholes []whole
}

type whole struct {
	size float64
	cell string
	line int
}

// Reader settles a column's decimal mark: by the user's word, by the column's
// own cells, by the rest of the table, and last by the custom of the separator.
func (s *Sheet) Reader(column, table Evidence) (*Reader, error) {
	r := &Reader{workbook: s.Workbook(), given: s.decimal != 0}
	for _, m := range []Mark{s.decimal, column.proven(), table.proven()} {
		if r.Mark = m; m != 0 {
			return r, nil
		}
	}
	r.Mark = Point
	if column.doubt == "" {
		return r, nil
	}
	r.Mark = column.doubtMark
	customary := r.Mark == Point || s.separator == ';'
	// Beside 987, the cell 1.234 is more likely a thousand than one; only a comma file rules that out.
	dwarfed := column.wholeMost > 20*column.doubtMost && (r.Mark == Comma || s.separator != ',' && !s.Workbook())
	if !customary || dwarfed {
		v, _ := r.Mark.parse(column.doubt)
		w, _ := r.Mark.other().parse(column.doubt)
		return nil, s.Errorf(column.doubtLine, "%s may be %v or %v, and no other cell tells which; give --decimal %s for the first or --decimal %s for the second",
			Quote(column.doubt), v, w, r.Mark, r.Mark.other())
	}
	return r, nil
}

// Read returns the cell's number.
func (r *Reader) Read(cell string, line int) (float64, bool) {
	v, f := r.Mark.parse(cell)
	if r.workbook && r.Mark == Comma {
		// A workbook keeps true numbers with a point, whatever was typed as text beside them.
		if w, g := Point.parse(cell); g != 0 && g&grouped == 0 {
			v, f = w, g
		}
	}
	if size := math.Abs(v); f&fraction != 0 {
		r.sawFraction = true
		if size > r.fractionMost {
			r.fractionMost = size
		}
	} else if n := len(r.wholes); f&grouped != 0 && (n == 0 || size > 1.5*r.wholes[n-1].size) {
		r.wholes = append(r.wholes, whole{size, cell, line})
	}
	return v, f != 0
}

// Check looks back on the column for decimals that a spreadsheet in another
// language took for thousands, so that 100.0292 became 1,000,292. It returns the
// line of the first that is so many times the largest number with decimals.
func (r *Reader) Check(times float64) (line int, err error) {
	for _, w := range r.wholes {
		if r.sawFraction && w.size > times*r.fractionMost {
			return w.line, fmt.Errorf("%s has thousands marks and no decimals, and is far above the column's other numbers (up to %v); "+
				"a spreadsheet has probably spoiled it, so correct it or use the original file", Quote(w.cell), r.fractionMost)
		}
	}
	return 0, nil
}

// Thousands returns a cell that was read as thousands though nothing in its column proves them.
func (r *Reader) Thousands() (cell string, ok bool) {
	if len(r.wholes) == 0 || r.sawFraction {
		return "", false
	}
	return r.wholes[0].cell, true
}

// Why says why Read refused a cell.
func (r *Reader) Why(cell string) error {
	// The other mark would refuse the other numbers, so --decimal is no remedy.
	misfit := Quote(cell) + " does not fit the decimal " + r.Mark.String()
	switch _, f := r.Mark.other().parse(cell); {
	case f != 0 && r.given:
		return errors.New(misfit + " that was given; correct the cell, or leave --decimal out")
	case f&grouped != 0 && f&fraction == 0:
		return errors.New(misfit + " of the other numbers; a spreadsheet has probably taken its decimals for thousands, so use the original file")
	case f != 0:
		return errors.New(misfit + " of the other numbers; correct the cell")
	}
	return errors.New(Quote(cell) + " is not a number; correct the cell, or empty it to leave it out")
}
