package grid

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// A workbook is an open xlsx file (ECMA-376, part 1). It is read here because
// excelize's row reader hides a cell's type and ends quietly at damaged XML.
type workbook struct {
	parts    map[string]*zip.File
	strings  []string
	dated    []bool // by cell style: whether it shows a date or a time
	from1904 bool
	room     int // bytes of cells that may still be read
}

func readWorkbook(name string, data []byte, decimal Mark) ([]*Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("%s is a damaged or unfinished workbook (%w); save it again", name, err)
	}
	w := workbook{parts: map[string]*zip.File{}, room: MaxBytes / 2}
	var size uint64
	for _, f := range archive.File {
		// Package zip fails a part that unpacks to more than it declares.
		if size += min(f.UncompressedSize64, MaxBytes+1); size > MaxBytes {
			return nil, fmt.Errorf("%s unpacks to more than the limit of %d MB; save the sheet as CSV", name, MaxBytes>>20)
		}
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, fmt.Errorf("%s is a zip archive but not an xlsx workbook; unpack it, or save the table as CSV or xlsx", name)
	}
	sheets, err := w.sheets()
	if err != nil {
		return nil, fmt.Errorf("%s: the workbook cannot be read (%w); save the sheet again, as CSV if it is large", name, err)
	}
	for _, s := range sheets {
		s.File, s.decimal = name, decimal
	}
	return sheets, nil
}

func (w *workbook) sheets() ([]*Sheet, error) {
	targets := map[string]string{}
	err := w.walk("xl/_rels/workbook.xml.rels", func(e element) error {
		if target := e.attr("Target"); e.opens("Relationship") && strings.HasPrefix(target, "/") {
			targets[e.attr("Id")] = target[1:]
		} else if e.opens("Relationship") {
			targets[e.attr("Id")] = path.Join("xl", target)
		}
		return nil
	})
	for _, optional := range []error{w.readStrings(), w.readStyles()} {
		if !errors.Is(optional, fs.ErrNotExist) {
			err = errors.Join(err, optional)
		}
	}
	if err != nil {
		return nil, err
	}
	var sheets []*Sheet
	err = w.walk("xl/workbook.xml", func(e element) (err error) {
		if e.opens("workbookPr") {
			w.from1904 = w.from1904 || e.attr("date1904") == "1" || e.attr("date1904") == "true"
		}
		if e.opens("sheet") {
			s := &Sheet{Name: e.attr("name"), Hidden: strings.HasSuffix(e.attr("state"), "idden"), separator: cellBreak}
			part := targets[e.attr("id")]
			s.text, err = w.readCells(part)
			delete(w.parts, strings.ToLower(part)) // so that no part is unpacked twice
			sheets = append(sheets, s)
		}
		return err
	})
	if err == nil && len(sheets) == 0 {
		err = errors.New("it has no sheet")
	}
	return sheets, err
}

func (w *workbook) readStrings() error {
	var text strings.Builder
	phonetic := false
	return w.walk("xl/sharedStrings.xml", func(e element) error {
		switch {
		case e.name == "rPh": // a Japanese cell's reading aid, which is not its text
			phonetic = !e.end
		case e.closes("t") && !phonetic:
			text.Write(e.text)
		case e.closes("si"):
			w.strings = append(w.strings, text.String())
			text.Reset()
			return w.spend(16)
		}
		return nil
	})
}

var (
	literals    = regexp.MustCompile(`"[^"]*"|\\.|[_*].|\[[^\]hms][^\]]*\]|(?i:general|standard)`)
	builtInDate = regexp.MustCompile(`^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$`)
)

func (w *workbook) readStyles() error {
	custom := map[string]bool{}
	inCellStyles := false
	return w.walk("xl/styles.xml", func(e element) error {
		switch id := e.attr("numFmtId"); {
		case e.opens("numFmt"):
			custom[id] = strings.ContainsAny(literals.ReplaceAllString(e.attr("formatCode"), ""), "ydhsYDHS")
		case e.name == "cellXfs":
			inCellStyles = !e.end
		case e.opens("xf") && inCellStyles:
			dated, ok := custom[id]
			w.dated = append(w.dated, dated || !ok && builtInDate.MatchString(id))
		}
		return nil
	})
}

func (w *workbook) spend(n int) error {
	if w.room -= n; w.room < 0 {
		return fmt.Errorf("its cells come to more than the limit of %d MB", MaxBytes>>21)
	}
	return nil
}

// An element is the start or the end of an XML element. An end has the text just before it.
type element struct {
	name  string
	end   bool
	attrs []xml.Attr
	text  []byte
}

func (e element) opens(name string) bool  { return !e.end && e.name == name }
func (e element) closes(name string) bool { return e.end && e.name == name }

func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walk streams one part of the workbook.
func (w *workbook) walk(part string, visit func(element) error) error {
	f := w.parts[strings.ToLower(part)]
	if f == nil {
		return fmt.Errorf("its part %q: %w", part, fs.ErrNotExist)
	}
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	limited := &io.LimitedReader{R: r}
	decoder := xml.NewDecoder(limited)
	var text []byte
	for depth := 0; ; {
		limited.N = maxLine // for each token, which the decoder holds whole
		token, err := decoder.RawToken()
		switch t := token.(type) {
		case xml.StartElement:
			text, depth = text[:0], depth+1
			err = visit(element{name: t.Name.Local, attrs: t.Attr})
		case xml.CharData:
			text = append(text, t...)
		case xml.EndElement:
			err = visit(element{name: t.Name.Local, end: true, text: text})
			text, depth = text[:0], depth-1
		}
		switch {
		case limited.N <= 0 || len(text) > maxLine:
			return fmt.Errorf("a cell is longer than the limit of %d MB", maxLine>>20)
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("its part %q is cut short", part)
		case err != nil:
			return err
		}
	}
}
