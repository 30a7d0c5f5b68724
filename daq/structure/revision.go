// Package structure keeps studies that follow their series. Each has a target, and is
// worked out again whenever its data change. Revisions and answers are entries of the
// lab's record, so they are shared, backed up and restored with the runs.
package structure

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/daq/study"
)

// The kinds of entry. The key of each is the structure's name.
const (
	kindRevision = "structure"
	kindAnswer   = "structure_answer"
	// kindData holds the measured values behind an answer, apart so that a history is quick to read.
	kindData = "structure_data"
)

// The kinds of refusal, for errors.Is.
var (
	ErrNotFound = errors.New("there is no structure")
	ErrInvalid  = errors.New("this study cannot be kept")
)

// A Revision is one text of a structure's study, or the end of following it.
type Revision struct {
	ID     string    `json:"id"`
	Name   string    `json:"name"`
	Number int       `json:"number"`
	Time   time.Time `json:"time"`
	By     string    `json:"by,omitempty"`
	Text   string    `json:"text"`
	// Retired marks the entry that ends the structure. It repeats the last number and text.
	Retired bool `json:"retired,omitempty"`

	files study.Snapshot
}

// revisionBody is a revision as it is stored. The values of its files go with it,
// since other computers do not have them.
type revisionBody struct {
	Number  int            `json:"number"`
	Text    string         `json:"text"`
	Files   study.Snapshot `json:"files,omitempty"`
	Retired bool           `json:"retired,omitempty"`
}

func (r *Revision) parse() (*config.Study, error) {
	s, err := config.ParseStudy(r.Name, []byte(r.Text))
	if err == nil && s.Target == nil {
		err = errNoTarget(s)
	}
	return s, err
}

func errNoTarget(s *config.Study) error {
	example := "pf = 1e-4"
	if s.Kind == "beam" {
		example = "eta = 1.5"
	}
	return s.Errorf(nil, "a structure needs a target; put a line such as target = { %s } at the top of the file", example)
}

// revisions returns those of one structure or, for "", of all, oldest first.
func (k *Keeper) revisions(ctx context.Context, name string) ([]Revision, error) {
	entries, err := k.archive.EntriesAtHand(ctx, record.EntryQuery{Kind: kindRevision, Key: name})
	all := []Revision{}
	for _, e := range entries {
		var body revisionBody
		// One that cannot be read keeps its place, and gives the verdict unknown.
		_ = json.Unmarshal(e.Body, &body)
		all = append(all, Revision{e.ID, e.Key, body.Number, e.Time, e.By, body.Text, body.Retired, body.Files})
	}
	return all, err
}

func checkName(name string) error {
	const longest = 100
	if name == "" || name == "." || name == ".." || name != strings.TrimSpace(name) ||
		!utf8.ValidString(name) || utf8.RuneCountInString(name) > longest || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("a structure's name is one line of 1 to %d characters, with no space at either end", longest)
	}
	return nil
}

// A Draft is a study that has passed the checks for a structure.
type Draft struct {
	name string
	body revisionBody
}

// NewDraft checks a study, and reads its files. The path is for messages, and for the
// folder of those files. A lack of runs is no fault: the structure will wait for them.
func NewDraft(name, path string, text []byte, o study.Options) (Draft, error) {
	if err := checkName(name); err != nil {
		return Draft{}, err
	}
	s, err := config.ParseStudy(path, text)
	if err != nil {
		return Draft{}, err
	}
	if s.Target == nil {
		return Draft{}, errNoTarget(s)
	}
	if !utf8.Valid(text) {
		return Draft{}, s.Errorf(nil, "the file is not UTF-8; save it as such, so that every computer reads it alike")
	}
	files, err := study.ReadFiles(s, o)
	return Draft{name, revisionBody{Text: string(text), Files: files}}, err
}

// Add keeps a draft as the next revision of its structure.
func (k *Keeper) Add(ctx context.Context, d Draft, by string) error {
	s, err := (&Revision{Name: d.name, Text: d.body.Text}).parse()
	if err != nil {
		return err
	}
	data, err := k.read(ctx, s, d.body.Files)
	if err != nil {
		return err
	}
	if err := study.Check(ctx, s, data); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	k.writing.Lock()
	defer k.writing.Unlock()
	earlier, err := k.revisions(ctx, d.name)
	if err != nil {
		return err
	}
	var last time.Time
	for _, r := range earlier {
		d.body.Number, last = max(d.body.Number, r.Number), r.Time
	}
	d.body.Number++
	return k.keepRevision(ctx, d.name, by, last, d.body)
}

// Retire stops following a structure. Its history stays, and Add takes it up again.
func (k *Keeper) Retire(ctx context.Context, name, by string) error {
	k.writing.Lock()
	defer k.writing.Unlock()
	f, err := k.find(ctx, name)
	if err != nil || f.revision.Retired {
		return err
	}
	r := f.revision
	return k.keepRevision(ctx, name, by, r.Time, revisionBody{r.Number, r.Text, r.files, true})
}

func (k *Keeper) keepRevision(ctx context.Context, name, by string, last time.Time, body revisionBody) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	return k.keep(ctx, &record.Entry{Kind: kindRevision, Key: name, By: by, Time: after(last), Body: data})
}

// after returns the present, or a later time than last if another computer's clock is ahead.
func after(last time.Time) time.Time {
	return slices.MaxFunc([]time.Time{time.Now().UTC(), last.Add(time.Millisecond)}, time.Time.Compare)
}

func (k *Keeper) keep(ctx context.Context, entries ...*record.Entry) error {
	own, err := k.store()
	if err != nil {
		return err
	}
	err = own.Write(ctx, func(tx *store.Tx) (err error) {
		for _, e := range entries {
			err = errors.Join(err, tx.AddEntry(e))
		}
		return err
	})
	if err == nil {
		k.changed()
	}
	return err
}
