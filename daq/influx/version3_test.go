package influx

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// A version3 gives a real server the ways of InfluxDB 3 Core that its source and
// documentation describe. No such server has been run.
type version3 struct {
	fileLimit int

	mu      sync.Mutex
	written map[string]bool           // the points of the measurement "run"
	files   map[string]map[int64]bool // by measurement: the blocks of 10 minutes that hold data
	refused int                       // queries over the file limit
}

const fileSpan = int64(10 * time.Minute)

func newVersion3(fileLimit int) *version3 {
	v := &version3{fileLimit: fileLimit}
	v.empty()
	return v
}

func (v *version3) empty() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.written, v.files = map[string]bool{}, map[string]map[int64]bool{}
}

func (v *version3) before(t testing.TB, db *influxtest.Server) *proxy {
	p := newProxy(t, db)
	p.version, p.always = "3.7.0", v.serve
	p.rewrite = func(body []byte) []byte {
		if bytes.HasPrefix(body, []byte(`{"results"`)) && !bytes.Contains(body, []byte(`"series":[`)) && !bytes.Contains(body, []byte(`"error"`)) {
			return nil // from 3.7, no rows are no body
		}
		return body
	}
	return p
}

var (
	timeBound       = regexp.MustCompile(`time ([<>])= (-?\d+)\b`)
	fromMeasurement = regexp.MustCompile(`FROM "?(\w+)`)
	stringLiteral   = regexp.MustCompile(`'(\\.|[^'\\])*'`)
)

func (v *version3) serve(w http.ResponseWriter, r *http.Request) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	form := r.URL.Query()
	q := form.Get("q")
	switch {
	case isWrite(r):
		return v.write(w, r)
	case r.URL.Path != "/query" && r.URL.Path != "/ping":
		http.NotFound(w, r)
	case strings.HasPrefix(q, "DELETE"):
		http.Error(w, "This feature is not implemented: DELETE", http.StatusMethodNotAllowed)
	case strings.Contains(strings.Join(stringLiteral.FindAllString(q, -1), ""), `"`):
		http.Error(w, "error in InfluxQL statement: parsing error", http.StatusBadRequest)
	case v.filesOf(q) > v.fileLimit:
		v.refused++
		http.Error(w, fmt.Sprintf("External error: Query would scan %d Parquet files, exceeding the file limit.", v.fileLimit), http.StatusInternalServerError)
	default:
		form.Set("q", strings.ReplaceAll(q, `\b`, "b")) // it drops the backslash
		r.URL.RawQuery = form.Encode()
		return false
	}
	return true
}

// write keeps the first version of each run's point, which is the worst that 3.x may do.
func (v *version3) write(w http.ResponseWriter, r *http.Request) bool {
	body, _ := io.ReadAll(r.Body)
	var kept strings.Builder
	for line := range strings.Lines(string(body)) {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		measurement, _, _ := strings.Cut(words[0], ",")
		at, _ := strconv.ParseInt(words[len(words)-1], 10, 64)
		if v.files[measurement] == nil {
			v.files[measurement] = map[int64]bool{}
		}
		v.files[measurement][at/fileSpan] = true
		if key := fmt.Sprint(words[0], at); measurement != "run" || !v.written[key] {
			v.written[key] = true
			kept.WriteString(line)
		}
	}
	if kept.Len() == 0 {
		w.WriteHeader(http.StatusNoContent)
		return true
	}
	r.Body, r.ContentLength = io.NopCloser(strings.NewReader(kept.String())), int64(kept.Len())
	return false
}

func (v *version3) filesOf(q string) (n int) {
	bounds := map[string]int64{">": math.MinInt64, "<": math.MaxInt64}
	for _, m := range timeBound.FindAllStringSubmatch(q, -1) {
		bounds[m[1]], _ = strconv.ParseInt(m[2], 10, 64)
	}
	if m := fromMeasurement.FindStringSubmatch(q); m != nil {
		for file := range v.files[m[1]] {
			if file >= bounds[">"]/fileSpan && file <= bounds["<"]/fileSpan {
				n++
			}
		}
	}
	return n
}

