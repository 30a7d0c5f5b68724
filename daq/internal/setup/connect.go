package setup

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"rigd/config"
	"rigd/daq/record"
	"rigd/drivers/probe"
)

// A Connection names what to read: one of Port, Instrument and Simulated.
type Connection struct {
	// Port is a serial port, or a serial device server's address.
	Port string `json:"port,omitempty"`
	// Instrument is one of the lab file.
	Instrument string `json:"instrument,omitempty"`
	Simulated  bool   `json:"simulated,omitempty"`
	// Send allows asking a silent device for a reading in each known protocol.
	Send bool `json:"send,omitempty"`
	// Settings are the instrument's keys but for its port. With them, nothing is probed.
	Settings string `json:"settings,omitempty"`
}

const (
	mostSources = 16
	// unseenFor is how long ports stay open with no page asking for them. A hidden page asks once a minute.
	unseenFor = 3 * time.Minute
)

var (
	comPort     = regexp.MustCompile(`(?i)^COM\d+$`)
	hostAndPort = regexp.MustCompile(`^([\w.-]{2,}|\[[\w:.]+\]):\d+$`)
)

// portName refuses a path that is no device, so that the lab file gets no file's path from here.
func portName(text string) (string, error) {
	switch text = strings.TrimSpace(text); {
	case hostAndPort.MatchString(strings.TrimPrefix(text, "tcp://")):
		return "tcp://" + strings.TrimPrefix(text, "tcp://"), nil
	case comPort.MatchString(text):
		return strings.ToUpper(text), nil
	}
	if info, err := os.Stat(text); err != nil || !filepath.IsAbs(text) || info.Mode()&fs.ModeCharDevice == 0 {
		return "", invalid("%q is no serial port of this computer, nor an address such as 192.0.2.10:4001", text)
	}
	return text, nil
}

func samePort(a, b string) bool {
	targetA, errA := filepath.EvalSymlinks(a)
	targetB, errB := filepath.EvalSymlinks(b)
	return strings.EqualFold(a, b) || errA == nil && errB == nil && targetA == targetB
}

// userOf returns the instrument that the station reads on a port, or "".
func (s *Setup) userOf(port string) string {
	for _, in := range s.station.Lab().Instruments {
		if samePort(in.Port, port) {
			return in.Name
		}
	}
	return ""
}

// Connect starts to read an instrument, or starts again with it. Live tells how that goes.
func (s *Setup) Connect(ctx context.Context, c Connection) (Source, error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	_, lab, err := s.edit()
	switch {
	case err != nil:
		return Source{}, err
	case s.ctx.Err() != nil:
		return Source{}, conflict("rigd is shutting down")
	case c.Instrument == "" && !c.Simulated:
		if c.Port, err = portName(c.Port); err != nil {
			return Source{}, err
		}
		c.Instrument = s.userOf(c.Port)
	}
	earlier := s.find(func(o *source) bool {
		return o.name == c.Instrument || !o.inLab && (samePort(o.port, c.Port) || c.Simulated && o.simulation != nil)
	})
	src := &source{name: c.Instrument, port: c.Port, inLab: c.Instrument != ""}
	switch {
	case earlier != nil:
		src.name, src.port, src.inLab, src.simulation = earlier.name, earlier.port, earlier.inLab, earlier.simulation
	case len(s.all()) >= mostSources:
		return Source{}, conflict("%d instruments are being tried already; close one", mostSources)
	case !src.inLab:
		if src.name, err = s.unusedName(ctx, lab); err != nil {
			return Source{}, err
		}
	}
	if c.Settings != "" {
		if src.inLab {
			return Source{}, invalid("%s is in the lab file; change its settings there, or remove it first", src.name)
		}
		if _, err := src.instrument(c.Settings); err != nil {
			return Source{}, err
		}
	}
	if c.Simulated && src.simulation == nil {
		if src.simulation, err = s.simulate(); err != nil {
			return Source{}, err
		}
		src.port = src.simulation.rig.Ports()[0].Port
	}
	if earlier != nil {
		s.release(earlier)
	}
	if src.inLab {
		err = src.tap(s.station)
	} else {
		src.open(s.ctx, c)
	}
	if err != nil {
		return Source{}, err
	}
	s.mu.Lock()
	s.sources = append(s.sources, src)
	s.mu.Unlock()
	s.seen()
	return src.view(), nil
}

// unusedName passes over the names that calibrations have, since those would hold for a new instrument of that name.
func (s *Setup) unusedName(ctx context.Context, lab *config.Lab) (string, error) {
	calibrations, err := s.station.Store().Calibrations(ctx)
	for n := 1; err == nil; n++ {
		name := fmt.Sprint("device-", n)
		if s.named(name) == nil &&
			!slices.ContainsFunc(slices.Concat(lab.Instruments, s.station.Lab().Instruments), func(in config.Instrument) bool { return in.Name == name }) &&
			!slices.ContainsFunc(calibrations, func(c record.Calibration) bool { return strings.HasPrefix(c.From, name+".") }) {
			return name, nil
		}
	}
	return "", err
}

func (s *Setup) all() []*source {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.sources)
}

func (s *Setup) find(is func(*source) bool) *source {
	all := s.all()
	if i := slices.IndexFunc(all, is); i >= 0 {
		return all[i]
	}
	return nil
}

func (s *Setup) named(name string) *source {
	return s.find(func(src *source) bool { return src.name == name })
}

// release closes a source's port, and leaves its simulated rig running.
func (s *Setup) release(src *source) {
	src.stop()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sources = slices.DeleteFunc(s.sources, func(other *source) bool { return other == src })
}

func (s *Setup) drop(src *source) {
	if s.release(src); src.simulation != nil {
		src.simulation.stop()
	}
}

// Disconnect stops reading an instrument, if it is being read.
func (s *Setup) Disconnect(name string) {
	s.changing.Lock()
	defer s.changing.Unlock()
	if src := s.named(name); src != nil {
		s.drop(src)
	}
}

func (s *Setup) disconnectAll() {
	s.changing.Lock()
	defer s.changing.Unlock()
	for _, src := range s.all() {
		s.drop(src)
	}
}

// seen puts off the moment at which the ports are given up for other programs.
func (s *Setup) seen() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unseen == nil {
		s.unseen = time.AfterFunc(unseenFor, s.disconnectAll)
	}
	s.unseen.Reset(unseenFor)
}

// Live is the computer's ports, and the instruments that are being read, at one moment.
type Live struct {
	Ports   []Port   `json:"ports"`
	Sources []Source `json:"sources"`
	// Instruments names those that the station reads.
	Instruments []string `json:"instruments"`
	// Problem says why the ports cannot be listed.
	Problem string `json:"problem,omitempty"`
}

// A Port is a serial port.
type Port struct {
	probe.SerialPort
	// Instrument is the one of the lab file that is on it.
	Instrument string `json:"instrument,omitempty"`
}

// Live lists the ports, and opens none.
func (s *Setup) Live() Live {
	s.seen()
	live := Live{Ports: []Port{}, Sources: []Source{}, Instruments: []string{}}
	ports, err := s.ListPorts()
	if err != nil {
		live.Problem = "the serial ports cannot be listed: " + err.Error()
	}
	for _, p := range ports {
		live.Ports = append(live.Ports, Port{p, s.userOf(p.Name)})
	}
	for _, src := range s.all() {
		live.Sources = append(live.Sources, src.view())
	}
	for _, in := range s.station.Lab().Instruments {
		live.Instruments = append(live.Instruments, in.Name)
	}
	return live
}
