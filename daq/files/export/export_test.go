package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"rigd/analysis/units"
	"rigd/daq/record"
)

var formats = []Format{CSV, XLSX, Parquet, JSON}

func testRun() *record.Run {
	return &record.Run{ID: "r1", Started: time.Unix(1700000000, 0).UTC(), Included: true, Channels: []record.Channel{
		{Name: "force", Unit: "N", Polynomial: []float64{0, 2}, Tare: 1},
		{Name: "displacement", Unit: "mm", Polynomial: []float64{0, 1}},
	}}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// readBack reads a file with other people's code, and gives its rows as text, header first.
func readBack(f Format, data []byte) (rows [][]string) {
	switch f {
	case CSV:
		return must(csv.NewReader(bytes.NewReader(data)).ReadAll())
	case XLSX:
		book := must(excelize.OpenReader(bytes.NewReader(data)))
		rows = must(book.GetRows(book.GetSheetName(0), excelize.Options{RawCellValue: true}))
		for i, row := range rows {
			rows[i] = append(row, make([]string, len(rows[0])-len(row))...)
		}
	case JSON:
		var file struct {
			Columns []column
			Rows    [][]any
		}
		must(0, json.Unmarshal(data, &file))
		rows = make([][]string, 1+len(file.Rows))
		for _, c := range file.Columns {
			rows[0] = append(rows[0], c.heading())
		}
		for i, row := range file.Rows {
			for _, v := range row {
				rows[i+1] = append(rows[i+1], strings.TrimPrefix(fmt.Sprint(v), "<nil>"))
			}
		}
	case Parquet:
		r := parquet.NewReader(bytes.NewReader(data))
		rows = [][]string{slices.Concat(r.Schema().Columns()...)}
		for row := make([]parquet.Row, 1); ; {
			if n, _ := r.ReadRows(row); n == 0 {
				return rows
			}
			var cells []string
			for _, v := range row[0] {
				text := strings.TrimPrefix(v.String(), "<null>")
				if v.Kind() == parquet.Double {
					text = fmt.Sprint(v.Double())
				}
				cells = append(cells, text)
			}
			rows = append(rows, cells)
		}
	}
	return rows
}

func TestCurveAsCSV(t *testing.T) {
	run := testRun()
	at := run.Started.UnixNano()
	samples := record.InMemory(map[string]record.Block{
		"force":        {Times: []int64{at, at + 1e6}, Raw: []float64{1, 10.25}},
		"displacement": {Times: []int64{at, at + 2500e6}, Raw: []float64{0, -0.00005}},
	})
	var out strings.Builder
	must(0, Curve(&out, run, samples, Options{Format: CSV, Raw: true}))
	const want = "time (s),force (N),displacement (mm),force_raw,displacement_raw\n0,1,0,1,0\n0.001,19.5,,10.25,\n2.5,,-0.00005,,-0.00005\n"
	if out.String() != want {
		t.Errorf("got\n%s", out.String())
	}
}

func TestValuesReadBackExactly(t *testing.T) {
	run, random := testRun(), rand.New(rand.NewPCG(1, 2))
	var force, displacement record.Block
	for i := range int64(1500) {
		force.Append(run.Started.UnixNano()+i*1e6, 3)
		if i%3 != 0 {
			displacement.Append(force.Times[i], random.NormFloat64()*math.Pow(10, float64(random.IntN(60)-30)))
		}
	}
	for _, f := range formats {
		var out bytes.Buffer
		must(0, Curve(&out, run, record.InMemory(map[string]record.Block{"force": force, "displacement": displacement}), Options{Format: f}))
		rows := readBack(f, out.Bytes())
		var got []float64
		for _, row := range rows[1:] {
			if row[2] != "" {
				got = append(got, must(strconv.ParseFloat(row[2], 64)))
			}
		}
		header := "time (s),force (N),displacement (mm)"
		if f == Parquet {
			header = "time_s,force_N,displacement_mm"
		}
		if strings.Join(rows[0], ",") != header || len(rows) != 1501 || rows[1500][0] != "1.499" || rows[1][1] != "5" || !slices.Equal(got, displacement.Raw) {
			t.Errorf("%s: %d rows under %q, ending in %q", f, len(rows), rows[0], rows[len(rows)-1])
		}
	}
}

func TestNamesStayText(t *testing.T) {
	names := []string{`=1+1`, `@SUM(A1)`, `-2`, `a "b", c\d`, `<b>&amp;</b>`, `经向;=1`, `_x0041_`}
	var runs []record.Run
	for i, name := range names {
		run := testRun()
		run.Name, run.Specimen = name, map[string]units.Quantity{"width": {Value: 1, Unit: "in"}}
		if i > 0 {
			run.Results = map[string]units.Quantity{"strength": {Value: 406.2, Unit: "N/mm"}}
		}
		runs = append(runs, *run)
	}
	for _, f := range formats {
		var out bytes.Buffer
		must(0, Results(&out, "s", runs, f))
		rows := readBack(f, out.Bytes())
		for i, want := range names {
			if f == CSV && i < 3 {
				want = "'" + want
			}
			if got := rows[i+1][2]; got != want {
				t.Errorf("%s: got the name %q, want %q", f, got, want)
			}
		}
		if got := strings.Join(rows[1][16:], ",") + " " + strings.Join(rows[2][16:], ","); got != "25.4, 25.4,406.2" {
			t.Errorf("%s: got %s under %q", f, got, rows[0][16:])
		}
		if f == XLSX {
			if formula := must(must(excelize.OpenReader(&out)).GetCellFormula("results", "C2")); formula != "" {
				t.Errorf("the name became the formula %q", formula)
			}
		}
	}
}

func TestLongTableGoesOnInFurtherSheets(t *testing.T) {
	runs := make([]record.Run, 5)
	for i := range runs {
		runs[i].ID = strconv.Itoa(i)
	}
	var out bytes.Buffer
	must(0, resultsTable(runs).writeWorkbook(&out, 3))
	book := must(excelize.OpenReader(&out))
	var got []string
	for _, sheet := range book.GetSheetList() {
		got = append(append(got, sheet+":"), must(book.GetCols(sheet))[0]...)
	}
	if want := "results: id 0 1 results 2: id 2 3 results 3: id 4"; strings.Join(got, " ") != want {
		t.Errorf("got %q", got)
	}
}

// noise yields n samples a channel without holding them, then the error if there is one.
func noise(run *record.Run, n int, err error, each func()) record.Samples {
	return func(string, record.Span) iter.Seq2[record.Block, error] {
		return func(yield func(record.Block, error) bool) {
			var b record.Block
			for i := range n {
				if b.Append(run.Started.UnixNano()+int64(i)*1e6, float64(i*7919%100003)/10); b.Len() == 1<<15 || i == n-1 {
					if each(); !yield(b, nil) {
						return
					}
					b.Reset()
				}
			}
			if err != nil {
				yield(record.Block{}, err)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestFailuresAreReported(t *testing.T) {
	run, damaged := testRun(), errors.New("damaged")
	for _, f := range formats {
		if err := Curve(io.Discard, run, noise(run, 10, damaged, func() {}), Options{Format: f}); !errors.Is(err, damaged) {
			t.Errorf("%s: got %v from a damaged store", f, err)
		}
		if err := Curve(fullDisk{}, run, noise(run, 10, nil, func() {}), Options{Format: f}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s: got %v from a full disk", f, err)
		}
	}
}

// BenchmarkExport writes 10 million rows of two channels, and reports the most
// memory that the heap had from the system meanwhile.
func BenchmarkExport(b *testing.B) {
	const rows = 10_000_000
	for _, f := range formats {
		b.Run(string(f), func(b *testing.B) {
			var stats runtime.MemStats
			var most uint64
			run := testRun()
			samples := noise(run, rows, nil, func() {
				runtime.ReadMemStats(&stats)
				most = max(most, stats.HeapSys-stats.HeapReleased)
			})
			for b.Loop() {
				must(0, Curve(io.Discard, run, samples, Options{Format: f}))
			}
			b.ReportMetric(float64(most)/1e6, "peak-MB")
			b.ReportMetric(rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
