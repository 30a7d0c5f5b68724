package store

import (
	"bytes"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rigd/analysis/units"
	"rigd/daq/record"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func openIn(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRun(series string) *record.Run {
	return &record.Run{
		ID: record.NewID(noon), Rig: "frame", Test: "tensile", Labels: record.Labels{Series: series},
		Started: noon, State: record.Recording,
		Channels: []record.Channel{{Name: record.Force, Unit: "N", Polynomial: []float64{0, 1}}},
	}
}

// noisy is a load cell at 1 kHz, with 0.1 N of resolution and jitter in its times.
func noisy(n int) record.Block {
	rng := rand.New(rand.NewPCG(1, 2))
	var b record.Block
	for i := range n {
		b.Append(noon.UnixNano()+int64(i)*1e6+rng.Int64N(20)*1000, math.Round(float64(i%50000)+20*rng.NormFloat64())/10)
	}
	return b
}

func part(b record.Block, from, to int) record.Block {
	return record.Block{Times: b.Times[from:to], Raw: b.Raw[from:to]}
}

func readAll(t testing.TB, s *Store, run *record.Run, span record.Span) (all record.Block) {
	t.Helper()
	for b, err := range s.Samples(t.Context(), run)(record.Force, span) {
		must(t, err)
		all.Times, all.Raw = append(all.Times, b.Times...), append(all.Raw, b.Raw...)
	}
	return all
}

func equal(a, b record.Block) bool {
	return slices.Equal(a.Times, b.Times) && slices.Equal(a.Raw, b.Raw)
}

func endRun(t testing.TB, s *Store, id string) {
	t.Helper()
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		_, err := tx.Update(id, func(r *record.Run) error {
			r.State, r.End = record.Ended, record.Break
			return nil
		})
		return err
	}))
}

func TestAReaderSeesEverySampleOnceWhileTailsAreMerged(t *testing.T) {
	s, run, want := openIn(t, t.TempDir()), newRun("warp"), noisy(60000)
	must(t, s.Write(t.Context(), func(tx *Tx) error { return tx.Create(run) }))
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := 0; i < want.Len(); i += 500 {
			if err := s.Write(t.Context(), func(tx *Tx) error { return tx.Append(run.ID, record.Force, part(want, i, i+500)) }); err != nil {
				t.Error(err)
			}
		}
	})
	for n := 0; n < want.Len() && !t.Failed(); {
		got := readAll(t, s, run, record.Whole)
		if n = got.Len(); !equal(got, part(want, 0, n)) {
			t.Errorf("the %d samples read are not the first that were written", n)
		}
	}
	wg.Wait()
	if live, err := s.Run(t.Context(), run.ID); err != nil || live.Samples[record.Force] != 60000 {
		t.Errorf("a recording run counts %v, %v", live.Samples, err)
	}
	endRun(t, s, run.ID)
	if got := readAll(t, s, run, record.Span{From: want.Times[8000], To: want.Times[50000]}); !equal(got, part(want, 8000, 50001)) {
		t.Errorf("a span gave %d samples, want 42001", got.Len())
	}
}

func TestAppendRefusesWhatWouldSpoilARun(t *testing.T) {
	s, run := openIn(t, t.TempDir()), newRun("warp")
	add := func(time int64, v float64) error {
		return s.Write(t.Context(), func(tx *Tx) error {
			return tx.Append(run.ID, record.Force, record.Block{Times: []int64{time}, Raw: []float64{v}})
		})
	}
	must(t, s.Write(t.Context(), func(tx *Tx) error { return tx.Create(run) }))
	must(t, add(5, 1))
	if add(5, 2) == nil || add(6, math.NaN()) == nil || add(6, math.Inf(1)) == nil {
		t.Error("a repeated time or a value that is not finite was taken")
	}
	endRun(t, s, run.ID)
	if add(7, 1) == nil {
		t.Error("an ended run took a sample")
	}
}

func TestANoisyLoadCellTakesAtMostSixBytesASample(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(dir)
	must(t, err)
	run, all := newRun("warp"), noisy(200000)
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		err := tx.Create(run)
		for i := 0; err == nil && i < all.Len(); i += 100 {
			err = tx.Append(run.ID, record.Force, part(all, i, i+100))
		}
		return err
	}))
	endRun(t, s, run.ID)
	must(t, s.Close())
	if each := float64(size(filepath.Join(dir, FileName))) / 200000; each > 6 {
		t.Errorf("%.2f bytes a sample", each)
	}
}

