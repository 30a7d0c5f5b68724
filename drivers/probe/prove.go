package probe

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"rigd/config"
	"rigd/drivers"
)

// A Proof is what came of reading a device with a block.
type Proof struct {
	Fields    []Readings `json:"fields"`
	Frames    int64      `json:"frames"`
	BadFrames int64      `json:"bad_frames"`
	// Refused holds some of the bad frames, one for each reason.
	Refused []Refusal `json:"refused,omitempty"`
	// Unseen lists what the block has still not been tried on.
	Unseen []string `json:"unseen,omitempty"`
	// Problem and Remedy are what "rigd status" would say now.
	Problem string `json:"problem,omitempty"`
	Remedy  string `json:"remedy,omitempty"`
}

// Readings sums up one field. Last, Lowest and Highest are 0 while Count is.
type Readings struct {
	Field     string  `json:"field"`
	Unit      string  `json:"unit,omitempty"`
	Count     int64   `json:"count"`
	Overloads int64   `json:"overloads"`
	Last      float64 `json:"last"`
	Lowest    float64 `json:"lowest"`
	Highest   float64 `json:"highest"`

	step float64 // the least change between two readings, or from zero
}

// A Refusal is a frame that gave no reading, with escapes for what is not printable.
type Refusal struct {
	Frame  string `json:"frame"`
	Reason string `json:"reason"`
}

// Prove reads the one instrument of a block with the daemon's own drivers, until
// ctx ends. It calls watch, if not nil, ten times a second. The port must be free.
func Prove(ctx context.Context, block string, watch func(Proof)) (Proof, error) {
	lab, err := config.ParseLab("block", []byte(block))
	if err != nil {
		return Proof{}, err
	}
	if len(lab.Instruments) != 1 {
		return Proof{}, errors.New("a block must have one [instruments.NAME] table")
	}
	p, start := &prover{in: lab.Instruments[0]}, time.Now()
	for _, name := range p.in.Fields {
		p.proof.Fields = append(p.proof.Fields, Readings{Field: name, Unit: p.in.Units[name]})
	}
	ports, err := drivers.New(lab.Instruments, func() int64 { return start.UnixNano() + int64(time.Since(start)) }, p.take)
	if err != nil {
		return Proof{}, err
	}
	p.ports = ports
	// The port closes only after the last look at its health.
	reading, stop := context.WithCancel(context.WithoutCancel(ctx))
	var wg sync.WaitGroup
	defer wg.Wait()
	defer stop()
	wg.Go(func() { ports.Run(reading) })
	for {
		select {
		case <-ctx.Done():
			return p.snapshot(), nil
		case <-time.After(100 * time.Millisecond):
			if watch != nil {
				watch(p.snapshot())
			}
		}
	}
}

type prover struct {
	in    config.Instrument
	ports *drivers.Ports

	mu    sync.Mutex
	proof Proof
}

func (p *prover) take(name string, b *drivers.Batch) {
	const mostRefused = 8
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, v := range b.Values {
		if !math.IsNaN(v) {
			p.proof.Fields[i%len(p.in.Fields)].add(v)
		}
	}
	for _, e := range b.Events {
		if e.Kind == drivers.Overload {
			p.proof.Fields[e.Field].Overloads++
		}
	}
	if b.BadFrames == 0 || len(p.proof.Refused) == mostRefused {
		return
	}
	h := p.ports.Health()[name]
	if h.LastBadReason != "" && !slices.ContainsFunc(p.proof.Refused, func(r Refusal) bool { return r.Reason == h.LastBadReason }) {
		p.proof.Refused = append(p.proof.Refused, Refusal{h.LastBadFrame, h.LastBadReason})
	}
}

func (r *Readings) add(v float64) {
	if r.Count++; r.Count == 1 {
		r.Lowest, r.Highest = v, v
	}
	for _, step := range []float64{math.Abs(v - r.Last), math.Abs(v)} {
		if step > 0 && (r.step == 0 || step < r.step) {
			r.step = step
		}
	}
	r.Last, r.Lowest, r.Highest = v, min(r.Lowest, v), max(r.Highest, v)
}

// loadSteps is how many of its finest steps a reading must span to be a load and not noise.
const loadSteps = 100

func (p *prover) snapshot() Proof {
	p.mu.Lock()
	defer p.mu.Unlock()
	proof, h := p.proof, p.ports.Health()[p.in.Name]
	proof.Fields, proof.Refused = slices.Clone(proof.Fields), slices.Clone(proof.Refused)
	proof.Frames, proof.BadFrames, proof.Problem, proof.Remedy = h.Frames, h.BadFrames, h.Problem, h.Remedy
	var s seen
	for i, r := range proof.Fields {
		if p.in.Clock == nil || i != p.in.Clock.Field {
			s.load = s.load || r.Highest-r.Lowest > loadSteps*r.step
			s.negative, s.overload = s.negative || r.Lowest < 0, s.overload || r.Overloads > 0
		}
	}
	proof.Unseen = s.missing()
	return proof
}

// seen says in which states a device has been read.
type seen struct{ load, negative, overload bool }

func (s seen) missing() (all []string) {
	if !s.load {
		all = append(all, "a changing load")
	}
	if !s.negative {
		all = append(all, "a negative reading")
	}
	if !s.overload {
		all = append(all, "an overload")
	}
	return all
}
