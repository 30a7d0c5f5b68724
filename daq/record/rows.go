package record

import (
	"iter"
	"math"
)

// A Row is one instant of a run. Raw has a place for each channel that was asked
// for, which is NaN where that channel has no sample at this instant.
type Row struct {
	Time int64
	Raw  []float64
}

// Rows merges channels into a row per instant, in time order, in constant
// memory. A row is valid only until the next is yielded.
func (s Samples) Rows(channels []string, span Span) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		cursors := make([]cursor, len(channels))
		for i, name := range channels {
			next, stop := iter.Pull2(s(name, span))
			defer stop()
			cursors[i].next = next
		}
		row := Row{Raw: make([]float64, len(channels))}
		for {
			found := false
			for i := range cursors {
				c := &cursors[i]
				if c.at == c.block.Len() {
					if err := c.refill(); err != nil {
						yield(Row{}, err)
						return
					}
				}
				if c.at < c.block.Len() && (!found || c.block.Times[c.at] < row.Time) {
					row.Time, found = c.block.Times[c.at], true
				}
			}
			if !found {
				return
			}
			for i := range cursors {
				c := &cursors[i]
				row.Raw[i] = math.NaN()
				if c.at < c.block.Len() && c.block.Times[c.at] == row.Time {
					row.Raw[i] = c.block.Raw[c.at]
					c.at++
				}
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

type cursor struct {
	next  func() (Block, error, bool)
	block Block
	at    int
}

func (c *cursor) refill() error {
	for c.next != nil && c.at == c.block.Len() {
		block, err, ok := c.next()
		if err != nil {
			return err
		}
		if c.block, c.at = block, 0; !ok {
			c.next = nil
		}
	}
	return nil
}
