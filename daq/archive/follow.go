package archive

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"rigd/daq/store"
)

// Follow keeps what is at hand up to date with InfluxDB until ctx ends, and takes
// other computers' changes into the store. A daemon runs it once, on a goroutine of
// its own. Without a mirror it returns at once.
func (a *Archive) Follow(ctx context.Context) {
	if a.mirror == nil {
		return
	}
	setFollowing := func(on bool) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.following = on
	}
	setFollowing(true)
	defer setFollowing(false)
	began := time.Now()
	a.mirror.Follow(ctx, func(warnings []string, err error) {
		a.note(ctx, began, "", warnings, err)
		began = time.Now()
	})
}

// OthersStamp returns a text that changes whenever the other benches' runs at hand
// do, or the warnings.
func (a *Archive) OthersStamp(ctx context.Context) string {
	if a.mirror == nil {
		return ""
	}
	revision, _ := a.mirror.Cache().Revision(ctx) // whoever reads the runs is told of a failure
	return fmt.Sprint(revision, a.Warnings())
}

// News names what has changed in the lab's record.
type News struct {
	// Series are those in which a run was added, changed or removed, in order.
	Series []string
	// Kinds are those of which an entry was added or removed, in order.
	Kinds []string
}

// watchEvery is the time between two looks at the disk. A look that finds nothing
// new reads two numbers.
const watchEvery = 250 * time.Millisecond

// Watch yields the news until ctx ends: first of all that there is, and then of each
// change. It sees what any process does on this computer and, while Follow runs, what
// other computers do, about a second later. Changes made while the loop's body runs
// come together in the next news. AtHand and EntriesAtHand then give the new state.
// Any number of goroutines may watch.
func (a *Archive) Watch(ctx context.Context) iter.Seq[News] {
	return func(yield func(News) bool) {
		var seen []int64
		var series, kinds map[string]string
		for ticks := time.Tick(watchEvery); ctx.Err() == nil; {
			var revisions []int64
			for _, s := range a.stores() {
				revision, _ := s.Revision(ctx) // a store that cannot be read fails below too
				revisions = append(revisions, revision)
			}
			if series == nil || !slices.Equal(revisions, seen) {
				newSeries, err1 := a.stamps(ctx)
				newKinds, err2 := a.joinStamps(ctx, (*store.Store).EntryStamps)
				if err1 == nil && err2 == nil { // else the next look tries again
					news := News{differing(series, newSeries), differing(kinds, newKinds)}
					if (series == nil || len(news.Series)+len(news.Kinds) > 0) && !yield(news) {
						return
					}
					seen, series, kinds = revisions, newSeries, newKinds
				}
			}
			select {
			case <-ctx.Done():
			case <-ticks:
			}
		}
	}
}

func differing(old, now map[string]string) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return old[name] == now[name] })
}
