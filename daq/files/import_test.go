package files

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/text/encoding/htmlindex"

	"rigd/analysis/units"
	"rigd/daq/files/export"
	"rigd/daq/record"
	"rigd/daq/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var tensile = Options{Test: "tensile", Labels: record.Labels{Series: "s"}}

func openStore(t testing.TB) *store.Store {
	s := must(store.Open(t.TempDir()))
	t.Cleanup(func() { must(0, s.Close()) })
	return s
}

const header = "Time (s),Load (kN),Extension (mm)\n"

// pullRows writes rows of a made-up test that rises to a peak at row 100 and then breaks.
func pullRows(peak float64, from, to int) string {
	var b strings.Builder
	for i := from; i < to; i++ {
		force := peak * float64(i) / 100
		if i > 100 {
			force = 0
		}
		fmt.Fprintf(&b, "%.1f,%.4f,%.2f\n", float64(i)/10, force, float64(i)/20)
	}
	return b.String()
}

func pullFile(peak float64) string { return header + pullRows(peak, 0, 140) }

// TestRealFiles reads the files of real machines, as they are and saved again
// in other ways, against the peaks in their index.
func TestRealFiles(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "curves")
	index, err := os.ReadFile(filepath.Join(dir, "INDEX.tsv"))
	if err != nil {
		t.Skip("the files of real machines are not beside the checkout")
	}
	for _, line := range strings.Split(strings.TrimSpace(string(index)), "\n")[1:] {
		entry := strings.Split(line, "\t")
		name, encoding, peaks := entry[0], entry[6], []string{entry[10]}
		if m := regexp.MustCompile(`peaks \(N\): ([\d., ]+)\. `).FindStringSubmatch(entry[13]); m != nil {
			peaks = strings.Split(m[1], ", ")
		}
		data := must(os.ReadFile(filepath.Join(dir, name)))
		versions := map[string][]byte{"as it is": data}
		if encoding != "xlsx" {
			resave(versions, data, encoding, entry[7])
		}
		for version, data := range versions {
			f, err := Read(name, bytes.NewReader(data), tensile)
			if err != nil || len(f.Specimens) != len(peaks) {
				t.Errorf("%s, %s: got %v, want %d specimens", name, version, err, len(peaks))
				continue
			}
			for i, s := range f.Specimens {
				if got, want := s.Run.Results["peak_force"].Value, must(strconv.ParseFloat(peaks[i], 64)); math.Abs(got-want) > 5e-7*want {
					t.Errorf("%s, %s: specimen %d peaks at %v N, want %v", name, version, i+1, got, want)
				}
			}
			if end := f.Specimens[0].Run.End; strings.HasPrefix(entry[11], "yes") && end != record.Break {
				t.Errorf("%s, %s: ends in %s, want a break", name, version, end)
			}
		}
	}
}

func resave(versions map[string][]byte, data []byte, encoding, separator string) {
	if page, ok := map[string]string{"cp1252": "windows-1252", "cp932": "shift_jis"}[strings.Split(encoding, ",")[0]]; ok {
		data = must(must(htmlindex.Get(page)).NewDecoder().Bytes(data))
	}
	r := csv.NewReader(bytes.NewReader(data))
	if r.FieldsPerRecord, r.LazyQuotes = -1, true; separator != "comma" {
		r.Comma = '\t'
	}
	var european strings.Builder
	for _, row := range must(r.ReadAll()) {
		for i, cell := range row {
			if _, err := strconv.ParseFloat(strings.ReplaceAll(cell, ",", ""), 64); err == nil && r.Comma == ',' {
				row[i] = strings.NewReplacer(",", ".", ".", ",").Replace(cell)
			}
		}
		european.WriteString(strings.Join(row, ";") + "\r")
	}
	versions["with semicolons and decimal commas in UTF-16"] = must(must(htmlindex.Get("utf-16le")).NewEncoder().Bytes([]byte(european.String())))
}

