package grid

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
)

func TestNumbersAgreeWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50000 {
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(24)-12))
		text := strconv.FormatFloat(v, "feE"[random.IntN(3)], random.IntN(20)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		point, f := Point.parse(text)
		comma, g := Comma.parse(strings.ReplaceAll(text, ".", ","))
		if point != want || comma != want || f == 0 || g == 0 {
			t.Fatalf("%s reads as %v, and with a comma as %v", text, point, comma)
		}
	}
}

func TestWhatIsNoNumber(t *testing.T) {
	for _, cell := range strings.Split("|-|.|+|e5|-.e5|1e|1e+|1e5x|1e999|0x10|1_000|Inf|NaN|1.2.3|1,23,4|12 34|1,234 567,890.1|--1|1-2|1.5x|2024-01-05|15.05.22", "|") {
		if IsNumber(cell) {
			t.Errorf("%q passes for a number", cell)
		}
	}
}

func TestHeadings(t *testing.T) {
	for cell, want := range map[string]string{
		"Load (KN)": "Load|kN", "Strain (gauge 1) [%]": "Strain (gauge 1)|%", "Сила, кгс": "Сила|kgf", "speed_mm_s": "speed|mm/s",
		"force_N_mm": "force|N/mm", "Load k N": "Load|kN", "Load m N": "Load m N|", "Stress (mPa)": "Stress (mPa)|", "Stress (N/mm²)": "Stress|N/mm²",
		"strength (N/5cm)": "strength|N/5cm", "Channel (V1)": "Channel (V1)|", "変位（㎜）": "変位|mm",
		"Load (1000 N)": "Load (1000 N)|", "Load(x10 N)": "Load(x10 N)|", "Load [10^3 N]": "Load [10^3 N]|", "Load (kilo N)": "Load (kilo N)|", "Load 2 N": "Load 2|N",
	} {
		if h := SplitHeading(cell); h.Name+"|"+h.Unit != want {
			t.Errorf("%s: got %+v, want %s", cell, h, want)
		}
	}
}

func TestAStreamThatBreaksOffIsNotAFile(t *testing.T) {
	text := strings.Repeat("1.5\n", 100000)
	if got, err := ReadAll("f", iotest.HalfReader(strings.NewReader(text))); err != nil || string(got) != text {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
	if _, err := ReadAll("f", io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
}

// workbookOf wraps a sheet's rows in the least that makes a workbook. One more part claims to unpack to a size.
func workbookOf(t testing.TB, rows string, claimed uint64) []byte {
	var buf bytes.Buffer
	archive := zip.NewWriter(&buf)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="a" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Target="s.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst><si><r><t>F</t></r><r><t>max</t></r><rPh><t>x</t></rPh></si></sst>`,
		"xl/styles.xml":              `<s><numFmt numFmtId="164" formatCode="0.0&quot; days&quot;"/><cellXfs><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></s>`,
		"xl/s.xml":                   "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.WriteString(w, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/media/big", Method: zip.Deflate, UncompressedSize64: claimed})
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return buf.Bytes()
}

const someCells = `<row r="3"><c r="B3" t="s"><v>0</v></c><c s="0"><v>44182.5</v></c><c s="1"><v>44182.5</v></c><c r="F3"><f>A1</f></c></row>`

func TestWorkbookCells(t *testing.T) {
	f, err := Parse("f", workbookOf(t, someCells, 0), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got string
	for row, err := range f.Sheets[0].Rows() {
		if err != nil {
			t.Fatal(err)
		}
		got += strconv.Itoa(row.Line) + ":" + strings.Join(row.Cells, "|")
	}
	if got != "3:|Fmax|44182.5|2020-12-17 12:00:00||#UNCALCULATED!" {
		t.Errorf("got %s", got)
	}
}

func TestWorkbookRefusals(t *testing.T) {
	for want, data := range map[string][]byte{
		"unpacks to more than the limit": workbookOf(t, "", 1<<40),
		"cut short":                      workbookOf(t, "<row><c>", 0),
		"row 2000000 follows":            workbookOf(t, `<row r="2000000"/>`, 0),
		"out of place":                   workbookOf(t, `<row><c r="ZZZZ1"/></row>`, 0),
		"is missing":                     workbookOf(t, `<row><c t="s"><v>7</v></c></row>`, 0),
		"a cell is longer":               workbookOf(t, "<row><c><v>"+strings.Repeat("1", 2<<20)+"</v></c></row>", 0),
	} {
		if _, err := Parse("f", data, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(someCells)
	f.Fuzz(func(t *testing.T, rows string) {
		file, err := Parse("f", workbookOf(t, rows, 0), Options{})
		if err != nil {
			return
		}
		last := 0
		for row, err := range file.Sheets[0].Rows() {
			if err == nil && (row.Line <= last || row.Filled() == 0) {
				t.Fatalf("line %d follows %d, with %q", row.Line, last, row.Cells)
			}
			last = row.Line
		}
	})
}
