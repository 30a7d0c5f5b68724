package influx

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"rigd/daq/record"
)

// A history is what InfluxDB holds of one run, beside its samples. The run's point
// gives what was recorded, and the entries give the changes. The point is
// overwritten as the run changes, but any version of it leads to the same run.
type history struct {
	tag     string // the value of the tag "run"
	start   int64
	points  []row        // of the measurement "run": one, or two while it is replaced
	entries []foundEntry // its changes and, where the point is not that of an ended run, the ended run
}

// recorded returns the record in the run's point, and its JSON.
func (h *history) recorded() (best record.Run, data []byte, err error) {
	err = errForeign
	for _, p := range h.points {
		run, text, bad := decodeRun(p)
		switch {
		case errors.Is(bad, errForeign):
		case bad != nil:
			return run, nil, bad
		case err != nil || run.MoreComplete(&best) || len(run.Audit) > len(best.Audit):
			best, data, err = run, text, nil
		}
	}
	return best, data, err
}

// changes returns every change that can be read, in the point or in an entry. The
// error tells of one that cannot.
func (h *history) changes() (all []record.Change, err error) {
	for _, p := range h.points {
		if run, _, err := decodeRun(p); err == nil {
			all = append(all, run.Audit...)
		}
	}
	for _, e := range h.entries {
		if e.Kind != record.KindChange {
			continue
		}
		c, bad := decodeChange(&e.Entry)
		if bad = cmp.Or(e.err, bad); bad != nil {
			err = bad
		} else {
			all = append(all, c)
		}
	}
	return all, err
}

// run returns what the history adds up to.
func (h *history) run() (record.Run, error) {
	run, _, err := h.recorded()
	if err != nil {
		return run, err
	}
	if len(h.entries) == 0 && len(h.points) == 1 {
		return run, nil
	}
	changes, err := h.changes()
	if err != nil {
		return run, err
	}
	for _, e := range h.entries {
		var ended record.Run
		if e.Kind == record.KindEndedRun && e.err == nil && json.Unmarshal(e.Body, &ended) == nil && ended.ID == run.ID && ended.MoreComplete(&run) {
			run = ended
		}
	}
	_, err = run.Merge(changes)
	return run, err
}

func (h *history) series() string { return h.points[0].text("series") }

func (h *history) hasEntry(id string) bool {
	return slices.ContainsFunc(h.entries, func(e foundEntry) bool { return e.ID == id && e.err == nil })
}

// announced reports whether the run's bench appends its changes and writes notices.
func (h *history) announced() bool {
	return slices.ContainsFunc(h.points, func(p row) bool { return p.value(announcedField) != nil })
}

// digest tells two histories apart without decoding them.
func (h *history) digest() string {
	hash := sha256.New()
	for _, p := range h.points {
		parts, _ := p.integer("record_parts")
		hash.Write(p.value("record_format"))
		for i := range min(int(parts), len(p.columns)) {
			hash.Write(p.value(recordField(i + 1)))
		}
	}
	for _, e := range h.entries {
		fmt.Fprint(hash, e.sum, e.err)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}

func (s *server) unreadable(h *history, cause error) error {
	return fmt.Errorf("run %q of %s in InfluxDB at %s %w: %w",
		h.tag, time.Unix(0, h.start).UTC().Format(time.RFC3339), s.URL, record.ErrUnreadable, cause)
}
