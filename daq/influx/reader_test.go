package influx

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
)

func putRuns(t testing.TB, db *influxtest.Server, runs ...record.Run) {
	t.Helper()
	var lines []string
	for _, run := range runs {
		p, err := newRunPoint(run, nil)
		must(t, err)
		lines = append(lines, p.line())
	}
	db.Write(lines...)
}

func ids(runs []record.Run) []string {
	out := []string{}
	for _, run := range runs {
		out = append(out, run.ID)
	}
	return out
}

func TestQueriesSelectWhatTheyWouldLocally(t *testing.T) {
	db := influxtest.New(t)
	var runs []record.Run
	for i := range 30 {
		run := endedRun(i)
		run.Started = epoch.Add(time.Duration(i/2) * 48 * time.Hour) // pairs share an instant, over several shards
		run.Labels = record.Labels{Series: fmt.Sprint("s", i%2), Batch: fmt.Sprint("b", i%3), Condition: fmt.Sprint("c", i%4), Operator: fmt.Sprint("o", i%5)}
		run.Rig, run.Bench, run.Included = fmt.Sprint("r", i%3), fmt.Sprint("pc", i%4), i%7 != 0
		if i%6 == 0 {
			run.Test, run.End, run.Flags = "friction", record.Travel, []string{"grip slip", "spike"}
			run.Results = map[string]units.Quantity{"mu_static": {Value: 1e-7 * float64(i-6)}}
		}
		runs = append(runs, run)
	}
	putRuns(t, db, runs...)
	r := newReader(t, db.Influx)
	no, inf := false, math.Inf(1)
	for _, c := range []struct {
		q    record.Query
		want int
	}{
		{record.Query{}, 30},
		{record.Query{Series: "s1", Batch: "b0"}, 5},
		{record.Query{Series: "none"}, 0},
		{record.Query{Rig: "r1"}, 10},
		{record.Query{Test: "friction"}, 5},
		{record.Query{Condition: "c1", Operator: "o1"}, 2},
		{record.Query{Bench: "pc3"}, 7},
		{record.Query{End: record.Travel}, 5},
		{record.Query{Flag: "grip slip"}, 5},
		{record.Query{Flag: "slip"}, 0},
		{record.Query{Included: &no}, 5},
		{record.Query{Since: runs[4].Started, Until: runs[8].Started}, 4},
		{record.Query{Since: time.Date(1, 2, 3, 0, 0, 0, 0, time.UTC), Until: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}, 30},
		{record.Query{Ranges: []record.Range{{Result: "strength", Min: 401, Max: 403.5}}}, 3},
		{record.Query{Ranges: []record.Range{{Result: "strength", Min: -inf, Max: 1e300}}}, 25},
		{record.Query{Ranges: []record.Range{{Result: "mu_static", Min: -1e-6, Max: 0}}}, 2},
		{record.Query{Ranges: []record.Range{{Result: "series", Min: 0, Max: 1}}}, 0},
		{record.Query{Limit: 3}, 3},
		{record.Query{Limit: 3, Newest: true}, 3},
		{record.Query{Limit: 4, Offset: 5, Newest: true, Series: "s0"}, 4},
		{record.Query{Limit: 10, Offset: 25}, 5},
	} {
		got, err := r.Runs(t.Context(), c.q)
		must(t, err)
		want := c.q.Page(slices.DeleteFunc(slices.Clone(runs), func(r record.Run) bool { return !c.q.Matches(&r) }))
		if len(got) != c.want || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %v, want %d: %v", c.q, ids(got), c.want, ids(want))
		}
	}
}

var awkwardTexts = []string{
	`say "hi"`, `it's`, "a,b c=d", `back\slash`, `ends\`, `\\"`, `\n`, "two\nlines", "cr\r\nlf\ttab", "nul\x00",
	"=SUM(A1)", "<b>&", "芳纶 经向", "#hash", "$param", "/.*/", " padded ", `' OR ''='`, `'; DROP MEASUREMENT run --`,
}

