package procedure

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/record"
)

// A replay takes a Detector through a stored record, and stops it at the end of
// the loading that the record is about. Silence and timeouts mean nothing here.
type replay struct {
	peak    curve.Sample // of the whole record
	highest bool         // loadings before the peak are passed over
	rivals  bool         // one of those was of the same order as the peak

	done bool
	end  record.End // or "" if the record stops first
	at   int64
}

// atPeak makes sure that the highest loading begins, however small it is.
func (p *replay) atPeak(s curve.Sample) bool { return p.highest && s.T >= p.peak.T && s.V > 0 }

func (p *replay) decide(d *Detector, now int64, h horizon) {
	if p.done || !d.loaded {
		return
	}
	end := d.watcher.end(now, h)
	early := d.sensors[force].last.T < p.peak.T
	switch {
	case end == "":
	case p.highest && early:
		p.rivals = p.rivals || end != falseStart && d.load.peak.V > p.peak.V/2
		d.abandon(now)
	case end == falseStart && !p.highest && h != finished:
		d.abandon(now)
	default:
		p.done, p.end, p.at = true, end, now
	}
}

// A cursor walks one channel's samples.
type cursor struct {
	index   int
	channel *record.Channel
	next    func() (record.Block, error, bool)
	block   record.Block
	at      int
}

// time returns that of the next sample, or the largest there is when none is left.
func (c *cursor) time() (int64, error) {
	for c.at == c.block.Len() {
		block, err, ok := c.next()
		if !ok || err != nil {
			return math.MaxInt64, err
		}
		c.block, c.at = block, 0
	}
	return c.block.Times[c.at], nil
}

// play feeds the run's samples and faults to the Detector in time order.
func (p *replay) play(d *Detector, run *record.Run, samples record.Samples) error {
	var cursors []cursor
	var times []int64
	for i, r := range d.roles {
		if r == roles {
			continue
		}
		next, stop := iter.Pull2(samples(run.Channels[i].Name, record.Whole))
		defer stop()
		c := cursor{index: i, channel: &run.Channels[i], next: next}
		t, err := c.time()
		if err != nil {
			return err
		}
		cursors, times = append(cursors, c), append(times, t)
	}
	faults := slices.SortedStableFunc(slices.Values(run.Faults), func(a, b record.Fault) int { return cmp.Compare(a.From, b.From) })
	for !p.done {
		first := 0
		for i, t := range times {
			if t < times[first] {
				first = i
			}
		}
		t, c := times[first], &cursors[first]
		for ; len(faults) > 0 && run.Nanos(faults[0].From) < t; faults = faults[1:] {
			f := faults[0]
			d.Fault(slices.IndexFunc(run.Channels, func(c record.Channel) bool { return c.Name == f.Channel }), f.Kind, run.Nanos(f.From))
		}
		if t == math.MaxInt64 {
			break
		}
		d.Observe(c.index, t, c.channel.Value(c.block.Raw[c.at]))
		c.at++
		var err error
		if times[first], err = c.time(); err != nil {
			return err
		}
	}
	for r := roles - 1; r >= 0; r-- {
		for _, sound := range d.sensors[r].Close() {
			d.take(r, sound)
		}
	}
	if p.decide(d, d.now, finished); !p.done {
		p.at = d.now
	}
	return nil
}