func fill(t testing.TB, s *Store, n int) []record.Run {
	var all []record.Run
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		for i := range n {
			r := newRun(fmt.Sprintf("s'%d", i%100))
			r.Started, r.State, r.End = noon.Add(time.Duration(i)*time.Hour), record.Ended, record.Break
			r.Batch, r.Operator, r.Included = fmt.Sprint(i%3), fmt.Sprint(i%4), i%5 != 0
			r.Results = map[string]units.Quantity{"strength": {Value: float64(i), Unit: "N/mm"}}
			if i%7 == 0 {
				r.Flag("gap")
			}
			if err := tx.Create(r); err != nil {
				return err
			}
			all = append(all, *r)
		}
		return nil
	}))
	return all
}

func TestQueries(t *testing.T) {
	s := openIn(t, t.TempDir())
	all, no := fill(t, s, 210), false
	for _, c := range []struct {
		q    record.Query
		want []int
	}{
		{record.Query{Series: "s'7"}, []int{7, 107, 207}},
		{record.Query{Flag: "gap", Included: &no, Batch: "0"}, []int{0, 105}},
		{record.Query{Since: noon.Add(3 * time.Hour), Until: noon.Add(5 * time.Hour)}, []int{3, 4}},
		{record.Query{Ranges: []record.Range{{Result: "strength", Min: 204, Max: math.Inf(1)}}, Operator: "1"}, []int{205, 209}},
		{record.Query{Offset: 2, Limit: 2, Until: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}, []int{2, 3}},
		{record.Query{Offset: 2, Limit: 2, Newest: true}, []int{206, 207}},
		{record.Query{Rig: "other"}, nil},
	} {
		stored, err := s.Runs(t.Context(), c.q)
		must(t, err)
		inMemory := c.q.Page(slices.DeleteFunc(slices.Clone(all), func(r record.Run) bool { return !c.q.Matches(&r) }))
		for _, got := range [][]record.Run{stored, inMemory} {
			if !slices.EqualFunc(got, c.want, func(r record.Run, i int) bool { return r.ID == all[i].ID }) {
				t.Errorf("%+v gave %d runs, want numbers %v", c.q, len(got), c.want)
			}
		}
	}
	id := all[9].ID
	if got, err := s.Run(t.Context(), strings.ToUpper(id[len(id)-8:])); err != nil || got.ID != id {
		t.Errorf("the end of an id gave %q, %v", got.ID, err)
	}
	if _, err := s.Run(t.Context(), "%%%%%"); !errors.Is(err, record.ErrNotFound) {
		t.Errorf("an unknown id gave %v", err)
	}
	if n, err := s.Revision(t.Context()); n != 210 || err != nil {
		t.Errorf("revision %d, %v after 210 runs", n, err)
	}
}

func BenchmarkFilteredListOf10000Runs(b *testing.B) {
	s := openIn(b, b.TempDir())
	fill(b, s, 10000)
	q := record.Query{Operator: "1", Flag: "gap", Ranges: []record.Range{{Result: "strength", Min: 2000, Max: 8000}}}
	for b.Loop() {
		if runs, err := s.Runs(b.Context(), q); err != nil || len(runs) != 214 {
			b.Fatal(len(runs), err)
		}
	}
}

