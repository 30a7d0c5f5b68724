package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

const bufferSize = 64 << 10

// appendNumber writes the fewest digits that read back as the same number.
func appendNumber(b []byte, v float64) []byte {
	if size := math.Abs(v); size != 0 && (size < 1e-9 || size >= 1e15) {
		return strconv.AppendFloat(b, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'f', -1, 64)
}

// appendCSVText quotes text where RFC 4180 needs it. Text that a spreadsheet
// would run as a formula gets the apostrophe by which spreadsheets mark text.
func appendCSVText(b []byte, s string) []byte {
	if strings.IndexAny(strings.TrimLeft(s, " "), "=+-@\t\r") == 0 {
		s = "'" + s
	}
	if strings.ContainsAny(s, ",;\t\"\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return append(b, s...)
}

func appendJSONText(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always has a JSON form
	return append(b, quoted...)
}

// appendRow writes cells with commas between them, and absent in place of a missing number.
func (t *table) appendRow(b []byte, row []cell, appendText func([]byte, string) []byte, absent string) []byte {
	for i, c := range row {
		if i > 0 {
			b = append(b, ',')
		}
		switch kind := t.columns[i].kind; {
		case kind == text:
			b = appendText(b, c.text)
		case kind == truth:
			b = strconv.AppendBool(b, c.number != 0)
		case math.IsNaN(c.number):
			b = append(b, absent...)
		default:
			b = appendNumber(b, c.number)
		}
	}
	return b
}

func (t *table) writeCSV(w io.Writer) error {
	out := bufio.NewWriterSize(w, bufferSize)
	var line []byte
	for _, c := range t.columns {
		line = append(appendCSVText(line, c.heading()), ',')
	}
	line[len(line)-1] = '\n'
	if _, err := out.Write(line); err != nil {
		return err
	}
	for row, err := range t.rows {
		if err == nil {
			line = append(t.appendRow(line[:0], row, appendCSVText, ""), '\n')
			_, err = out.Write(line)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

func (t *table) writeJSON(w io.Writer) error {
	subject, err := json.Marshal(t.subject)
	if err != nil {
		return err
	}
	columns, err := json.Marshal(t.columns)
	if err != nil {
		return err
	}
	// The writer keeps its first error, for the next Write or Flush to return.
	out := bufio.NewWriterSize(w, bufferSize)
	fmt.Fprintf(out, "{%q:%s,\n\"columns\":%s,\n\"rows\":[", t.subjectKey, subject, columns)
	var line []byte
	lead := "\n["
	for row, err := range t.rows {
		if err == nil {
			line = append(t.appendRow(append(line[:0], lead...), row, appendJSONText, "null"), ']')
			_, err = out.Write(line)
		}
		if err != nil {
			return err
		}
		lead = ",\n["
	}
	fmt.Fprint(out, "\n]}\n")
	return out.Flush()
}
