package record

import (
	"context"
	"errors"
	"iter"
	"math"
	"sort"
	"time"
)

// A Block is a stretch of one channel's samples. Times are Unix nanoseconds and
// rise strictly. Raw holds what the instrument sent, and is always finite.
type Block struct {
	Times []int64
	Raw   []float64
}

// Len returns the number of samples.
func (b Block) Len() int { return len(b.Times) }

// Append adds one sample.
func (b *Block) Append(t int64, raw float64) {
	b.Times = append(b.Times, t)
	b.Raw = append(b.Raw, raw)
}

// Reset empties the block and keeps its memory.
func (b *Block) Reset() { b.Times, b.Raw = b.Times[:0], b.Raw[:0] }

// Within returns the part of the block inside a span, sharing its memory.
func (b Block) Within(s Span) Block {
	lo := sort.Search(b.Len(), func(i int) bool { return b.Times[i] >= s.From })
	hi := max(lo, sort.Search(b.Len(), func(i int) bool { return b.Times[i] > s.To }))
	return Block{b.Times[lo:hi], b.Raw[lo:hi]}
}

// A Span is a closed range of sample times.
type Span struct{ From, To int64 }

// Whole spans every sample.
var Whole = Span{math.MinInt64, math.MaxInt64}

// Samples yields one channel of one run, in time order. It may be called many
// times, also side by side. A block is valid only until the next is yielded.
type Samples func(channel string, span Span) iter.Seq2[Block, error]

// InMemory serves samples from whole channels held in memory.
func InMemory(channels map[string]Block) Samples {
	return func(channel string, span Span) iter.Seq2[Block, error] {
		return func(yield func(Block, error) bool) {
			if b := channels[channel].Within(span); b.Len() > 0 {
				yield(b, nil)
			}
		}
	}
}

// ErrNotFound is wrapped by errors about a run that does not exist.
var ErrNotFound = errors.New("no such run")

// A Source holds runs: the local store, InfluxDB, or both together.
type Source interface {
	// Runs returns the runs that match, oldest first.
	Runs(ctx context.Context, q Query) ([]Run, error)
	// Run returns the run with that id, or the only one whose id ends that way.
	Run(ctx context.Context, id string) (Run, error)
	// Samples gives access to a run's raw samples.
	Samples(ctx context.Context, run *Run) Samples
}

// A Query selects runs. An empty field selects all.
type Query struct {
	Series, Rig, Test, Batch, Condition, Operator, Bench string

	End          End
	Flag         string
	Included     *bool
	Since, Until time.Time // Since <= Started < Until
	Ranges       []Range
	// Method may be method.None, for the runs that have none. So may a field's text be empty.
	Method  string
	Fields  map[string]string
	Verdict string

	// Offset and Limit cut a page out of the matches. With Newest the page is
	// counted from the newest run backwards; it is still returned oldest first.
	Offset, Limit int
	Newest        bool
}

// A Range selects runs that have a result within Min..Max, in the result's
// standard unit. An open side is infinite.
type Range struct {
	Result   string
	Min, Max float64
}