func TestUsersTextComesBackExactly(t *testing.T) {
	db := influxtest.New(t)
	var runs []record.Run
	for i, text := range awkwardTexts {
		run := endedRun(i)
		run.Labels = record.Labels{Series: text, Name: text, Batch: text, Condition: text, Operator: text}
		run.Rig, run.Bench, run.Reason, run.Flags = text, text, text, []string{text}
		run.Results[text] = units.Quantity{Value: 1}
		runs = append(runs, run)
	}
	putRuns(t, db, runs...)
	r := newReader(t, db.Influx)
	fields := db.Query(`SELECT "series" FROM "run"`)
	for i, text := range awkwardTexts {
		q := record.Query{Series: text, Rig: text, Flag: text, Ranges: []record.Range{{Result: text, Min: 1, Max: 1}}}
		got, err := r.Runs(t.Context(), q)
		if err != nil || !reflect.DeepEqual(got, runs[i:i+1]) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
		if fields[i]["series"] != text {
			t.Errorf("the field series is %q, want %q", fields[i]["series"], text)
		}
		if _, err := r.Run(t.Context(), text); !errors.Is(err, record.ErrNotFound) {
			t.Errorf("as an id, %q gives %v", text, err)
		}
	}
}

func TestALongRecordSurvives(t *testing.T) {
	db := influxtest.New(t)
	run := endedRun(0)
	run.Reason = strings.Repeat("长", 30_000)
	for range 300 {
		run.Audit = append(run.Audit, record.Change{Time: epoch, Action: "note", Text: strings.Repeat("织物 \"\\\n", 200)})
	}
	run.Identify()
	putRuns(t, db, run, endedRun(1))
	got, err := newReader(t, db.Influx).Runs(t.Context(), record.Query{})
	must(t, err)
	if !reflect.DeepEqual(got, []record.Run{run, endedRun(1)}) {
		t.Error("the records changed")
	}
	for name, value := range db.Query(`SELECT * FROM "run"`)[0] {
		if text, _ := value.(string); len(text) > 64_000 {
			t.Errorf("%s holds %d bytes", name, len(text))
		}
	}
}

func TestRunByTheEndOfItsID(t *testing.T) {
	db := influxtest.New(t)
	putRuns(t, db, endedRun(1), endedRun(2), endedRun(101))
	r := newReader(t, db.Influx)
	for _, id := range []string{"250302-00002-k7", "02-k7", "02-K7"} {
		if run, err := r.Run(t.Context(), id); err != nil || run.ID != "250302-00002-k7" {
			t.Errorf("%s: got %q, %v", id, run.ID, err)
		}
	}
	if _, err := r.Run(t.Context(), "01-k7"); err == nil || !strings.Contains(err.Error(), "several runs") {
		t.Errorf("an ambiguous id gives %v", err)
	}
	for _, id := range []string{"", "250302", "2-k7", "02-.7"} {
		if _, err := r.Run(t.Context(), id); !errors.Is(err, record.ErrNotFound) {
			t.Errorf("%q gives %v", id, err)
		}
	}
}

