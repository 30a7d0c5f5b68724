package daq

import (
	"maps"
	"reflect"
	"slices"

	"rigd/config"
	"rigd/daq/files"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/drivers"
)

// A layout is the rigs, ports and watched folders at one moment. It never changes:
// a reload makes another, which shares the parts that stay.
type layout struct {
	lab      *config.Lab
	rigs     []*rig
	lines    []*line
	watchers []*files.Watcher // in the order of lab.Watches

	reloads   int
	unapplied []Problem // what the lab file says, and is not in force
}

// A line is one port and the instruments on it.
type line struct {
	instruments []config.Instrument
	ports       *drivers.Ports
	routes      map[string][]route // by instrument; Station.routing guards it
}

type route struct {
	rig  *rig
	feed *feed
}

func (s *Station) rigs() []*rig { return s.layout.Load().rigs }

func (l *layout) rig(name string) *rig { return rigNamed(l.rigs, name) }

func rigNamed(rigs []*rig, name string) *rig {
	if i := slices.IndexFunc(rigs, func(r *rig) bool { return r.config.Name == name }); i >= 0 {
		return rigs[i]
	}
	return nil
}

func (l *layout) lineOf(instrument string) *line {
	for _, each := range l.lines {
		if slices.ContainsFunc(each.instruments, func(in config.Instrument) bool { return in.Name == instrument }) {
			return each
		}
	}
	return nil
}

func (l *layout) health() map[string]drivers.Health {
	all := map[string]drivers.Health{}
	for _, each := range l.lines {
		maps.Copy(all, each.ports.Health())
	}
	return all
}

func (s *Station) openLayout() error {
	none := &layout{lab: &config.Lab{}}
	l, err := s.newLayout(none, compareLabs(none.lab, s.lab))
	if err == nil {
		s.publish(l)
	}
	return err
}

// newLayout builds the layout that a change leads to. It takes from old each part that stays as it is.
func (s *Station) newLayout(old *layout, change labChange) (*layout, error) {
	lab := change.to
	l := &layout{lab: lab, reloads: old.reloads}
	for _, instruments := range byPort(lab.Instruments) {
		made := old.lineOf(instruments[0].Name)
		if change.ports[instruments[0].Port] {
			made = &line{instruments: instruments}
			var err error
			if made.ports, err = drivers.New(instruments, s.clock.now, func(name string, b *drivers.Batch) { s.accept(made, name, b) }); err != nil {
				return nil, err
			}
		}
		l.lines = append(l.lines, made)
	}
	for _, c := range lab.Rigs {
		r := old.rig(c.Name)
		if change.rigs[c.Name] {
			r = s.newRig(c, lab)
		}
		l.rigs = append(l.rigs, r)
	}
	for _, watch := range lab.Watches {
		i := slices.IndexFunc(old.lab.Watches, func(w config.Watch) bool { return reflect.DeepEqual(w, watch) })
		if i >= 0 {
			l.watchers = append(l.watchers, old.watchers[i])
			continue
		}
		w, err := files.NewWatcher(watch, s.bench, s.store, s.log)
		if err != nil {
			return nil, err
		}
		l.watchers = append(l.watchers, w)
	}
	return l, nil
}

func (s *Station) newRig(c config.Rig, lab *config.Lab) *rig {
	r := &rig{
		station: s, lab: lab, config: c, leads: procedure.KindOf(c.Test).Leads, ended: make(chan struct{}, 1),
		buffer: buffer{open: make([]record.Block, len(c.Channels))},
	}
	for _, conversion := range blankRun(c).Channels {
		r.channels = append(r.channels, channel{Channel: conversion})
	}
	for _, in := range lab.Instruments {
		f := &feed{instrument: in.Name, width: len(in.Fields)}
		for i, ch := range c.Channels {
			if ch.Instrument == in.Name {
				f.channels, f.fields = append(f.channels, i), append(f.fields, slices.Index(in.Fields, ch.Field))
			}
		}
		if len(f.channels) > 0 {
			r.feeds, r.simulated = append(r.feeds, f), r.simulated || in.Simulated
		}
	}
	return r
}

// publish sends the batches that come from now on to a layout's rigs. Once ports
// are being read, the caller holds routing.
func (s *Station) publish(l *layout) {
	if old := s.layout.Load(); old != nil {
		for _, each := range old.lines {
			each.routes = nil // a port that is about to close feeds nothing more
		}
	}
	for _, each := range l.lines {
		each.routes = map[string][]route{}
	}
	for _, r := range l.rigs {
		r.mu.Lock()
		r.lab = l.lab
		r.buffer.length, r.buffer.budget = int64(l.lab.Buffer.Length), l.lab.Buffer.Bytes/len(l.rigs)
		for _, f := range r.feeds {
			routes := l.lineOf(f.instrument).routes
			routes[f.instrument] = append(routes[f.instrument], route{r, f})
		}
		r.mu.Unlock()
	}
	s.layout.Store(l)
}

func (s *Station) accept(from *line, instrument string, b *drivers.Batch) {
	now := s.clock.now()
	s.routing.RLock()
	for _, to := range from.routes[instrument] {
		to.rig.accept(to.feed, b, now)
	}
	for t := range s.taps {
		if t.line == from && t.instrument == instrument {
			t.sink(instrument, b)
		}
	}
	s.routing.RUnlock()
	if n := len(b.Times); n > 0 && b.Times[n-1] > now+aheadBy {
		s.throttle()
	}
}

type tap struct {
	line       *line
	instrument string
	sink       drivers.Sink
}

// Tap gives sink each batch of an instrument, until stop is called or a reload opens
// its port again. It returns the instrument whose fields the batches have. sink must not wait.
func (s *Station) Tap(instrument string, sink drivers.Sink) (in config.Instrument, stop func(), err error) {
	s.routing.Lock()
	defer s.routing.Unlock()
	t := &tap{s.layout.Load().lineOf(instrument), instrument, sink}
	if t.line == nil {
		return in, nil, invalid("there is no instrument %q", instrument)
	}
	s.taps[t] = true
	return instrumentNamed(t.line.instruments, instrument), func() {
		s.routing.Lock()
		defer s.routing.Unlock()
		delete(s.taps, t)
	}, nil
}
