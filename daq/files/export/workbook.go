package export

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"time"
)

// sheetRows is Excel's limit. A longer table goes on in further sheets.
const sheetRows = 1 << 20

const (
	schemas     = "http://schemas.openxmlformats.org/"
	mainSchema  = schemas + "spreadsheetml/2006/main"
	linkSchema  = schemas + "officeDocument/2006/relationships"
	contentType = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// A workbook is an xlsx file (ECMA-376, part 1) being written. It is written
// here because excelize builds the whole archive in memory before it sends any.
type workbook struct {
	zip    *zip.Writer
	out    *bufio.Writer // to the open part; it keeps its first error for Flush
	sheets []string
}

func (t *table) writeWorkbook(w io.Writer, rowsPerSheet int) error {
	book := &workbook{zip: zip.NewWriter(w), out: bufio.NewWriterSize(nil, bufferSize)}
	book.zip.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed)
	})
	if err := book.add(t, rowsPerSheet); err != nil {
		return err
	}
	if t.about != nil {
		if err := book.add(t.about, rowsPerSheet); err != nil {
			return err
		}
	}
	return book.close()
}

func (b *workbook) openPart(name string) error {
	if err := b.out.Flush(); err != nil {
		return err
	}
	part, err := b.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
	if err != nil {
		return err
	}
	b.out.Reset(part)
	_, err = b.out.WriteString(xml.Header)
	return err
}

func (b *workbook) add(t *table, rowsPerSheet int) error {
	const end = "</sheetData></worksheet>"
	letters := make([]string, len(t.columns))
	for i := range letters {
		for n := i + 1; n > 0; n = (n - 1) / 26 {
			letters[i] = string(rune('A'+(n-1)%26)) + letters[i]
		}
	}
	if err := b.openSheet(t, t.name, letters); err != nil {
		return err
	}
	var line []byte
	at, sheets := 1, 1
	for row, err := range t.rows {
		if at++; err == nil && at > rowsPerSheet {
			at, sheets = 2, sheets+1
			fmt.Fprint(b.out, end)
			err = b.openSheet(t, fmt.Sprint(t.name, " ", sheets), letters)
		}
		if err == nil {
			line = appendSheetRow(line[:0], at, letters, t.columns, row)
			_, err = b.out.Write(line)
		}
		if err != nil {
			return err
		}
	}
	_, err := b.out.WriteString(end)
	return err
}

// openSheet starts a sheet with the table's header, frozen at the top.
func (b *workbook) openSheet(t *table, name string, letters []string) error {
	b.sheets = append(b.sheets, name)
	if err := b.openPart(fmt.Sprintf("xl/worksheets/sheet%d.xml", len(b.sheets))); err != nil {
		return err
	}
	columns, header := make([]column, len(t.columns)), make([]cell, len(t.columns))
	for i, c := range t.columns {
		columns[i].kind, header[i].text = text, c.heading()
	}
	_, err := fmt.Fprintf(b.out, `<worksheet xmlns="%s"><sheetViews><sheetView workbookViewId="0">`+
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`+
		`<cols><col min="1" max="%d" width="20" customWidth="1"/></cols><sheetData>%s`,
		mainSchema, len(columns), appendSheetRow(nil, 1, letters, columns, header))
	return err
}

// Excel reads "_x000D_" in text as a character's code, unless its "_" is coded too.
var looksCoded = regexp.MustCompile(`_(x[0-9A-Fa-f]{4})`)

// appendSheetRow writes text as inline strings, which are never formulas.
func appendSheetRow(b []byte, at int, letters []string, columns []column, row []cell) []byte {
	var digits [20]byte
	r := strconv.AppendInt(digits[:0], int64(at), 10)
	b = append(append(append(b, `<row r="`...), r...), `">`...)
	for i, c := range row {
		kind := columns[i].kind
		if kind == text && c.text == "" || math.IsNaN(c.number) {
			continue
		}
		b = append(append(append(b, `<c r="`...), letters[i]...), r...)
		switch kind {
		case text:
			escaped := bytes.NewBuffer(append(b, `" t="inlineStr"><is><t xml:space="preserve">`...))
			xml.Escape(escaped, []byte(looksCoded.ReplaceAllString(c.text, "_x005F_$1")))
			b = append(escaped.Bytes(), "</t></is></c>"...)
		case truth:
			b = append(appendNumber(append(b, `" t="b"><v>`...), c.number), "</v></c>"...)
		case number:
			b = append(appendNumber(append(b, `"><v>`...), c.number), "</v></c>"...)
		}
	}
	return append(b, "</row>"...)
}

// close writes the parts that list the sheets, now that their number is known.
func (b *workbook) close() error {
	var sheets, links, types string
	for i, name := range b.sheets {
		sheets += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, name, i+1)
		links += fmt.Sprintf(`<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, linkSchema)
		types += fmt.Sprintf(`<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, i+1, contentType)
	}
	const relationships = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	for _, part := range [][2]string{
		{"xl/workbook.xml", `<workbook xmlns="` + mainSchema + `" xmlns:r="` + linkSchema + `"><bookViews><workbookView/></bookViews><sheets>` + sheets + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relationships + links + `</Relationships>`},
		{"_rels/.rels", relationships + `<Relationship Id="rId1" Type="` + linkSchema + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` + types + `</Types>`},
	} {
		if err := b.openPart(part[0]); err != nil {
			return err
		}
		fmt.Fprint(b.out, part[1])
	}
	if err := b.out.Flush(); err != nil {
		return err
	}
	return b.zip.Close()
}
