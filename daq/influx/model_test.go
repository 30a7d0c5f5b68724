package influx

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"rigd/analysis/units"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/series"
	"rigd/daq/store"
)

// A model is two benches and a desk, each behind a link of its own, and a plain
// list of what their users were told had been done.
type model struct {
	*testing.T
	rng       *rand.Rand
	db        *influxtest.Server
	version3  *version3 // its ways, in every second history
	computers [3]*computer
	links     [3]*proxy
	backups   [3]string

	ids     []string
	peaks   map[string]float64 // N
	done    map[string][]deed  // by run, in the order of time
	entries []string
	steps   int
}

// A deed is one change. A width or a series is set by an amendment.
type deed struct {
	action, text, series string
	width                float64
}

func (m *model) setLink(i int, up bool) {
	if m.links[i].set(nil); !up {
		m.links[i].set(outage)
	}
}

func (m *model) change(pc *computer) {
	id, r, ctx := m.ids[m.rng.IntN(len(m.ids))], review.In(pc.lab()), m.Context()
	d := deed{action: []string{"exclude", "include", "note", "amend", "amend"}[m.rng.IntN(5)], text: fmt.Sprint("step ", m.steps)}
	var err error
	switch {
	case d.action == "exclude":
		_, err = r.Exclude(ctx, id, d.text, pc.Bench)
	case d.action == "include":
		_, err = r.Include(ctx, id, d.text, pc.Bench)
	case d.action == "note":
		_, err = r.Note(ctx, id, d.text, pc.Bench)
	case m.rng.IntN(2) == 0:
		d.width = 10 + float64(m.steps)/100
		_, err = r.Amend(ctx, id, review.Amendment{Set: map[string]units.Quantity{"width": {Value: d.width, Unit: "mm"}}, Reason: d.text})
	default:
		var old record.Run
		old, _ = pc.lab().Run(ctx, id)
		d.series = map[bool]string{true: "fill", false: "warp"}[old.Series == "warp"]
		_, err = r.Amend(ctx, id, review.Amendment{Labels: map[string]string{"series": d.series}, Reason: d.text})
	}
	// A run that this computer cannot see now is refused, and must then leave no trace.
	if m.Logf("%d: %s on %s: %+v: %v", m.steps, pc.Bench, id, d, err); err == nil {
		m.done[id] = append(m.done[id], d)
	}
}

// secure has a computer forward all that it has, as one does before its disk fails.
// What only that disk held could not come back.
func (m *model) secure(i int) {
	m.setLink(i, true)
	for range 2 {
		m.computers[i].runs(record.Query{})
		m.computers[i].drain()
	}
}

func (m *model) step() {
	i := m.rng.IntN(3)
	pc := m.computers[i]
	switch k := m.rng.IntN(100); {
	case len(m.ids) < 4 || k < 8:
		strength := 350 + 100*m.rng.Float64()
		pc = m.computers[i%2]
		id := pc.record(len(m.ids), strength)
		m.ids, m.peaks[id] = append(m.ids, id), 10*strength
	case k < 62:
		m.change(pc)
	case k < 66:
		e := record.Entry{Kind: "report", Key: "r", Body: []byte{0, byte(m.steps)}}
		must(m, pc.store.Write(m.Context(), func(tx *store.Tx) error { return tx.AddEntry(&e) }))
		m.entries = append(m.entries, e.ID)
	case k < 74:
		pc.runs(record.Query{Series: "warp"})
	case k < 86:
		m.setLink(i, m.rng.IntN(2) == 0)
	case k < 89:
		m.Log(m.steps, "the bucket is emptied")
		m.db.Empty()
		m.version3.empty()
	case k < 94:
		m.backups[i] = m.TempDir()
		_, err := pc.store.Backup(m.Context(), m.backups[i])
		must(m, err)
	default:
		m.loseDisk(i)
		return
	}
	if m.rng.IntN(5) > 0 {
		_ = pc.Drain(m.Context()) // it fails in an outage
	}
}

