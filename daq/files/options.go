// Package files turns the files of test machines and loggers into runs: one at
// a time, or as they appear in a watched folder.
package files

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/analysis/method"
	"rigd/analysis/units"
	"rigd/daq/files/internal/grid"
	"rigd/daq/files/internal/machine"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
)

// MaxBytes is the size of the largest file that is read.
const MaxBytes = grid.MaxBytes

// defaultRig is the rig of an imported run, unless another is named.
const defaultRig = "import"

// Options say what a file's runs are. Test and Series are needed.
type Options struct {
	Test string
	record.Labels
	Rig, Bench string
	// Set holds specimen keys and rules. It outranks what the file says.
	Set map[string]units.Quantity
	// Choices holds the rules whose value is a word.
	Choices map[string]string
	// Method gives the specimen keys that neither Set nor the file does. It may be nil.
	Method *method.Method
	Fields map[string]string
	Layout
}

// A Layout overrides what would otherwise be guessed of a file. Messages name
// its fields as the flags of "rigd import".
type Layout struct {
	Encoding, Separator, Decimal, Sheet string
	// Columns go by heading or by number from 1; "none" leaves a role out. Several
	// forces are several specimens, with one of each other column or one for all.
	Time, Force, Displacement, Pressure                 []string
	TimeUnit, ForceUnit, DisplacementUnit, PressureUnit string
	NormalLoad, Temperature, Barometer                  []string
	NormalLoadUnit, TemperatureUnit, BarometerUnit      string
	// Rate, such as "100 Hz" or "10 ms", replaces the time column.
	Rate string
	// Sign is "positive" or "negative": how the file logs the load.
	Sign string
}

// A Role points to the overrides of the time, or of one channel, in a Layout.
type Role struct {
	// Name is as in a lab file or a query, and Example a unit.
	Name, Example string
	Columns       *[]string
	Unit          *string
}

// Flag is the role's name as a flag of "rigd import".
func (r Role) Flag() string { return strings.ReplaceAll(r.Name, "_", "-") }

// Roles lists what a column may be.
func (l *Layout) Roles() []Role {
	return []Role{
		{record.Force, "kN", &l.Force, &l.ForceUnit},
		{"time", "ms", &l.Time, &l.TimeUnit},
		{record.Displacement, "in", &l.Displacement, &l.DisplacementUnit},
		{record.Pressure, "psi", &l.Pressure, &l.PressureUnit},
		{machine.NormalLoad, "kgf", &l.NormalLoad, &l.NormalLoadUnit},
		{"temperature", "K", &l.Temperature, &l.TemperatureUnit},
		{"barometer", "hPa", &l.Barometer, &l.BarometerUnit},
	}
}

// Check says what is wrong with the options, whatever the file.
func (o Options) Check() error {
	_, err := o.forMachine()
	return err
}

// apply gives a run its method, fields and settings, and prepares it.
func (o Options) apply(run *record.Run) error {
	if err := review.Follow(run, o.Method); err != nil {
		return err
	}
	if err := review.SetFields(run, o.Fields); err != nil {
		return err
	}
	run.Choose(o.Choices)
	return review.Set(run, o.Set)
}

func (o Options) forMachine() (machine.Options, error) {
	m := machine.Options{
		Options: grid.Options{Encoding: o.Encoding, Separator: o.Separator, Decimal: o.Decimal, Sheet: o.Sheet},
		Columns: map[string][]string{}, Units: map[string]string{}, Dimensions: o.Set,
	}
	kind, err := procedure.Lookup(o.Test)
	if err != nil {
		return m, err
	}
	m.Leads, m.Timeless, m.Weights = kind.Leads, kind.Timeless, kind.TakesWeights
	m.Slides = slices.ContainsFunc(kind.Specimen, func(s procedure.Setting) bool { return s.Name == machine.NormalLoad })
	if o.NormalLoad != nil && !m.Slides {
		return m, fmt.Errorf("--normal-load: a %s test has no normal load", o.Test)
	}
	if err := o.Labels.Check(); err != nil {
		return m, err
	}
	if err := (record.Labels{Series: "-", Name: o.Rig}).Check(); err != nil {
		return m, fmt.Errorf("the rig's name %q must be one short line of text", o.Rig)
	}
	trial := record.Run{Test: o.Test}
	for _, name := range kind.Needs {
		trial.Channels = append(trial.Channels, record.Channel{Name: name, Unit: machine.StandardUnit(name)})
	}
	// A key that the test needs may still come from the file.
	trial.Specimen = map[string]units.Quantity{}
	for _, s := range kind.Specimen {
		trial.Specimen[s.Name] = units.Quantity{Value: 1, Unit: s.Unit}
	}
	if err := o.apply(&trial); err != nil {
		return m, err
	}
	if err := m.Check(); err != nil {
		return m, err
	}
	for _, role := range o.Roles() {
		if len(*role.Columns) > 0 {
			m.Columns[role.Flag()] = *role.Columns
		}
		unit, known := grid.Unit(*role.Unit)
		if m.Units[role.Flag()] = unit; !known && *role.Unit != "" {
			return m, fmt.Errorf("--%s-unit: unknown unit %q", role.Flag(), *role.Unit)
		}
	}
	var ok bool
	if m.Sign, ok = map[string]float64{"": 0, "positive": 1, "negative": -1}[o.Sign]; !ok {
		return m, fmt.Errorf("--sign must be positive or negative, not %q", o.Sign)
	}
	if o.Rate == "" {
		return m, nil
	}
	q, err := units.Parse(o.Rate)
	if seconds, notInterval := q.In("s"); notInterval == nil {
		m.Rate = 1 / seconds
	} else if m.Rate = q.Value; q.Unit != "" {
		m.Rate, err = q.In("Hz")
	}
	if err != nil || m.Rate <= 0 || math.IsInf(m.Rate, 0) {
		return m, fmt.Errorf("--rate must be a rate or an interval above zero, such as \"100 Hz\" or \"10 ms\", not %q", o.Rate)
	}
	return m, nil
}
