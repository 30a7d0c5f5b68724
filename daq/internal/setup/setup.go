// Package setup leads from a plugged-in instrument to a rig in the lab file: it finds
// the instrument's settings, shows its readings, and writes the rig's tables.
package setup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq"
	"rigd/daq/procedure"
	"rigd/daq/review"
	"rigd/drivers/probe"
)

// A Setup is the set-up of one station. Its methods are safe for concurrent use.
type Setup struct {
	station *daq.Station
	// ListPorts lists the computer's serial ports.
	ListPorts func() ([]probe.SerialPort, error)

	ctx     context.Context // ends at Close
	cancel  context.CancelFunc
	working sync.WaitGroup

	changing sync.Mutex // held while a source is opened or closed, and while the file is saved
	mu       sync.Mutex
	sources  []*source
	unseen   *time.Timer
}

// New returns a set-up that has no port open.
func New(station *daq.Station) *Setup {
	s := &Setup{station: station, ListPorts: probe.List}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Close gives up every port, and stops the simulated rigs.
func (s *Setup) Close() {
	s.cancel()
	s.disconnectAll()
	s.working.Wait()
}

// A refusal has one of the station's kinds, which its message leaves out.
type refusal struct{ kind, cause error }

func (r refusal) Error() string   { return r.cause.Error() }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

func invalid(format string, args ...any) error {
	return refusal{daq.ErrInvalid, fmt.Errorf(format, args...)}
}

func conflict(format string, args ...any) error {
	return refusal{daq.ErrConflict, fmt.Errorf(format, args...)}
}

// withoutLines drops the places from the errors of a text that the user has not seen.
func withoutLines(file string, err error) error {
	return invalid("%s", regexp.MustCompile(`(?m)^`+regexp.QuoteMeta(file)+`(:\d+)?: `).ReplaceAllString(err.Error(), ""))
}

// An Overview is the lab file as it is now, and what a rig in it may be.
type Overview struct {
	File    string `json:"file"`
	Exists  bool   `json:"exists"`
	Version string `json:"version"`
	// Invalid says why the file cannot be changed here until it is mended.
	Invalid string `json:"invalid,omitempty"`
	Rigs    []Rig  `json:"rigs"`
	// Unused names the instruments that no rig reads.
	Unused  []string `json:"unused_instruments"`
	Kinds   []Kind   `json:"kinds"`
	Methods []Method `json:"methods"`
	// Drivers are settings to start from, for a device that probing does not find.
	Drivers []Driver `json:"drivers"`
}

// A Kind is a kind of test.
type Kind struct {
	Name string `json:"name"`
	Help string `json:"help"`
	// Channels has the leading one first.
	Channels     []Role        `json:"channels"`
	Specimen     []SpecimenKey `json:"specimen"`
	TakesWeights bool          `json:"takes_weights"`
}

// A Method is one that a rig may follow.
type Method struct {
	Name  string   `json:"name"`
	Title string   `json:"title"`
	Tests []string `json:"tests"`
	// Specimen has the sizes that it sets, in place of the rig's.
	Specimen map[string]units.Quantity `json:"specimen,omitempty"`
}

// A Role is a channel that a kind of test reads.
type Role struct {
	Name   string `json:"name"`
	Needed bool   `json:"needed"`
	// Units are those in which instruments usually send it. A bare number is in the first.
	Units []string `json:"units"`
	// HasZero says that it reads zero with nothing on its sensor, so that one reference calibrates it.
	HasZero bool `json:"has_zero"`
}

// A SpecimenKey is a size or a load of a specimen.
type SpecimenKey struct {
	Name     string `json:"name"`
	Unit     string `json:"unit"`
	Help     string `json:"help"`
	Required bool   `json:"required"`
}

// A Driver is the sample settings of a driver or a preset.
type Driver struct {
	For      string `json:"for"`
	Settings string `json:"settings"`
}

var roles = map[string]Role{
	"force":        {Units: []string{"N", "kN", "daN", "kgf", "gf", "lbf", "kip", "ozf"}, HasZero: true},
	"normal_load":  {Units: []string{"N", "kN", "daN", "kgf", "gf", "lbf", "kip", "ozf"}, HasZero: true},
	"displacement": {Units: []string{"mm", "µm", "cm", "m", "in", "mil"}, HasZero: true},
	"pressure":     {Units: []string{"kPa", "Pa", "MPa", "bar", "mbar", "psi"}, HasZero: true},
	"temperature":  {Units: []string{"°C", "°F", "K"}},
	"barometer":    {Units: []string{"kPa", "Pa", "hPa", "bar", "psi", "inHg"}},
}

func describeKind(k procedure.Kind) Kind {
	kind := Kind{Name: k.Name, Help: k.Help, TakesWeights: k.TakesWeights, Specimen: []SpecimenKey{}}
	for _, name := range slices.Concat([]string{k.Leads}, k.Needs, k.Uses) {
		if !slices.ContainsFunc(kind.Channels, func(r Role) bool { return r.Name == name }) {
			kind.Channels = append(kind.Channels, Role{name, slices.Contains(k.Needs, name), append([]string{}, roles[name].Units...), roles[name].HasZero})
		}
	}
	for _, s := range k.Specimen {
		kind.Specimen = append(kind.Specimen, SpecimenKey{s.Name, s.Unit, s.Help, s.Required})
	}
	return kind
}

var errNoFile = conflict("this rigd was started without a lab file; stop it, and run \"rigd setup\"")

// edit starts on the lab file, which must be valid.
func (s *Setup) edit() (*config.Editor, *config.Lab, error) {
	file := s.station.Lab().File()
	if file == "" {
		return nil, nil, errNoFile
	}
	e, err := config.EditLab(file)
	var lab *config.Lab
	if err == nil {
		lab, err = e.Lab()
	}
	if err != nil {
		return nil, nil, conflict("mend the lab file first: %w", err)
	}
	return e, lab, nil
}

// Overview reads the lab file.
func (s *Setup) Overview() Overview {
	o := Overview{File: s.station.Lab().File(), Rigs: []Rig{}, Unused: []string{}, Methods: []Method{}}
	for _, k := range procedure.Kinds() {
		o.Kinds = append(o.Kinds, describeKind(k))
	}
	samples := config.InstrumentSamples()
	for _, name := range slices.Sorted(maps.Keys(samples)) {
		title, block, _ := strings.Cut(samples[name], "\n")
		o.Drivers = append(o.Drivers, Driver{strings.TrimLeft(title, "# "), settingsOf(block)})
	}
	e, lab, err := s.edit()
	if err != nil {
		o.Invalid, o.Exists = err.Error(), !errors.Is(err, errNoFile)
		return o
	}
	o.Exists, o.Version = e.Exists(), e.Version()
	for _, m := range lab.AllMethods() {
		if tests, err := review.TestsOf(&m); err == nil {
			o.Methods = append(o.Methods, Method{m.Name, m.Title, tests, m.Specimen})
		}
	}
	for _, r := range lab.Rigs {
		o.Rigs = append(o.Rigs, asWritten(e, r))
	}
	for _, in := range lab.Instruments {
		if !isRead(lab, in.Name) {
			o.Unused = append(o.Unused, in.Name)
		}
	}
	return o
}

func isRead(lab *config.Lab, instrument string) bool {
	return slices.ContainsFunc(lab.Rigs, func(r config.Rig) bool {
		return slices.ContainsFunc(r.Channels, func(c config.Channel) bool { return c.Instrument == instrument })
	})
}