func TestVersion3KeepsAnOldPointAndLimitsQueries(t *testing.T) {
	const name = `2" webbing`
	db, v := influxtest.New(t), newVersion3(3)
	c := v.before(t, db).Influx
	bench, desk := newComputer(t, "bench-1", c), newComputer(t, "desk", c)
	for i := range 12 {
		f := strip(t, 30*i, "bench-1", 400)
		f.Run.Series = name
		bench.keep(f)
	}
	// This run's point is first written while it records, and its curve fills six files.
	long := endedRun(500)
	long.Series, long.State, long.End, long.Channels = name, record.Recording, "", long.Channels[:1]
	var force record.Block
	for i := range int64(60) {
		force.Append(long.Started.UnixNano()+i*int64(time.Minute), float64(i))
	}
	must(t, bench.store.Write(t.Context(), func(tx *store.Tx) error { return tx.Create(&long) }))
	bench.drain()
	must(t, bench.store.Write(t.Context(), func(tx *store.Tx) error { return tx.Append(long.ID, "force", force) }))
	must(t, bench.store.Write(t.Context(), func(tx *store.Tx) error { return conclude(tx, long.ID, record.Break) }))
	bench.drain()
	desk.change(review.Reviewer.Exclude, long.ID[6:], "jaw break")

	if p := db.Query(fmt.Sprintf(`SELECT state FROM run WHERE run = '%s'`, long.ID)); p[0]["state"] != record.Recording {
		t.Fatalf("the point was overwritten, so this test shows nothing: %v", p)
	}
	for _, source := range []record.Source{newReader(t, c), bench.lab(), desk.lab()} {
		runs, err := source.Runs(t.Context(), record.Query{Series: name})
		if err != nil || len(runs) != 13 || runs[12].State != record.Ended || runs[12].Reason != "jaw break" {
			t.Fatalf("%T: %d runs, %v", source, len(runs), err)
		}
		if got, err := readAll(source.Samples(t.Context(), &runs[12]), "force", record.Whole); err != nil || got.Len() != 60 {
			t.Errorf("%T: %d samples, %v", source, got.Len(), err)
		}
		if newest, err := source.Runs(t.Context(), record.Query{Newest: true, Limit: 2}); err != nil || asJSON(newest) != asJSON(runs[11:]) {
			t.Errorf("%T: the newest are %v, %v", source, ids(newest), err)
		}
	}
	must(t, desk.mirror.readSeries(t.Context(), name, &scanState{}))
	bench.expectVerified()
	again := newComputer(t, "bench-1", c)
	if r, err := again.Restore(t.Context(), false, nil); err != nil || r.Runs != 13 || r.Samples != 12*260+60 {
		t.Errorf("restored %+v, %v", r, err)
	}
	if again.expectVerified(); v.refused == 0 {
		t.Error("no query met the file limit")
	}
}

// flushEvery has a proxy answer each write at the next tick of a clock, as 3 Core does.
func flushEvery(interval time.Duration) fault {
	return func(_ http.ResponseWriter, r *http.Request) bool {
		if isWrite(r) {
			time.Sleep(time.Until(time.Now().Truncate(interval).Add(interval)))
		}
		return false
	}
}

func TestBatchesGrowOnAServerThatWaitsToAnswer(t *testing.T) {
	p := newProxy(t, influxtest.New(t))
	sizes := make(chan int64, 10)
	p.set(func(w http.ResponseWriter, r *http.Request) bool {
		n, _ := io.Copy(io.Discard, r.Body)
		sizes <- n
		time.Sleep(slowWrite)
		w.WriteHeader(http.StatusNoContent)
		return true
	})
	w := newBench(t, p.Influx).writer
	for range 3 {
		must(t, w.write(t.Context(), time.Minute, strings.Repeat("x", w.batchLimit())))
	}
	if first, _, last := <-sizes, <-sizes, <-sizes; last < 4*first || last > 10e6 {
		t.Errorf("batches went from %d to %d bytes", first, last)
	}
}

// BenchmarkDrainWithSlowAnswers sends a backlog to a server that answers once a second.
func BenchmarkDrainWithSlowAnswers(b *testing.B) {
	const lines = 400_000
	db := influxtest.New(b)
	p := newProxy(b, db)
	p.set(flushEvery(time.Second))
	bench := newBench(b, p.Influx)
	bench.intervals = defaultIntervals
	bench.addRun(0, lines)
	for b.Loop() {
		db.Empty()
		bench.drain()
	}
	b.ReportMetric(float64(lines*b.N)/b.Elapsed().Seconds(), "lines/s")
}

// cloud has InfluxDB 2 find no bucket for InfluxQL until a DBRP mapping is made.
func cloud(t *testing.T, db *influxtest.Server, mayMap bool) *proxy {
	p := newProxy(t, db)
	p.version = "2026-01-12T10:00:00Z"
	p.set(func(w http.ResponseWriter, r *http.Request) bool {
		switch {
		case r.URL.Path == "/query":
			fmt.Fprint(w, `{"results":[{"statement_id":0,"error":"database not found: rigd"}]}`)
			return true
		case r.URL.Path == "/api/v2/dbrps" && !mayMap:
			http.Error(w, `{"code":"unauthorized","message":"write:orgs/1/dbrp is unauthorized"}`, http.StatusUnauthorized)
			return true
		case r.URL.Path == "/api/v2/dbrps":
			p.set(nil)
		}
		return false
	})
	return p
}

func TestACloudBucketIsMappedOrTheErrorSaysSo(t *testing.T) {
	db := influxtest.New(t)
	db.Only(2)
	c := cloud(t, db, false).Influx
	if _, err := newReader(t, c).Runs(t.Context(), record.Query{}); !strings.Contains(fmt.Sprint(err), "DBRP mapping") {
		t.Errorf("with no mapping: %v", err)
	}
	expectFindings(t, c, "dbrp failed", "influx v1 dbrp create --bucket-id", "write ok")

	c = cloud(t, db, true).Influx
	b := newBench(t, c)
	b.addRun(0, 10)
	b.drain()
	var listed struct{ Content []struct{ Virtual bool } }
	db.API(http.MethodGet, "/api/v2/dbrps?org=lab&db=rigd", "", &listed)
	if runs, err := newReader(t, c).Runs(t.Context(), record.Query{}); err != nil || len(runs) != 1 || listed.Content[0].Virtual {
		t.Errorf("%d runs, %v; mappings: %+v", len(runs), err, listed)
	}
}