// loseDisk gives a computer its last backup, or else an empty data folder, and restores the rest.
func (m *model) loseDisk(i int) {
	for j := range m.computers {
		m.secure(j)
	}
	m.secure(i)
	name, dir := m.computers[i].Bench, m.TempDir()
	m.Log(m.steps, name, "loses its disk; backup:", m.backups[i] != "")
	m.computers[i].close()
	if m.backups[i] != "" {
		must(m, os.CopyFS(dir, os.DirFS(m.backups[i])))
	}
	pc := openComputer(m, name, dir, m.links[i].Influx)
	m.computers[i] = pc
	if m.rng.IntN(2) == 0 {
		m.change(pc) // before it has heard of anything since the backup
		pc.drain()
	}
	if _, err := pc.Restore(m.Context(), true, nil); err != nil && !errors.Is(err, ErrNothingToRestore) {
		m.Fatal(err)
	}
	for j := range m.computers {
		m.secure(j)
	}
}

// expect checks a run against the deeds. All clocks agree here, so the last one holds.
func (m *model) expect(run record.Run) {
	width, name, decision := 10.0, "warp", ""
	var texts []string
	for _, d := range m.done[run.ID] {
		if texts = append(texts, d.text); d.width != 0 {
			width = d.width
		} else if d.series != "" {
			name = d.series
		} else if d.action != "note" {
			decision = d.action
		}
	}
	sameTrail := slices.EqualFunc(run.Audit, texts, func(c record.Change, text string) bool {
		return len(c.Text) >= len(text) && c.Text[len(c.Text)-len(text):] == text
	})
	if !sameTrail || run.Series != name || decision != "" && run.Included != (decision == "include") ||
		math.Abs(run.Results["strength"].Value*width/m.peaks[run.ID]-1) > 1e-9 {
		m.Errorf("after %+v\nthe run is %s", m.done[run.ID], asJSON(run))
	}
}

// RIGD_TEST_SEEDS raises the number of histories that are tried.
func TestThreeComputersEndWithTheSameRecord(t *testing.T) {
	db := influxtest.New(t)
	seeds, _ := strconv.Atoi(os.Getenv("RIGD_TEST_SEEDS"))
	for seed := range uint64(max(seeds, 2)) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			db.Empty()
			m := &model{T: t, rng: rand.New(rand.NewPCG(seed, 14)), db: db, version3: newVersion3(432), peaks: map[string]float64{}, done: map[string][]deed{}}
			for i, name := range []string{"bench-1", "bench-2", "desk"} {
				if m.links[i] = newProxy(t, db); seed%2 == 1 {
					m.links[i] = m.version3.before(t, db)
				}
				m.computers[i] = openComputer(t, name, t.TempDir(), m.links[i].Influx)
			}
			for ; m.steps < 80; m.steps++ {
				m.step()
			}
			for i := range 6 {
				m.secure(i % 3)
			}

			want, err := newReader(t, db.Influx).Runs(t.Context(), record.Query{})
			if err != nil || !slices.Equal(ids(want), m.ids) {
				t.Fatalf("InfluxDB has %v, want %v; %v", ids(want), m.ids, err)
			}
			for _, run := range want {
				m.expect(run)
			}
			basis := series.Summarise(slices.DeleteFunc(slices.Clone(want), func(r record.Run) bool { return r.Series != "warp" }))
			for _, pc := range m.computers {
				if got, warnings := pc.runs(record.Query{}); asJSON(got) != asJSON(want) || warnings != "" {
					t.Errorf("%s has %s\nwant %s\nwarnings: %s", pc.Bench, asJSON(got), asJSON(want), warnings)
				}
				if warp, _ := pc.runs(record.Query{Series: "warp"}); asJSON(series.Summarise(warp)) != asJSON(basis) {
					t.Errorf("%s has the basis value %s, want %s", pc.Bench, asJSON(series.Summarise(warp)), asJSON(basis))
				}
				entries, err := pc.lab().Entries(t.Context(), record.EntryQuery{Kind: "report"})
				if err != nil || !slices.EqualFunc(entries, m.entries, func(e record.Entry, id string) bool { return e.ID == id }) {
					t.Errorf("%s has the entries %v, want %v; %v", pc.Bench, entries, m.entries, err)
				}
				pc.expectVerified()
			}
		})
	}
}
