package record

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// An Entry is something other than a run that a lab keeps, such as a calibration.
// It is never changed or removed: a new revision is a new entry with the same Key.
// Entries are forwarded to InfluxDB, read from there by every computer, backed
// up, verified and restored, whatever their kind.
type Entry struct {
	// ID is unique in the lab. The store gives one to an entry that has none.
	ID string `json:"id"`
	// Kind says what the body is, in lower-case letters and underscores.
	Kind string `json:"kind"`
	// Key names what the entry is about, among those of its kind.
	Key string `json:"key"`
	// Time sorts entries. The store sets it to now if it is zero.
	Time time.Time `json:"time"`
	// Bench names the computer that made the entry, and that restores it. If it is
	// empty, it is filled in when the entry is forwarded.
	Bench string `json:"bench"`
	By    string `json:"by,omitempty"`
	// Body is any bytes, up to MaxEntryBytes.
	Body []byte `json:"body,omitempty"`
}

// MaxEntryBytes bounds an entry's body, which is held in memory whole.
const MaxEntryBytes = 32 << 20

// The kinds of entry that hold calibrations and the history of runs.
const (
	KindCalibration = "calibration" // the key is "rig/channel"
	KindChange      = "change"      // the key is the run's id
	KindEndedRun    = "run"         // the key is the run's id
)

// Errors about one run, from a source that answers well otherwise, wrap one of these.
var (
	ErrUnreadable = errors.New("cannot be read")
	ErrAmbiguous  = errors.New("several runs end in")
)

var kindName = regexp.MustCompile(`^[a-z][a-z_]{0,39}$`)

// Check says what keeps an entry from being stored.
func (e *Entry) Check() error {
	const longest = 1000
	switch {
	case !kindName.MatchString(e.Kind):
		return fmt.Errorf("%q is no kind of entry; use lower-case letters and underscores", e.Kind)
	case len(e.Body) > MaxEntryBytes:
		return fmt.Errorf("the %s %q has %d MB, and at most %d MB can be kept", e.Kind, e.Key, len(e.Body)>>20, MaxEntryBytes>>20)
	case e.Time.Year() < 1700 || e.Time.Year() > 2250:
		return fmt.Errorf("the %s %q is dated in the year %d; set the computer's clock", e.Kind, e.Key, e.Time.Year())
	}
	for _, text := range []string{e.ID, e.Key} {
		if len(text) > longest || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			return fmt.Errorf("the name %.40q of a %s must be one line of at most %d bytes of UTF-8", text, e.Kind, longest)
		}
	}
	return nil
}

// An EntryQuery selects entries. An empty field selects all.
type EntryQuery struct {
	ID, Kind, Key string
	// NoBody leaves the bodies out, for a list of large entries.
	NoBody bool
}

// SortEntries sorts entries oldest first, the same on every computer, and drops repeats.
func SortEntries(entries []Entry) []Entry {
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID)) })
	seen := map[string]bool{}
	return slices.DeleteFunc(entries, func(e Entry) bool {
		repeat := seen[e.ID]
		seen[e.ID] = true
		return repeat
	})
}