func TestAFileIsStoredOnceWithItsOriginal(t *testing.T) {
	s, text := openStore(t), "Width,20,mm\n"+pullFile(2)
	runs, added, err := must(Read("dir/a.csv", strings.NewReader(text), tensile)).Store(t.Context(), s)
	if err != nil || !added {
		t.Fatal(added, err)
	}
	run := must(s.Run(t.Context(), runs[0].ID))
	if run.Results["strength"].Value != 100 || run.End != record.Break || !run.Included || run.Name != "a" || run.File.Name != "a.csv" || !run.File.Undated || run.Samples["force"] != 140 {
		t.Errorf("got %+v", run)
	}
	var original strings.Builder
	if must(0, s.Original(t.Context(), run.File.SHA256, &original)); original.String() != text {
		t.Error("the original has changed")
	}
	again, added, err := must(Read("b.csv", strings.NewReader(text), tensile)).Store(t.Context(), s)
	if err != nil || added || again[0].ID != run.ID {
		t.Errorf("the second import gave %v, %v", added, err)
	}
	twin := must(Read("c.csv", strings.NewReader(text+"\n"), tensile))
	if _, _, err := twin.Store(t.Context(), s); err != nil || len(twin.Warnings) != 1 || !strings.Contains(twin.Warnings[0], run.ID) {
		t.Errorf("a file saved again gave %q, %v", twin.Warnings, err)
	}
}

func TestSetOutranksTheFile(t *testing.T) {
	o := tensile
	o.Set = map[string]units.Quantity{"width": {Value: 4, Unit: "cm"}}
	f := must(Read("a", strings.NewReader("Width,20,mm\n"+pullFile(2)), o))
	if got := f.Specimens[0].Run.Results["strength"].Value; got != 50 || len(f.Warnings) != 1 {
		t.Errorf("got %v N/mm, and %q", got, f.Warnings)
	}
}

func TestOwnExportComesBackTheSame(t *testing.T) {
	first := must(Read("a", strings.NewReader(pullFile(math.Pi)), tensile)).Specimens[0]
	write := func(s Specimen, o export.Options) []byte {
		var out bytes.Buffer
		must(0, export.Curve(&out, &s.Run, s.Samples, o))
		return out.Bytes()
	}
	for _, format := range []export.Format{export.CSV, export.XLSX} {
		f := must(Read("b", bytes.NewReader(write(first, export.Options{Format: format, Raw: true})), tensile))
		if plain := (export.Options{Format: export.CSV}); len(f.Specimens) != 1 || len(f.Warnings) > 0 || !slices.Equal(write(f.Specimens[0], plain), write(first, plain)) {
			t.Errorf("%s: the curve has changed; %q", format, f.Warnings)
		}
	}
}

// BenchmarkImport takes a million rows of three columns from bytes to a durable
// run with its results. The baseline only parses them, with the standard library.
func BenchmarkImport(b *testing.B) {
	const rows = 1_000_000
	data := []byte(header)
	for i := range rows {
		force := float64(i)/1e5 + float64(i*7919%101)/1e4
		if i > rows-5000 {
			force = 0
		}
		data = fmt.Appendf(data, "%.3f,%.5f,%.4f\n", float64(i)/1000, force, float64(i)/5e4)
	}
	b.Run("stored", func(b *testing.B) {
		s := openStore(b)
		for b.Loop() {
			data = append(data, '\n') // a file that the store has not seen
			if _, added, err := must(Read("a", bytes.NewReader(data), tensile)).Store(b.Context(), s); !added {
				b.Fatal(err)
			}
		}
		b.ReportMetric(rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
	})
	b.Run("baseline", func(b *testing.B) {
		for b.Loop() {
			r := csv.NewReader(bytes.NewReader(data[len(header):]))
			r.ReuseRecord = true
			for range rows {
				for _, cell := range must(r.Read()) {
					must(strconv.ParseFloat(cell, 64))
				}
			}
		}
		b.ReportMetric(rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
	})
}