func TestImportIsAllOrNothingAndOnce(t *testing.T) {
	s := openIn(t, t.TempDir())
	file := bytes.Repeat([]byte("1,2\r\n"), 500000)
	sum := sha256.Sum256(file)
	finished := func(b record.Block) Finished {
		r := newRun("warp")
		r.State, r.File = record.Ended, &record.Original{Name: "a.csv", SHA256: hex.EncodeToString(sum[:]), Part: 1}
		return Finished{r, record.InMemory(map[string]record.Block{record.Force: b})}
	}
	pack := func(file []byte) *Packed {
		p, err := Pack(t.Context(), file)
		must(t, err)
		return p
	}
	good, bad := noisy(300000), record.Block{Times: []int64{2, 1}, Raw: []float64{0, 0}}
	if _, _, err := s.Import(t.Context(), []Finished{finished(good), finished(bad)}, pack(file)); err == nil {
		t.Fatal("falling times were taken")
	}
	if _, _, err := s.Import(t.Context(), []Finished{finished(good)}, pack(file[1:])); err == nil {
		t.Fatal("a changed file was taken")
	}
	left, err := s.texts(t.Context(), `SELECT 1 FROM runs UNION SELECT 2 FROM channels UNION SELECT 3 FROM blocks UNION SELECT 4 FROM originals`)
	if err != nil || len(left) > 0 {
		t.Fatalf("refused files left rows in tables %v, %v", left, err)
	}
	first, added, err := s.Import(t.Context(), []Finished{finished(good)}, pack(file))
	if err != nil || !added || first[0].Samples[record.Force] != 300000 || !equal(readAll(t, s, &first[0], record.Whole), good) {
		t.Fatalf("first import: added %v, %v", added, err)
	}
	if again, added, err := s.Import(t.Context(), []Finished{finished(good)}, pack(file)); err != nil || added || again[0].ID != first[0].ID {
		t.Fatalf("second import: added %v, %v", added, err)
	}
	var back bytes.Buffer
	if err := s.Original(t.Context(), first[0].File.SHA256, &back); err != nil || !bytes.Equal(back.Bytes(), file) {
		t.Errorf("the original came back changed, %v", err)
	}
}

func TestAFileThatIsNotOursIsRefusedAndUntouched(t *testing.T) {
	database := func(script string) func(string) {
		return func(path string) {
			db, err := sql.Open("sqlite", path)
			must(t, err)
			_, err = db.Exec(script)
			must(t, errors.Join(err, db.Close()))
		}
	}
	for want, create := range map[string]func(path string){
		"newer rigd":      database(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = 999; CREATE TABLE t (x)", applicationID)),
		"another program": database("CREATE TABLE t (x)"),
		"damaged":         func(path string) { must(t, os.WriteFile(path, bytes.Repeat([]byte("junk"), 5000), 0o644)) },
		"holds data": func(path string) {
			must(t, errors.Join(os.WriteFile(path, nil, 0o644), os.WriteFile(path+"-wal", []byte("frames"), 0o644)))
		},
	} {
		path := filepath.Join(t.TempDir(), FileName)
		create(path)
		before, err := os.ReadFile(path)
		must(t, err)
		if _, err := Open(filepath.Dir(path)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
			t.Errorf("%s: the file was changed", want)
		}
	}
}

func TestDamageIsAnErrorAndNeverAValue(t *testing.T) {
	for name, script := range map[string]string{
		"changed block":  `UPDATE blocks SET data = unhex(substr(hex(data), 1, 100) || '7F7F' || substr(hex(data), 105))`,
		"missing block":  `DELETE FROM blocks WHERE rowid = 1`,
		"changed record": `UPDATE records SET json = CAST(replace(CAST(json AS TEXT), 'warp', 'fill') AS BLOB)`,
		"missing record": `DELETE FROM records`,
	} {
		s, run := openIn(t, t.TempDir()), newRun("warp")
		run.State = record.Ended
		_, _, err := s.Import(t.Context(), []Finished{{run, record.InMemory(map[string]record.Block{record.Force: noisy(30000)})}}, nil)
		must(t, err)
		if damage, err := s.Check(t.Context()); len(damage) > 0 || err != nil {
			t.Fatalf("a sound store: %v, %v", damage, err)
		}
		_, err = s.writer.Exec(script)
		must(t, err)
		if damage, err := s.Check(t.Context()); len(damage) != 1 || err != nil || !strings.Contains(damage[0].Error(), run.ID) {
			t.Errorf("%s: %v, %v", name, damage, err)
		}
	}
}

func TestManyProcessesMayCreateOneStore(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "odd ?#% name")
	var wg sync.WaitGroup
	for range 6 {
		wg.Go(func() {
			s, err := Open(dir)
			if err == nil {
				err = s.Close()
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if size(filepath.Join(dir, FileName)) == 0 {
		t.Error("the store is not in its folder")
	}
}
