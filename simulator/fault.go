package simulator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// A FaultKind is one way in which an instrument lets a lab down.
type FaultKind string

// The kinds of fault.
const (
	// Noise puts junk bytes into one frame at once, and then into one in twenty.
	Noise FaultKind = "noise"
	// Spikes makes one reading wild at once, and then one in thirty, never two together.
	Spikes FaultKind = "spikes"
	// Silence leaves the port open, with nothing sent or answered.
	Silence FaultKind = "silence"
	// Unplug takes the port away, and brings it back under the same name. The device runs on.
	Unplug FaultKind = "unplug"
	// Restart is a silence after which the device starts afresh: its greeting, its clock at zero, its settings lost.
	Restart FaultKind = "restart"
	// Overload makes the instrument's first channel read as out of range.
	Overload FaultKind = "overload"
	// Wrap starts the device's clock just short of overflowing. Its At counts from
	// Open, and is 10 s by default. It cannot be injected later, as a clock does not jump.
	Wrap FaultKind = "wrap"
	// Bursts holds bytes back and delivers them every 16 ms, as a USB adapter does.
	Bursts FaultKind = "bursts"
)

var faultKinds = []FaultKind{Noise, Spikes, Silence, Unplug, Restart, Overload, Wrap, Bursts}

// A Fault befalls one instrument.
type Fault struct {
	Kind FaultKind
	// Instrument is force, displacement or pressure: the one with that channel. By default it is the main one.
	Instrument string
	// At is the time into each specimen. By default it is halfway through the test,
	// but Noise, Spikes and Bursts start with the specimen.
	At time.Duration
	// For is how long it lasts: by default a second, but Noise, Spikes and Bursts do not end.
	For time.Duration
}

func (f Fault) lingers() bool { return f.Kind == Noise || f.Kind == Spikes || f.Kind == Bursts }

// longestFault bounds a fault's times, so that sums of them cannot overflow.
const longestFault = 365 * 24 * time.Hour

// ParseFault reads KIND[,at=TIME][,for=TIME][,on=CHANNEL], such as "unplug,at=5s,for=500ms".
func ParseFault(text string) (Fault, error) {
	parts := strings.Split(text, ",")
	f := Fault{Kind: FaultKind(parts[0])}
	for _, part := range parts[1:] {
		var err error
		switch key, value, _ := strings.Cut(part, "="); key {
		case "at":
			if f.At, err = time.ParseDuration(value); f.At == 0 {
				f.At = time.Nanosecond // at once; zero would mean the default
			}
		case "for":
			if f.For, err = time.ParseDuration(value); err == nil && f.For == 0 {
				return Fault{}, fmt.Errorf("fault %q: it must last for some time; leave out %q for the default", text, part)
			}
		case "on":
			f.Instrument = value
		default:
			return Fault{}, fmt.Errorf("fault %q: unknown setting %q; use at=TIME, for=TIME or on=CHANNEL", text, key)
		}
		if err != nil {
			return Fault{}, fmt.Errorf("fault %q: %q needs a time with its unit, such as 5s or 500ms", text, part)
		}
	}
	return f, f.check()
}

func (f Fault) check() error {
	if !slices.Contains(faultKinds, f.Kind) {
		names := make([]string, len(faultKinds))
		for i, k := range faultKinds {
			names[i] = string(k)
		}
		return fmt.Errorf("unknown fault %q; use one of %s", f.Kind, strings.Join(names, ", "))
	}
	if min(f.At, f.For) < 0 || max(f.At, f.For) > longestFault {
		return fmt.Errorf("the times of a %s fault must be between 0 and a year", f.Kind)
	}
	return nil
}

// target returns the instrument that a fault befalls, or nil.
func (l *loop) target(f Fault) *instrument {
	for _, in := range l.instruments {
		if f.Instrument == "" || slices.Contains(in.channelNames(), f.Instrument) {
			return in
		}
	}
	return nil
}

func (l *loop) admit(f Fault) (*instrument, error) {
	in := l.target(f)
	if in == nil {
		return nil, fmt.Errorf("a fault cannot befall %q, as this rig has no such channel", f.Instrument)
	}
	return in, f.check()
}

// plan takes on a fault before the rig starts.
func (l *loop) plan(f Fault) error {
	in, err := l.admit(f)
	switch {
	case err != nil:
		return err
	case f.Kind != Wrap:
		l.faults = append(l.faults, f)
	case in.manual.Wrap == 0:
		return fmt.Errorf("the %s device sends no clock that could wrap", in.driver)
	default:
		in.booted = cmp.Or(f.At, 10*time.Second)%in.manual.Wrap - in.manual.Wrap
	}
	return nil
}

func (l *loop) inject(f Fault) error {
	in, err := l.admit(f)
	if err != nil {
		return err
	}
	if f.Kind == Wrap {
		return errors.New("a clock wrap must be asked for when the rig is opened")
	}
	in.suffer(f)
	return nil
}

// schedule puts the faults that fall within a play in order, at the rig's times.
func schedule(faults []Fault, p *play) []Fault {
	var out []Fault
	for _, f := range faults {
		if f.At == 0 && !f.lingers() {
			f.At = seconds((p.specimen.Truth.Loaded + p.specimen.Truth.Ended) / 2)
		}
		if f.At += p.start; f.At <= p.end {
			out = append(out, f)
		}
	}
	slices.SortStableFunc(out, func(a, b Fault) int { return cmp.Compare(a.At, b.At) })
	return out
}
