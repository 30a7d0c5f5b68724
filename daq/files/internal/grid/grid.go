// Package grid turns the bytes of a text file or a workbook into rows of cells,
// and reads the numbers and units that people and machines write in them.
// It leaves open which rows are a header and which are data.
package grid

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// The limits on a file. Past them it is refused.
const (
	MaxBytes    = 256 << 20 // of a file, and of a workbook once unpacked
	maxLine     = 1 << 20   // bytes
	maxColumns  = 16384
	maxRowLines = 20 // that one quoted cell may span
)

// Options override what would otherwise be guessed. An empty field means "guess".
type Options struct {
	Encoding  string // such as "windows-1251" or "shift_jis"
	Separator string // one character, or "tab", "space" or "none"
	Decimal   string // "." or ","
	Sheet     string // a workbook's sheet, by name or by number from 1
}

// Check says what is wrong with the options, whatever the file.
func (o Options) Check() error {
	_, err := markNamed(o.Decimal)
	if err == nil && o.Encoding != "" {
		_, err = encodingNamed(o.Encoding)
	}
	if err == nil && o.Separator != "" {
		_, err = separatorNamed(o.Separator)
	}
	return err
}

// A File is a decoded file. Text has one sheet, with no name.
type File struct {
	Encoding string // "xlsx" for a workbook
	// Unsure is set where the code page is a guess that no known word bears out.
	Unsure bool
	Sheets []*Sheet
}

// A Sheet holds rows of cells.
type Sheet struct {
	File, Name string
	Hidden     bool

	text      string
	released  *releasedText // in place of text
	separator byte
	decimal   Mark // as the options fix it, or 0
}

// ReadAll reads a file's bytes, up to the limit.
func ReadAll(name string, r io.Reader) ([]byte, error) {
	size := 0
	if f, ok := r.(fs.File); ok {
		info, err := f.Stat()
		switch {
		case err != nil:
		case info.IsDir():
			return nil, fmt.Errorf("%s is a folder; name the files in it", name)
		case info.Size() > MaxBytes:
			return nil, tooLarge(name)
		default:
			size = int(info.Size())
		}
	}
	if held, ok := r.(interface{ Len() int }); ok {
		size = min(held.Len(), MaxBytes)
	}
	// A stream is gathered in pieces, so that one past the limit takes no more memory than the limit.
	var pieces [][]byte
	for total, next := 0, max(size+1, 64<<10); ; next = min(total, 16<<20) {
		piece := make([]byte, next)
		n, err := fill(r, piece)
		pieces, total = append(pieces, piece[:n]), total+n
		switch ended := errors.Is(err, io.EOF); {
		case total > MaxBytes:
			return nil, tooLarge(name)
		case ended && len(pieces) == 1:
			return pieces[0], nil
		case ended:
			return bytes.Join(pieces, nil), nil
		case err != nil:
			return nil, fmt.Errorf("reading %s: %w", name, err)
		}
	}
}

// fill is io.ReadFull, except that a file's end stays distinct from an upload that breaks off.
func fill(r io.Reader, piece []byte) (n int, err error) {
	for got := 0; n < len(piece) && err == nil; n += got {
		got, err = r.Read(piece[n:])
	}
	return n, err
}

func tooLarge(name string) error {
	return fmt.Errorf("%s is larger than the limit of %d MB; split it, or save fewer rows", name, MaxBytes>>20)
}

// Parse decodes a file. What it is, is told from its content and never from
// its name. The result shares the data, which must not change afterwards.
func Parse(name string, data []byte, o Options) (*File, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	decimal, _ := markNamed(o.Decimal) // checked above
	if len(data) > MaxBytes {
		return nil, tooLarge(name)
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		sheets, err := readWorkbook(name, data, decimal)
		return &File{Encoding: "xlsx", Sheets: sheets}, err
	}
	for _, other := range otherFormats {
		if bytes.HasPrefix(data, []byte(other.magic)) {
			return nil, fmt.Errorf("%s is %s; save the table as CSV or xlsx", name, other.what)
		}
	}
	f := new(File)
	text, err := f.decode(data, o.Encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s is empty; save or export it again", name)
	}
	sheet := &Sheet{File: name, text: text, decimal: decimal}
	if err := sheet.findSeparator(o.Separator); err != nil {
		return nil, err
	}
	f.Sheets = []*Sheet{sheet}
	return f, nil
}

var otherFormats = []struct{ magic, what string }{
	{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password"},
	{"\x1f\x8b", "compressed with gzip"},
	{"%PDF", "a PDF document"},
	{"PAR1", "a Parquet file"},
	{"<?xml", "an XML document"},
	{"{\\rtf", "a rich-text document"},
}

// Choose returns the sheet that the user named, or else every sheet that is not hidden.
func (f *File) Choose(name string) ([]*Sheet, error) {
	var shown []*Sheet
	var names []string
	for _, s := range f.Sheets {
		if name != "" && strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(name)) {
			return []*Sheet{s}, nil
		}
		if !s.Hidden {
			shown = append(shown, s)
		}
		names = append(names, fmt.Sprintf("%q", s.Name))
	}
	if name == "" {
		return shown, nil
	}
	if i, ok := ColumnNumber(name); ok && i < len(f.Sheets) {
		return f.Sheets[i : i+1], nil
	}
	if !f.Sheets[0].Workbook() {
		return nil, fmt.Errorf("%s is text and has no sheets; leave out --sheet", f.Sheets[0].File)
	}
	return nil, fmt.Errorf("%s has no sheet %q; it has %s", f.Sheets[0].File, name, strings.Join(names, ", "))
}

// Full reports whether a line is the last that a workbook's sheet can hold.
func (s *Sheet) Full(line int) bool { return s.Workbook() && line == maxSheetRows }

// Workbook reports whether the sheet is part of a workbook.
func (s *Sheet) Workbook() bool { return s.separator == cellBreak }

// String names the sheet for a message.
func (s *Sheet) String() string {
	if s.Workbook() {
		return s.File + "[" + s.Name + "]"
	}
	return s.File
}

// Errorf makes an error that starts with the file and line.
func (s *Sheet) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", s, line, fmt.Errorf(format, args...))
}

// Quote shows a cell in a message, cut short where it is long.
func Quote(cell string) string {
	if runes := []rune(cell); len(runes) > 60 {
		cell = string(runes[:60]) + "…"
	}
	return fmt.Sprintf("%q", cell)
}