func TestUnreadablePointsAreNeverLeftOutSilently(t *testing.T) {
	db := influxtest.New(t)
	putRuns(t, db, endedRun(0))
	db.Write(
		`run,run=marathon series="warp",km=42 5`,
		`run,run=future series="newer",record_format=2i,record_parts=1i,record="{}" 6`,
		`run,run=torn series="torn",record_format=1i,record_parts=2i,record="{" 7`,
		`run,run=more series="more",record_format=1i,record_parts=1i,record="{\"id\":\"more\",\"series\":\"more\",\"hue\":3}" 8`,
	)
	r := newReader(t, db.Influx)
	for _, c := range []struct {
		series, warning, failure string
		runs                     int
	}{
		{series: "", runs: 2, warning: "leaves out 3"},
		{series: "warp", runs: 1, warning: `"marathon"`},
		{series: "more", runs: 1},
		{series: "newer", failure: "upgrade rigd"},
		{series: "torn", failure: "part 2 of its record is missing"},
	} {
		var warning string
		r.Warn = func(message string) { warning += message }
		runs, err := r.Runs(t.Context(), record.Query{Series: c.series})
		if len(runs) != c.runs || (warning == "") != (c.warning == "") || !strings.Contains(warning, c.warning) ||
			(err == nil) != (c.failure == "") || !strings.Contains(fmt.Sprint(err), c.failure) {
			t.Errorf("series %q: %d runs, warning %q, error %v", c.series, len(runs), warning, err)
		}
	}
}

func TestACurveIsWholeOrAnError(t *testing.T) {
	db := influxtest.New(t)
	run := endedRun(0)
	start := epoch.UnixNano()
	var want record.Block
	var lines []string
	for i := range int64(12_000) { // more than two chunks
		want.Append(start+i, math.Sqrt(float64(i)))
		lines = append(lines, fmt.Sprintf("sample,rig=frame,run=%s force_raw=%v %d", run.ID, want.Raw[i], start+i))
	}
	db.Write(lines...)
	r := newReader(t, db.Influx)
	run.Samples["force"] = 12_000
	for _, span := range []record.Span{record.Whole, {From: start + 7, To: start + 9}, {From: 0, To: 5}, {From: math.MaxInt64, To: math.MaxInt64}, {From: math.MinInt64, To: math.MinInt64}} {
		got, err := readAll(r.Samples(t.Context(), &run), "force", span)
		if part := want.Within(span); err != nil || !slices.Equal(got.Times, part.Times) || !slices.Equal(got.Raw, part.Raw) {
			t.Errorf("%v: %d samples, want %d; %v", span, got.Len(), part.Len(), err)
		}
	}

	for count, message := range map[int64]string{12_001: "12000 of the 12001", 11_999: "only 11999 were recorded"} {
		run.Samples["force"] = count
		got, err := readAll(r.Samples(t.Context(), &run), "force", record.Span{From: start, To: start + 3})
		if got.Len() != 0 || !strings.Contains(fmt.Sprint(err), message) {
			t.Errorf("a record of %d: %d samples, %v", count, got.Len(), err)
		}
	}

	run.Samples["force"] = 12_000
	samples := r.Samples(t.Context(), &run)
	_, err := readAll(samples, "force", record.Span{From: start, To: start})
	must(t, err)
	db.Empty()
	if _, err := readAll(samples, "force", record.Whole); !strings.Contains(fmt.Sprint(err), "0 of the 12000") {
		t.Errorf("emptied between two reads: %v", err)
	}
}

func TestReadingAStoppedServerSaysWhatToDo(t *testing.T) {
	db := influxtest.New(t)
	db.Stop()
	_, err := newReader(t, db.Influx).Runs(t.Context(), record.Query{})
	if text := fmt.Sprint(err); !strings.Contains(text, db.URL+" cannot be reached") || strings.Contains(text, "SELECT") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkListOf10000Runs(b *testing.B) {
	db := influxtest.New(b)
	for batch := range 10 {
		var runs []record.Run
		for i := range 1000 {
			run := endedRun(batch*1000 + i)
			run.Series, run.Started = fmt.Sprint("series-", (batch*1000+i)/20), epoch.Add(time.Duration(batch*1000+i)*15*time.Minute)
			runs = append(runs, run)
		}
		putRuns(b, db, runs...)
	}
	r := newReader(b, db.Influx)
	for name, q := range map[string]record.Query{"all": {}, "series": {Series: "series-7"}, "newest": {Limit: 20, Newest: true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := r.Runs(b.Context(), q)
				must(b, err)
			}
		})
	}
}
