package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/store"
)

// The folder is polled, since a network share sends no notice of a change.
const (
	pollEvery  = 500 * time.Millisecond
	retryAfter = 10 * time.Second // a file that was locked, or a store that was full
	maxWatched = 100_000          // files and folders
	maxListed  = 20               // refused files in a status
)

// A Watcher imports the files of a folder, and of the folders within it, as each is saved.
type Watcher struct {
	watch   config.Watch
	options Options
	store   *store.Store
	log     *slog.Logger
	files   map[string]*watched // by path; Run's alone

	mu     sync.Mutex
	status WatchStatus
}

// A WatchStatus tells how a watched folder is doing.
type WatchStatus struct {
	Folder string `json:"folder"`
	Series string `json:"series"`
	// Imported counts the runs added since the start; Waiting, the files still being saved.
	Imported   int       `json:"imported"`
	Waiting    int       `json:"waiting"`
	LastImport time.Time `json:"last_import,omitzero"`
	// Error is the folder's trouble, or else that of the newest file that was not imported.
	Error string `json:"error,omitempty"`
	// Refused counts the files that were not imported, and Errors gives the newest reasons.
	Refused int      `json:"refused"`
	Errors  []string `json:"errors,omitempty"`
}

// A version tells whether a file has changed.
type version struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"modified"`
}

type watched struct {
	version
	due  time.Time // when to read it; zero once that is done
	err  error
	seen bool // in the latest look at the folder
}

// NewWatcher checks a watched folder's settings. The folder itself may appear later.
func NewWatcher(watch config.Watch, bench string, s *store.Store, log *slog.Logger) (*Watcher, error) {
	o := optionsOf(watch, bench)
	if err := o.Check(); err != nil {
		return nil, fmt.Errorf("the watched folder %s: %w", watch.Folder, err)
	}
	return &Watcher{
		watch: watch, options: o, store: s, log: log, files: map[string]*watched{},
		status: WatchStatus{Folder: watch.Folder, Series: watch.Series},
	}, nil
}

func optionsOf(w config.Watch, bench string) Options {
	o := Options{
		Test: w.Test, Rig: w.Rig, Bench: bench, Set: map[string]units.Quantity{}, Choices: w.Choices, Method: w.Method, Fields: w.Fields,
		Labels: record.Labels{Series: w.Series, Name: w.Name, Batch: w.Batch, Condition: w.Condition, Operator: w.Operator},
		Layout: Layout{Encoding: w.Encoding, Separator: w.Separator, Decimal: w.Decimal, Sheet: w.Sheet, Rate: w.Rate, Sign: w.Sign},
	}
	maps.Copy(o.Set, w.Specimen)
	maps.Copy(o.Set, w.Rules)
	for _, role := range o.Roles() {
		*role.Columns, *role.Unit = w.Columns[role.Name], w.Units[role.Name]
	}
	return o
}

// Status may be called from any goroutine.
func (w *Watcher) Status() WatchStatus {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.status
}

// Run watches until the context ends. No file or fault stops it.
func (w *Watcher) Run(ctx context.Context) {
	for {
		began := time.Now()
		trouble := w.look()
		// A large or distant folder is looked at less often, to keep the cost of looking low.
		pause := max(pollEvery, 10*time.Since(began))
		for _, path := range w.ready(began) {
			if ctx.Err() == nil {
				w.attempt(ctx, path)
			}
		}
		w.report(trouble)
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// look notes which files are new, changed or gone.
func (w *Watcher) look() error {
	for _, f := range w.files {
		f.seen = false
	}
	data, _ := os.Stat(w.store.Dir()) // nil is the same as no other folder
	var trouble error
	count := 0
	err := fs.WalkDir(os.DirFS(w.watch.Folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(w.watch.Folder, filepath.FromSlash(name))
		if count++; count > maxWatched {
			return fmt.Errorf("it holds more than %d files", maxWatched)
		}
		if err != nil {
			trouble = errors.Join(trouble, fmt.Errorf("cannot read the watched folder %s (%w); create it, connect its drive or correct the lab file", path, errors.Unwrap(err)))
			return nil
		}
		if name != "." && temporary(entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		}
		if matches, _ := filepath.Match(strings.ToLower(w.watch.Pattern), strings.ToLower(entry.Name())); !entry.IsDir() && (!matches || temporary(entry.Name())) {
			return nil
		}
		info, _ := os.Stat(path) // nil if it has gone since it was listed
		switch {
		case info == nil:
		case name != "." && entry.IsDir() && os.SameFile(info, data):
			return fs.SkipDir
		case info.Mode().IsRegular() && info.Size() > 0:
			w.note(path, version{info.Size(), info.ModTime().UnixNano()})
		}
		return nil
	})
	if err != nil {
		trouble = fmt.Errorf("the watched folder %s was not read to its end, since %w; move old files away", w.watch.Folder, err)
	}
	maps.DeleteFunc(w.files, func(_ string, f *watched) bool { return !f.seen })
	return trouble
}

// temporary spots hidden files, Office's locks, unfinished copies and rigd's own store.
func temporary(name string) bool {
	name = strings.ToLower(name)
	return strings.IndexAny(name, ".~") == 0 || strings.HasPrefix(name, store.FileName) || slices.Contains([]string{"thumbs.db", "desktop.ini"}, name) ||
		slices.Contains([]string{".tmp", ".part", ".partial", ".crdownload", ".lock", ".bak"}, filepath.Ext(name))
}

func (w *Watcher) note(path string, v version) {
	f := w.files[path]
	if f == nil || f.version != v {
		// The wait is timed here, since a share's clock may be anywhere.
		f = &watched{version: v, due: time.Now().Add(w.watch.Settle)}
		w.files[path] = f
	}
	f.seen = true
}

// ready returns the files that had settled when the folder was looked at, oldest first.
func (w *Watcher) ready(looked time.Time) []string {
	return w.oldestFirst(func(f *watched) bool { return !f.due.IsZero() && !looked.Before(f.due) })
}

func (w *Watcher) oldestFirst(wanted func(*watched) bool) []string {
	var paths []string
	for path, f := range w.files {
		if wanted(f) {
			paths = append(paths, path)
		}
	}
	slices.SortFunc(paths, func(a, b string) int {
		return cmp.Or(cmp.Compare(w.files[a].Modified, w.files[b].Modified), cmp.Compare(a, b))
	})
	return paths
}

func (w *Watcher) attempt(ctx context.Context, path string) {
	f := w.files[path]
	runs, err := w.importFile(ctx, path, f.version)
	if ctx.Err() != nil {
		return
	}
	if err != nil && (f.err == nil || f.err.Error() != err.Error()) {
		w.log.Warn("a watched file was not imported", "file", path, "error", err)
	}
	if f.due, f.err = (time.Time{}), err; err != nil && !errors.As(err, new(refusal)) {
		f.due = time.Now().Add(retryAfter)
	}
	for _, run := range runs {
		w.log.Info("imported", "file", path, "run", run.ID, "series", run.Series, "end", run.End, "included", run.Included)
		w.mu.Lock()
		w.status.Imported, w.status.LastImport = w.status.Imported+1, time.Now().UTC().Truncate(time.Second)
		w.mu.Unlock()
	}
}

func (w *Watcher) report(trouble error) {
	refused := w.oldestFirst(func(f *watched) bool { return f.err != nil })
	slices.Reverse(refused)
	var reasons []string
	for _, path := range refused[:min(len(refused), maxListed)] {
		reasons = append(reasons, w.files[path].err.Error())
	}
	text := ""
	if trouble != nil {
		text = trouble.Error()
	} else if len(reasons) > 0 {
		text = reasons[0]
	}
	if trouble != nil && text != w.Status().Error {
		w.log.Warn("a watched folder cannot be read", "error", trouble)
	}
	waiting := len(w.oldestFirst(func(f *watched) bool { return !f.due.IsZero() && f.err == nil }))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.status.Waiting, w.status.Refused, w.status.Errors, w.status.Error = waiting, len(refused), reasons, text
}
