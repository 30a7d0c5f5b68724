package influx

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"rigd/daq/record"
)

// An entry is one point of the measurement "entry" for each part of its body. No
// point is ever overwritten by another: its checksum chooses the tag "slot", of
// 256, and a nanosecond within entrySpread of its Time. A tag for each entry would
// do as well, but 1.x allows only 100,000 values of a tag.
const entrySpread = int64(time.Minute)

// A ref says where a run or an entry is to be found.
type ref struct {
	ID   string `json:"id"`
	Time int64  `json:"time"`
}

func runRef(run *record.Run) ref { return ref{run.ID, run.Started.UnixNano()} }

// entrySpan returns the times of the points of entries whose Time is in a span.
func entrySpan(times record.Span) record.Span {
	const mostParts = 2 * record.MaxEntryBytes / maxText
	return record.Span{From: times.From, To: min(times.To, lastTime) + entrySpread + mostParts}
}

func entrySum(e *record.Entry) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q %q %d\n", e.ID, e.Kind, e.Key, e.Time.UnixNano())
	hash.Write(e.Body)
	return hash.Sum(nil)
}

// entryPoints encodes an entry. A body that is one line of text stays readable.
func entryPoints(e *record.Entry) (points []point) {
	body, encoding := string(e.Body), "text"
	if !utf8.ValidString(body) || strings.ContainsFunc(body, unicode.IsControl) {
		body, encoding = base64.StdEncoding.EncodeToString(e.Body), "base64"
	}
	sum := entrySum(e)
	first := e.Time.UnixNano() + int64(binary.BigEndian.Uint64(sum[1:])%uint64(entrySpread))
	for len(points) == 0 || body != "" {
		p := point{
			measurement: "entry", time: first + int64(len(points)),
			tags: map[string]string{"kind": e.Kind, "slot": hex.EncodeToString(sum[:1])},
			fields: map[string]any{
				"id": e.ID, "key": e.Key, "at": e.Time.UTC().Format(time.RFC3339Nano), "bench": storedText(e.Bench), "author": storedText(e.By),
				"sha256": hex.EncodeToString(sum), "encoding": encoding, "part": int64(len(points) + 1),
			},
		}
		p.fields["body"], body = cutText(body)
		points = append(points, p)
	}
	return points
}

// A foundEntry is an entry as InfluxDB holds it.
type foundEntry struct {
	record.Entry
	sum string
	err error // set if the body is not the one that was written
}

// entries returns the entries that meet a condition, and whose Time is in a span.
func (s *server) entries(ctx context.Context, where string, times record.Span) ([]foundEntry, error) {
	return entriesIn(s.rows(ctx, selection{columns: "*", measurement: "entry", where: where, span: entrySpan(times)}))
}

// entriesIn puts entries together from their points.
func entriesIn(rows iter.Seq2[row, error]) ([]foundEntry, error) {
	var found []foundEntry
	var encodings []string
	index := map[string]int{}
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		sum := r.text("sha256")
		i, seen := index[sum]
		if !seen {
			at, _ := time.Parse(time.RFC3339Nano, r.text("at")) // the checksum covers it
			e := record.Entry{ID: r.text("id"), Kind: r.text("kind"), Key: r.text("key"), Time: at, Bench: r.text("bench"), By: r.text("author")}
			i, index[sum] = len(found), len(found)
			found, encodings = append(found, foundEntry{Entry: e, sum: sum}), append(encodings, r.text("encoding"))
		}
		found[i].Body = append(found[i].Body, r.text("body")...)
	}
	for i := range found {
		e := &found[i]
		if encodings[i] == "base64" {
			e.Body, _ = base64.StdEncoding.AppendDecode(nil, e.Body) // the checksum covers it
		}
		if hex.EncodeToString(entrySum(&e.Entry)) != e.sum {
			e.err = fmt.Errorf(`its %s entry %q fails its checksum; %s`, e.Kind, e.ID, resendRemedy)
		}
	}
	return found, nil
}

// entry returns one whole entry, or nil if InfluxDB has none.
func (s *server) entry(ctx context.Context, at ref) (*record.Entry, error) {
	found, err := s.entries(ctx, equals("id", at.ID), record.Span{From: at.Time, To: at.Time})
	for _, e := range found {
		if e.err == nil && e.Check() == nil {
			return &e.Entry, nil
		}
	}
	return nil, err
}

// labEntries lists the entries that are not part of a run's history, by bench.
func (s *server) labEntries(ctx context.Context) (map[string][]ref, error) {
	where := fmt.Sprintf(`"kind" != '%s' AND "kind" != '%s' AND "part" = 1`, record.KindChange, record.KindEndedRun)
	rows, err := s.selectAll(ctx, selection{columns: `"id", "at", "bench"`, measurement: "entry", where: where, span: record.Whole})
	refs := map[string][]ref{}
	for _, r := range rows {
		if at, err := time.Parse(time.RFC3339Nano, r.text("at")); err == nil {
			refs[r.text("bench")] = append(refs[r.text("bench")], ref{r.text("id"), at.UnixNano()})
		}
	}
	return refs, err
}

// changeEntry returns a change as an entry. Like all of a run's history it has the
// time of the run's start, so that one short span finds it.
func changeEntry(run *record.Run, c record.Change, bench string) *record.Entry {
	c.Conflict = ""            // each reader works it out
	body, _ := json.Marshal(c) // it was encoded with its run before
	return &record.Entry{ID: changeEntryID(run.ID, c.ID), Kind: record.KindChange, Key: run.ID, Time: run.Started, Bench: bench, By: c.By, Body: body}
}

func changeEntryID(run, change string) string { return run + "/" + change }

func decodeChange(e *record.Entry) (c record.Change, err error) {
	if err := json.Unmarshal(e.Body, &c); err != nil || changeEntryID(e.Key, c.ID) != e.ID {
		return c, fmt.Errorf("its change %q is damaged", e.ID)
	}
	return c, nil
}
