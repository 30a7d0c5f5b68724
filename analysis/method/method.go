// Package method describes a named way of testing, such as a standard's or a lab's
// own, and holds results to its limits. A method is only data.
package method

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/analysis/spelling"
	"rigd/analysis/units"
)

// None stands in place of a method's name, where a rig's or a run's is to be left off.
const None = "none"

// A Method says how specimens are tested, judged and reported. Its quantities are
// in the standard units. What it does not prescribe is zero.
type Method struct {
	Name    string `json:"name"`
	Title   string `json:"title,omitempty"`
	BuiltIn bool   `json:"built_in,omitempty"`
	BasedOn string `json:"based_on,omitempty"`
	// Test is the kind of test. Without it, the method is for any kind that has its keys.
	Test string `json:"test,omitempty"`
	// Note tells the technician what rigd cannot set or check.
	Note string `json:"note,omitempty"`

	Specimen map[string]units.Quantity `json:"specimen,omitempty"`
	Rules    map[string]units.Quantity `json:"rules,omitempty"`
	Choices  map[string]string         `json:"choices,omitempty"`
	// SizeTolerance, in %, holds for every specimen key.
	SizeTolerance units.Quantity `json:"size_tolerance,omitzero"`

	// SpeedTolerance is in %, or a speed.
	Speed          units.Quantity `json:"speed,omitzero"`
	SpeedTolerance units.Quantity `json:"speed_tolerance,omitzero"`
	MinSampleRate  units.Quantity `json:"min_sample_rate,omitzero"`
	MaxPretension  units.Quantity `json:"max_pretension,omitzero"`
	// Range bounds the peak, in % of the sensor's capacity.
	Range Limit `json:"range,omitzero"`

	// Specimens is how many a series needs.
	Specimens int              `json:"specimens,omitempty"`
	Fields    map[string]Field `json:"fields,omitempty"`
	// Limits go by result. GuardBand, in % of a limit, is how far inside it a result must lie.
	Limits    map[string]Limit `json:"limits,omitempty"`
	GuardBand units.Quantity   `json:"guard_band,omitzero"`

	// Units and Rounding are for reports alone. Units has the keys of a lab's [units], and Rounding goes by result.
	Units    map[string]string   `json:"units,omitempty"`
	Rounding map[string]Rounding `json:"rounding,omitempty"`
}

// A Field is a named text that a method asks for.
type Field struct {
	Required bool `json:"required,omitempty"`
	// Choices, if there are any, are the only texts allowed.
	Choices []string `json:"choices,omitempty"`
}

// CheckFields says which field is missing, or is not one of its choices.
func (m *Method) CheckFields(fields map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(m.Fields)) {
		switch want, text := m.Fields[name], fields[name]; {
		case text == "" && want.Required && len(want.Choices) > 0:
			return fmt.Errorf("the method %s needs the field %s: one of %s", m.Name, name, strings.Join(want.Choices, ", "))
		case text == "" && want.Required:
			return fmt.Errorf("the method %s needs the field %s", m.Name, name)
		case text != "" && len(want.Choices) > 0 && !slices.Contains(want.Choices, text):
			return fmt.Errorf("the method %s has no %s %q%s", m.Name, name, text, spelling.Suggest(text, want.Choices))
		}
	}
	return nil
}

// SpeedRange returns the lowest and the highest speed that the method allows, in mm/s.
func (m *Method) SpeedRange() (lowest, highest float64) {
	by := m.SpeedTolerance.Value
	if m.SpeedTolerance.Unit == "%" {
		by *= m.Speed.Value / 100
	}
	return m.Speed.Value - by, m.Speed.Value + by
}

// Find returns a copy of the first method with that name. Its maps are shared, and must not be changed.
func Find(all []Method, name string) (*Method, error) {
	var names []string
	for _, m := range all {
		if m.Name == name {
			return &m, nil
		}
		names = append(names, m.Name)
	}
	return nil, fmt.Errorf("there is no method %q%s", name, spelling.Suggest(name, names))
}
