package archive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// A second store stands for InfluxDB here, since it can hold an outdated copy
// for as long as the test likes. cmd/rigd tests two benches on the real server.
func benches(t *testing.T) (own, others *store.Store) {
	fill := func(runs ...string) *store.Store {
		s, err := store.Open(t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = s.Close() })
		for _, text := range runs {
			id, series, _ := strings.Cut(text, " ")
			run := record.Run{ID: id, Labels: record.Labels{Series: series}, State: record.Ended, Started: time.Unix(int64(id[0]), 0)}
			if err := s.Write(t.Context(), func(tx *store.Tx) error { return tx.Create(&run) }); err != nil {
				t.Fatal(err)
			}
		}
		return s
	}
	// Run a has been moved to fill, and InfluxDB does not know yet.
	return fill("a fill", "c warp", "e warp"), fill("a warp", "b warp", "c warp", "d warp", "f other")
}

func ids(runs []record.Run) (all string) {
	for _, r := range runs {
		all += r.ID
	}
	return all
}

func TestTheStoresCopyCounts(t *testing.T) {
	a := New(benches(t))
	for want, q := range map[string]record.Query{
		"bcde": {Series: "warp"}, "b": {Series: "warp", Limit: 1}, "cd": {Series: "warp", Offset: 1, Limit: 2},
		"de": {Newest: true, Offset: 1, Limit: 2},
	} {
		if runs, err := a.Runs(t.Context(), q); ids(runs) != want || err != nil {
			t.Errorf("%+v gave %q, %v; want %q", q, ids(runs), err, want)
		}
	}
	var groups []string
	for runs, err := range a.BySeries(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		groups = append(groups, ids(runs))
	}
	if !slices.Equal(groups, []string{"a", "f", "bcde"}) || len(a.Warnings()) > 0 {
		t.Errorf("by series: %q, with warnings %q", groups, a.Warnings())
	}
}

func TestAnOutageIsNeverSilent(t *testing.T) {
	own, others := benches(t)
	a, q := New(own, others), record.Query{Series: "warp"}
	if _, err := a.Runs(t.Context(), q); err != nil || others.Close() != nil {
		t.Fatal(err)
	}
	if runs, err := a.Runs(t.Context(), q); ids(runs) != "ce" || err != nil || len(a.Warnings()) != 1 {
		t.Errorf("got %q, %v, with warnings %q", ids(runs), err, a.Warnings())
	}
	if runs, err := a.AtHand(t.Context(), "warp"); ids(runs) != "bcde" || err != nil {
		t.Errorf("at hand: %q, %v", ids(runs), err)
	}
	if _, err := New(nil, others).Runs(t.Context(), q); err == nil {
		t.Error("with no store, an outage gave an empty list")
	}
}

func TestOtherBenchesRunsStayAtHandForManySeries(t *testing.T) {
	a := New(benches(t))
	for i := range 200 {
		name := "warp"
		if i > 0 {
			name = fmt.Sprint("series ", i)
		}
		if _, err := a.Runs(t.Context(), record.Query{Series: name}); err != nil {
			t.Fatal(err)
		}
	}
	if runs, err := a.AtHand(t.Context(), "warp"); ids(runs) != "bcde" || err != nil {
		t.Errorf("at hand: %q, %v", ids(runs), err)
	}
}

// A failing source fails for the series "warp", and can hold back the others' answers.
type failing struct {
	record.Source
	err            error
	asked, release chan struct{}
}

func (f failing) Runs(ctx context.Context, q record.Query) ([]record.Run, error) {
	if q.Series == "warp" {
		return nil, f.err
	}
	if f.asked != nil {
		f.asked <- struct{}{}
		<-f.release
	}
	return f.Source.Runs(ctx, q)
}

func TestOneAnswerDoesNotClearTheWarningOfAnother(t *testing.T) {
	own, others := benches(t)
	remote := failing{others, errors.New("timeout"), make(chan struct{}), make(chan struct{})}
	a := New(own, remote)
	var slow sync.WaitGroup
	slow.Go(func() { _, _ = a.Runs(t.Context(), record.Query{Series: "other"}) })
	<-remote.asked
	runs, err := a.Runs(t.Context(), record.Query{Series: "warp"})
	close(remote.release)
	slow.Wait()
	if ids(runs) != "ce" || err != nil || len(a.Warnings()) != 1 {
		t.Errorf("got %q, %v, with warnings %q", ids(runs), err, a.Warnings())
	}
}
