package archive

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"os"
	"reflect"
	"slices"
	"sync"

	"rigd/daq/record"
	"rigd/daq/store"
)

// series returns the runs of one series, with each specimen counted once.
func (a *Archive) series(ctx context.Context, name string) ([]record.Run, error) {
	runs, err := a.joined(ctx, record.Query{Series: name})
	runs = slices.DeleteFunc(runs, func(r record.Run) bool { return r.Series != name }) // "" selects all
	if a.remote != nil {
		markRepeats(runs)
	}
	return runs, err
}

// AtHand returns a series without waiting for the network: the store's runs as
// they are now, and other benches' as they were last read.
func (a *Archive) AtHand(ctx context.Context, series string) ([]record.Run, error) {
	if a.mirror != nil || a.remote == nil {
		return a.series(ctx, series)
	}
	a.mu.Lock()
	known := slices.Clone(a.known[series])
	a.mu.Unlock()
	runs, err := a.notInStore(ctx, known)
	if err == nil && a.local != nil {
		var own []record.Run
		own, err = a.local.Runs(ctx, record.Query{Series: series})
		runs = append(own, runs...)
	}
	runs = record.Query{}.Page(runs)
	markRepeats(runs)
	return runs, err
}

// CheckKindAtHand refuses a series in which another bench has another kind of test.
// It never waits for the network, and passes what it cannot read.
func (a *Archive) CheckKindAtHand(ctx context.Context, series, test string) error {
	if a.mirror == nil {
		return nil
	}
	if first, _ := a.mirror.Cache().Runs(ctx, record.Query{Series: series, Limit: 1}); len(first) > 0 && first[0].Test != test {
		return fmt.Errorf("the series %q holds %s tests of the bench %q, and this is a %s test; choose another name", series, first[0].Test, first[0].Bench, test)
	}
	return nil
}

// stamps returns, for each series, a text that changes when any of its runs does.
func (a *Archive) stamps(ctx context.Context) (map[string]string, error) {
	return a.joinStamps(ctx, (*store.Store).SeriesStamps)
}

func (a *Archive) joinStamps(ctx context.Context, of func(*store.Store, context.Context) (map[string]string, error)) (map[string]string, error) {
	all := map[string]string{}
	for _, s := range a.stores() {
		stamps, err := of(s, ctx)
		if err != nil {
			return nil, err
		}
		for name, stamp := range stamps {
			all[name] += stamp + ";"
		}
	}
	return all, nil
}

// SeriesNames returns the name of every series, in order.
func (a *Archive) SeriesNames(ctx context.Context) ([]string, error) {
	if a.mirror == nil && a.remote != nil {
		return PerSeries(ctx, a, "", func(runs []record.Run) string { return runs[0].Series })
	}
	if err := a.refresh(ctx, ""); err != nil {
		return nil, err
	}
	stamps, err := a.stamps(ctx)
	return slices.Sorted(maps.Keys(stamps)), err
}

// BySeries yields the runs of each series, in the order of their names. It holds
// one series in memory at a time. Its time grows with all the runs; that of
// PerSeries does not.
func (a *Archive) BySeries(ctx context.Context) iter.Seq2[[]record.Run, error] {
	return func(yield func([]record.Run, error) bool) {
		err := a.refresh(ctx, "")
		var stamps map[string]string
		if err == nil {
			stamps, err = a.stamps(ctx)
		}
		read := a.series
		if err == nil && a.mirror == nil && a.remote != nil {
			read = a.AtHand
			err = a.readAll(ctx, stamps)
		}
		if err != nil {
			yield(nil, err)
			return
		}
		for _, name := range slices.Sorted(maps.Keys(stamps)) {
			if runs, err := read(ctx, name); (len(runs) > 0 || err != nil) && (!yield(runs, err) || err != nil) {
				return
			}
		}
	}
}

// readAll puts at hand every run of a source that is no mirror, and adds its series to names.
func (a *Archive) readAll(ctx context.Context, names map[string]string) error {
	return a.ask(ctx, "", func() ([]string, error) {
		runs, err := a.remote.Runs(ctx, record.Query{})
		if err == nil {
			a.mu.Lock()
			defer a.mu.Unlock()
			clear(a.known)
			for _, run := range runs {
				a.known[run.Series], names[run.Series] = append(a.known[run.Series], run), ""
			}
		}
		return nil, err
	})
}

// program tells this build of rigd from another, whose memos may differ.
var program = sync.OnceValue(func() string {
	path, _ := os.Executable()
	if info, err := os.Stat(path); err == nil {
		return fmt.Sprint(record.Version(), " ", info.Size(), " ", info.ModTime().UnixNano())
	}
	return record.Version()
})

// PerSeries returns what of makes of each series, in the order of their names. It
// keeps each answer on the disk under name, and calls of again only when the series
// has changed. So of must depend on the runs alone. An answer that JSON does not
// give back exactly, such as an infinite number, is worked out each time.
func PerSeries[T any](ctx context.Context, a *Archive, name string, of func([]record.Run) T) ([]T, error) {
	if a.mirror != nil || a.remote == nil && a.local != nil {
		if err := a.refresh(ctx, ""); err != nil {
			return nil, err
		}
		return remembered(ctx, a, name, of)
	}
	all := []T{}
	for runs, err := range a.BySeries(ctx) {
		if err != nil {
			return nil, err
		}
		all = append(all, of(runs))
	}
	return all, nil
}

func remembered[T any](ctx context.Context, a *Archive, name string, of func([]record.Run) T) ([]T, error) {
	stamps, err := a.stamps(ctx)
	if err != nil {
		return nil, err
	}
	stores := a.stores()
	keeper := stores[len(stores)-1]
	memos, err := keeper.Memos(ctx, name)
	if err != nil {
		return nil, err
	}
	all, made := []T{}, map[string]store.Memo{}
	defer func() {
		if len(made) > 0 { // where they cannot be kept, they are made again
			_ = keeper.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error { return tx.SetMemos(name, made) })
		}
	}()
	for _, series := range slices.Sorted(maps.Keys(stamps)) {
		var answer T
		stamp := stamps[series] + program()
		if memo := memos[series]; memo.Stamp != stamp || json.Unmarshal(memo.JSON, &answer) != nil {
			runs, err := a.series(ctx, series)
			if err != nil {
				return nil, err
			}
			if len(runs) == 0 {
				continue
			}
			answer = of(runs)
			var copied T
			if data, err := json.Marshal(answer); err == nil && json.Unmarshal(data, &copied) == nil && reflect.DeepEqual(answer, copied) {
				made[series] = store.Memo{Stamp: stamp, JSON: data}
			}
		}
		all = append(all, answer)
	}
	return all, nil
}
