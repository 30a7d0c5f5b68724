package influx

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/daq/store"
)

// A roster holds the most that each bench has been seen to have in InfluxDB. Every
// computer keeps one, and repeats it in its notices. So after the bucket is
// emptied, any computer that comes back tells readers who else is missing.
type roster map[string]benchCount

type benchCount struct {
	store.Tally
	// Resets rises when a person accepts a loss. Counts from before that no longer hold.
	Resets int `json:"resets,omitempty"`
}

const rosterName = "influx benches"

// merge takes in another roster, and reports whether it told anything new.
func (r roster) merge(other roster) (changed bool) {
	for name, theirs := range other {
		ours := r[name]
		if theirs.Resets == ours.Resets {
			theirs.Tally = store.Tally{
				Runs: max(ours.Runs, theirs.Runs), Changes: max(ours.Changes, theirs.Changes), Entries: max(ours.Entries, theirs.Entries),
			}
		}
		if theirs.Resets >= ours.Resets && theirs != ours {
			r[name], changed = theirs, true
		}
	}
	return changed
}

// see takes in what is in InfluxDB now, and reports whether that is more than was known.
func (r roster) see(tallies map[string]store.Tally) bool {
	seen := roster{}
	for name, t := range tallies {
		seen[name] = benchCount{t, r[name].Resets}
	}
	return r.merge(seen)
}

// shortfall returns the benches of which less is at hand than has been seen, and a
// warning for each.
func (r roster) shortfall(have map[string]store.Tally) (names, warnings []string) {
	for _, name := range slices.Sorted(maps.Keys(r)) {
		var lacks []string
		add := func(what string, want, got int64) {
			if want > got {
				lacks = append(lacks, fmt.Sprintf("%d of the %d %s", want-got, want, what))
			}
		}
		if add("runs", r[name].Runs, have[name].Runs); lacks == nil {
			add("changes to runs", r[name].Changes, have[name].Changes)
		}
		if add("calibrations and other entries", r[name].Entries, have[name].Entries); lacks != nil {
			names = append(names, name)
			warnings = append(warnings, fmt.Sprintf(`this may be incomplete: InfluxDB is missing %s of the bench %q; `+
				`start rigd there, or run "rigd verify --resend" there. If they are lost for good, "rigd verify --accept-loss BENCH" ends this warning`,
				strings.Join(lacks, " and "), name))
		}
	}
	return names, warnings
}

// updateRoster returns the roster that a store keeps, after change, which reports
// whether it changed anything.
func updateRoster(ctx context.Context, st *store.Store, change func(roster) bool) (roster, error) {
	r := roster{}
	if err := st.State(ctx, rosterName, &r); err != nil || !change(r) {
		return r, err
	}
	return r, st.Write(ctx, func(tx *store.Tx) error {
		kept := roster{} // another process may have added to it meanwhile
		if err := st.State(ctx, rosterName, &kept); err != nil {
			return err
		}
		r.merge(kept)
		return tx.SetState(rosterName, r)
	})
}

// AcceptLoss ends the warnings, on every computer, that InfluxDB is missing some
// of what a bench once had there. What is there now becomes the new measure.
func (f *Forwarder) AcceptLoss(ctx context.Context, bench string) error {
	return f.exclusively(ctx, func() error {
		p := &pass{Forwarder: f}
		if err := p.learnBenches(ctx); err != nil {
			return err
		}
		known, err := updateRoster(ctx, f.store, func(r roster) bool {
			old, ok := r[bench]
			return ok && r.merge(roster{bench: {Resets: old.Resets + 1}})
		})
		if err != nil {
			return err
		}
		if _, ok := known[bench]; !ok {
			return fmt.Errorf("no bench %q has been seen in InfluxDB%s", bench, spelling.Suggest(bench, slices.Collect(maps.Keys(known))))
		}
		return f.write(ctx, lines(f.server.newNotice(f.Bench, news{}, known)))
	})
}
