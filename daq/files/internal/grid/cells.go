package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const maxSheetRows = 1 << 20 // Excel's own limit

// readCells writes a worksheet as text, a line per row, so that one reader serves both kinds of file.
func (w *workbook) readCells(part string) (string, error) {
	var out strings.Builder
	var cell struct {
		kind, style string
		value       []byte
		formula     bool
	}
	row, column, written, phonetic := 0, 0, 0, false
	err := w.walk(part, func(e element) error {
		before := out.Len()
		switch {
		case e.opens("row"):
			next, err := strconv.Atoi(e.attr("r"))
			if err != nil {
				next = row + 1
			}
			if next <= row || next > maxSheetRows {
				return fmt.Errorf("row %d follows row %d", next, row)
			}
			out.WriteString(strings.Repeat("\n", next-max(row, 1)))
			row, column, written = next, -1, 0
		case e.opens("c"):
			next := columnOf(e.attr("r"), column+1)
			if next <= column || next >= maxColumns {
				return fmt.Errorf("row %d has a cell out of place", row)
			}
			column, cell.kind, cell.style, cell.value, cell.formula = next, e.attr("t"), e.attr("s"), cell.value[:0], false
		case e.opens("f"):
			cell.formula = true
		case e.name == "rPh":
			phonetic = !e.end
		case e.closes("v"), e.closes("t") && !phonetic:
			cell.value = append(cell.value, e.text...)
		case e.closes("c"):
			text, err := w.cellText(cell.kind, cell.style, string(cell.value))
			if err != nil {
				return fmt.Errorf("row %d: %w", row, err)
			}
			if text == "" && cell.formula && cell.kind != "str" {
				text = "#UNCALCULATED!"
			}
			if text != "" && column >= written {
				out.WriteString(strings.Repeat(string(rune(cellBreak)), column-written))
				out.WriteString(text)
				written = column
			}
		}
		return w.spend(out.Len() - before)
	})
	out.WriteByte('\n')
	return out.String(), err
}

// columnOf reads the letters of a reference such as "AB12", counting from 0.
func columnOf(reference string, otherwise int) int {
	n := 0
	for _, b := range []byte(reference) {
		if b < 'A' || b > 'Z' || n > maxColumns {
			break
		}
		n = n*26 + int(b-'A') + 1
	}
	if n == 0 {
		return otherwise
	}
	return n - 1
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (w *workbook) cellText(kind, style, value string) (string, error) {
	switch kind {
	case "", "n":
		if i, err := strconv.Atoi(style); err == nil && i >= 0 && i < len(w.dated) && w.dated[i] {
			if days, err := strconv.ParseFloat(value, 64); err == nil && days >= 0 && days < 1e6 {
				return serialText(days, w.from1904), nil
			}
		}
	case "b":
		return strings.ToUpper(strconv.FormatBool(value == "1")), nil
	case "s":
		if value == "" {
			return "", nil
		}
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(w.strings) {
			return "", fmt.Errorf("text number %s is missing", Quote(value))
		}
		value = w.strings[i]
	}
	if strings.Contains(value, "_x") {
		value = escaped.ReplaceAllStringFunc(value, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern admits only four hex digits
			return string(rune(r))
		})
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' {
			return ' '
		}
		return r
	}, value), nil
}

// Serial converts a spreadsheet's count of days to a time with no zone, as UTC.
func Serial(days float64) time.Time {
	whole, part := math.Modf(days)
	return time.Date(1899, 12, 30+int(whole), 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(part*864e5)) * time.Millisecond)
}

// serialText writes a date, or a time of day or duration where the count is too small for a date.
func serialText(days float64, from1904 bool) string {
	if days < 1000 {
		ms := int64(math.Round(days * 864e5))
		return fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3600000, ms/60000%60, ms/1000%60, ms%1000)
	}
	if from1904 {
		days += 1462
	}
	return strings.TrimSuffix(Serial(days).Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
