package influx

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"sync"

	"rigd/daq/record"
)

// Samples streams a run's raw samples. Before it yields any of a channel, it
// checks that InfluxDB holds as many as the run's record counts.
func (r *Reader) Samples(ctx context.Context, run *record.Run) record.Samples {
	var counted sync.Map // the channels that passed
	return func(channel string, span record.Span) iter.Seq2[record.Block, error] {
		return func(yield func(record.Block, error) bool) {
			if _, ok := run.Channel(channel); !ok {
				return
			}
			if _, ok := counted.Load(channel); !ok {
				n, err := r.server.count(ctx, run, channel)
				if err == nil {
					err = r.checkCount(run, channel, n)
				}
				if err != nil {
					yield(record.Block{}, err)
					return
				}
				counted.Store(channel, true)
			}
			var n int64
			for block, err := range r.server.field(ctx, run, rawField(channel), span) {
				if !yield(block, err) || err != nil {
					return
				}
				n += int64(block.Len())
			}
			// The server may have been emptied since it was counted.
			if err := r.checkCount(run, channel, n); err != nil && span == record.Whole {
				yield(record.Block{}, err)
			}
		}
	}
}

// errWrongCount marks an error about a curve of which InfluxDB has too much or too little.
var errWrongCount = errors.New("the curve is not as it was recorded")

func (r *Reader) checkCount(run *record.Run, channel string, n int64) error {
	want := run.Samples[channel]
	switch {
	case n < want && run.Pruned:
		return fmt.Errorf("run %s: %w: InfluxDB at %s holds %d of the %d samples of %s, and the local ones were pruned; "+
			"restore InfluxDB, or a backup of the store", run.ID, errWrongCount, r.server.URL, n, want, channel)
	case n < want:
		return fmt.Errorf(`run %s: %w: InfluxDB at %s holds %d of the %d samples of %s; wait until the bench %q has sent the rest, `+
			`or run "rigd verify --resend" there`, run.ID, errWrongCount, r.server.URL, n, want, channel, run.Bench)
	case n > want && run.State == record.Ended:
		return fmt.Errorf(`run %s: %w: InfluxDB at %s holds %d samples of %s, but only %d were recorded; `+
			`run "rigd verify --resend" on the bench %q`, run.ID, errWrongCount, r.server.URL, n, channel, want, run.Bench)
	}
	return nil
}

func (s *server) count(ctx context.Context, run *record.Run, channel string) (total int64, err error) {
	rows, err := s.selectAll(ctx, samplesOf(run, "count("+identifier(rawField(channel))+")", record.Whole))
	for _, r := range rows {
		n, _ := r.integer("count")
		total += n
	}
	return total, err
}

// rawSamples streams whatever raw readings InfluxDB holds of a run, uncounted.
func (s *server) rawSamples(ctx context.Context, run *record.Run) record.Samples {
	return func(channel string, span record.Span) iter.Seq2[record.Block, error] {
		return s.field(ctx, run, rawField(channel), span)
	}
}

var errForeignSample = errors.New("a sample that rigd did not write")

// field streams one field of a run's samples, as InfluxDB holds it.
func (s *server) field(ctx context.Context, run *record.Run, name string, span record.Span) iter.Seq2[record.Block, error] {
	return func(yield func(record.Block, error) bool) {
		var block record.Block
		last := record.Whole.From
		for c, err := range s.chunks(ctx, samplesOf(run, identifier(name), span), 5000) {
			if err != nil {
				yield(record.Block{}, fmt.Errorf("run %s: %w", run.ID, err))
				return
			}
			block.Reset()
			for _, values := range c.Values {
				if len(values) == 2 {
					t, badTime := strconv.ParseInt(string(values[0]), 10, 64)
					v, badValue := strconv.ParseFloat(string(values[1]), 64)
					if badTime == nil && badValue == nil && t > last {
						block.Append(t, v)
						last = t
						continue
					}
				}
				yield(record.Block{}, fmt.Errorf("run %s: InfluxDB at %s holds %w, in %s: %s",
					run.ID, s.URL, errForeignSample, name, s.clean(fmt.Sprintf("%s", values))))
				return
			}
			if block.Len() > 0 && !yield(block, nil) {
				return
			}
		}
	}
}
