package store

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"rigd/daq/record"
)

func TestABackupWhileRecordingHoldsAllThatWasDurable(t *testing.T) {
	s := openIn(t, t.TempDir())
	run, all := newRun("warp"), noisy(400_000)
	must(t, s.Write(t.Context(), func(tx *Tx) error { return tx.Create(run) }))
	ctx, stop := context.WithCancel(t.Context())
	var durable atomic.Int64
	var recording sync.WaitGroup
	defer recording.Wait()
	defer stop()
	begun := make(chan struct{})
	recording.Go(func() {
		for n := 0; n < all.Len() && ctx.Err() == nil; n += 100 {
			if err := s.Write(t.Context(), func(tx *Tx) error { return tx.Append(run.ID, record.Force, part(all, n, n+100)) }); err != nil {
				t.Error(err)
			}
			if durable.Store(int64(n + 100)); n == 9000 {
				close(begun)
			}
		}
	})
	<-begun
	other := openIn(t, s.Dir()) // as the command's own process would
	for i := range 3 {
		dir := filepath.Join(t.TempDir(), "it's a backup? #"+strconv.Itoa(i))
		least := int(durable.Load())
		_, err := other.Backup(t.Context(), dir)
		must(t, err)
		if files, _ := os.ReadDir(dir); len(files) != 1 {
			t.Errorf("the backup holds %v", files)
		}
		got := readAll(t, openIn(t, dir), run, record.Whole)
		if want := part(all, 0, got.Len()); got.Len() < least || !slices.Equal(got.Times, want.Times) || !slices.Equal(got.Raw, want.Raw) {
			t.Errorf("the backup has %d samples, and must have the first %d or more", got.Len(), least)
		}
	}
}

func TestOfTwoBackupsIntoOneFolderOneFails(t *testing.T) {
	s, dir := openIn(t, t.TempDir()), t.TempDir()
	var made atomic.Int32
	var both sync.WaitGroup
	for range 2 {
		both.Go(func() {
			if _, err := s.Backup(t.Context(), dir); err == nil {
				made.Add(1)
			}
		})
	}
	if both.Wait(); made.Load() != 1 {
		t.Errorf("%d backups were made", made.Load())
	}
}

func TestPruneFreesOnlyWhatWasForwardedAsItIs(t *testing.T) {
	s, ctx := openIn(t, t.TempDir()), t.Context()
	samples := record.InMemory(map[string]record.Block{record.Force: noisy(30_000)})
	old, kept := newRun("old"), newRun("kept")
	old.State, kept.State = record.Ended, record.Ended
	_, _, err := s.Import(ctx, []Finished{{old, samples}, {kept, samples}}, nil)
	must(t, err)
	u, err := s.Unsent(ctx, old.ID)
	must(t, err)
	if s.Prune(ctx, old.ID, u.Epoch, record.Change{}) == nil {
		t.Fatal("a run that was never sent was pruned")
	}
	must(t, s.Write(ctx, func(tx *Tx) error { return tx.SamplesSent(old.ID, u.Epoch, record.Force, u.Stored[0]) }))
	if s.Prune(ctx, old.ID, u.Epoch-1, record.Change{}) == nil {
		t.Fatal("a run that changed since it was compared was pruned")
	}
	must(t, s.Prune(ctx, old.ID, u.Epoch, record.Change{Action: "prune"}))

	must(t, s.Write(ctx, func(tx *Tx) error { return tx.Resend("") }))
	backlog, err := s.Backlog(ctx)
	must(t, err)
	run, err := s.Run(ctx, old.ID)
	must(t, err)
	owners, err := s.texts(ctx, `SELECT DISTINCT channel FROM blocks`)
	must(t, err)
	if !run.Pruned || run.Samples[record.Force] != 30_000 || len(owners) != 1 || backlog.Samples != 30_000 || backlog.Records != 2 {
		t.Errorf("pruned = %t with %v; channels with blocks: %v; %+v", run.Pruned, run.Samples, owners, backlog)
	}
	if damage, err := s.Check(ctx); damage != nil || err != nil || readAll(t, s, kept, record.Whole).Len() != 30_000 {
		t.Errorf("after pruning: %v, %v", damage, err)
	}
}
