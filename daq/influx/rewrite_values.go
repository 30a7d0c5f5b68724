package influx

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"

	"rigd/daq/store"
)

// revalue sends a pruned run's record. If its calibration has changed, it first
// derives the values anew from the raw readings, which only InfluxDB has now.
func (p *pass) revalue(ctx context.Context, o outgoing, held []row) error {
	if old, err := decodeRun(held[0]); err != nil || !reflect.DeepEqual(old.Channels, o.Run.Channels) {
		if err := p.rewriteValues(ctx, o.Unsent); err != nil {
			return err
		}
	}
	if o.point.staleFields(held) != nil {
		return p.replace(ctx, o)
	}
	return p.write(ctx, o.point.line())
}

func (f *Forwarder) rewriteValues(ctx context.Context, u *store.Unsent) error {
	all := *u
	all.Sent = slices.Repeat([]store.Position{{Until: math.MinInt64}}, len(u.Sent))
	b := batcher{limit: f.writer.batchLimit()}
	for full, err := range b.add(&all, f.server.rawSamples(ctx, &all.Run)) {
		if errors.Is(err, store.ErrDamaged) {
			break // samples that InfluxDB has lost need no values, and verify tells of them
		}
		if err == nil {
			err = f.write(ctx, full.lines)
		}
		if err != nil {
			return err
		}
	}
	if len(b.parts) == 0 {
		return nil
	}
	return f.write(ctx, b.take().lines)
}
