package influx

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/archive"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/store"
)

// A computer is a data folder with all that a command opens on it.
type computer struct {
	*Forwarder
	t      testing.TB
	mirror *Mirror
	closed bool
}

// openComputer takes every lab for a large one, so that it depends on notices.
func openComputer(t testing.TB, name, dir string, c config.Influx) *computer {
	t.Helper()
	st, err := store.Open(dir)
	must(t, err)
	pc := &computer{t: t}
	pc.Forwarder, err = NewForwarder(c, st, nil)
	must(t, err)
	pc.mirror, err = OpenMirror(c, st, name)
	must(t, err)
	pc.Bench, pc.mirror.smallLab = name, -1
	t.Cleanup(pc.close)
	return pc
}

func newComputer(t testing.TB, name string, c config.Influx) *computer {
	return openComputer(t, name, t.TempDir(), c)
}

func (pc *computer) close() {
	if !pc.closed {
		pc.closed = true
		must(pc.t, errors.Join(pc.mirror.Close(), pc.Close(), pc.store.Close()))
	}
}

func (pc *computer) lab() *archive.Archive { return archive.New(pc.store, pc.mirror) }

func (pc *computer) drain() {
	pc.t.Helper()
	must(pc.t, pc.Drain(pc.t.Context()))
}

// change makes a change as a command does, and forwards it.
func (pc *computer) change(do func(review.Reviewer, context.Context, string, string, string) (record.Run, error), id, text string) {
	pc.t.Helper()
	_, err := do(review.In(pc.lab()), pc.t.Context(), id, text, pc.Bench)
	must(pc.t, err)
	pc.drain()
}

// strip returns the i-th tensile test of a strip 10 mm wide, which breaks at a strength in N/mm.
func strip(t testing.TB, i int, bench string, strength float64) store.Finished {
	t.Helper()
	run := endedRun(i)
	run.Bench, run.Channels = bench, []record.Channel{{Name: "force", Unit: "N", Polynomial: []float64{0, 1}}}
	var force record.Block
	for k := range 260 {
		value := 0.0
		if k > 20 && k <= 220 {
			value = 10 * strength * float64(k-20) / 200
		}
		force.Append(run.Started.UnixNano()+int64(k)*2e7, value)
	}
	samples := record.InMemory(map[string]record.Block{"force": force})
	run.Duration, run.Samples["force"] = 259*0.02, 260
	must(t, review.Set(&run, map[string]units.Quantity{"width": {Value: 10, Unit: "mm"}}))
	must(t, procedure.Derive(&run, samples))
	run.Included, run.Reason = true, ""
	return store.Finished{Run: &run, Samples: samples}
}

func (pc *computer) keep(f store.Finished) string {
	pc.t.Helper()
	_, _, err := pc.store.Import(pc.t.Context(), []store.Finished{f}, nil)
	must(pc.t, err)
	return f.Run.ID
}

func (pc *computer) record(i int, strength float64) string {
	return pc.keep(strip(pc.t, i, pc.Bench, strength))
}

// runs returns the answer to a query, and its warnings as one text.
func (pc *computer) runs(q record.Query) ([]record.Run, string) {
	pc.t.Helper()
	lab, ctx := pc.lab(), archive.ForRequest(pc.t.Context())
	runs, err := lab.Runs(ctx, q)
	must(pc.t, err)
	return runs, strings.Join(lab.WarningsFor(ctx), "\n")
}

func (pc *computer) run(id string) record.Run {
	pc.t.Helper()
	run, err := pc.lab().Run(pc.t.Context(), id)
	must(pc.t, err)
	return run
}

func (pc *computer) expectVerified() {
	pc.t.Helper()
	damage, err := pc.store.Check(pc.t.Context())
	must(pc.t, errors.Join(append(damage, err)...))
	if c, err := pc.Verify(pc.t.Context(), false, nil); err != nil || len(c.Differences) > 0 {
		pc.t.Errorf("verify on %s: %+v, %v", pc.Bench, c, err)
	}
}

func asJSON(v any) string {
	data, err := json.Marshal(v)
	if err != nil {
		return fmt.Sprint(err)
	}
	return string(data)
}
