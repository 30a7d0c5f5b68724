package record

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"rigd/analysis/units"
)

// A Certificate is what a calibration's certificate states. Each part is optional.
type Certificate struct {
	Number string `json:"certificate,omitempty"`
	// Class is an accuracy class. One that is a number, as in ISO 7500-1, is the limit of error in % of the reading.
	Class string `json:"class,omitempty"`
	// Uncertainty is the expanded one, with k = 2: in % of the reading, or in the channel's unit.
	Uncertainty *units.Quantity `json:"uncertainty,omitempty"`
}

// ClassLimit returns the limit of error as a share of the reading, or 0 if the class gives none.
func (c Certificate) ClassLimit() float64 {
	const highest = 10 // no standard has a class near this
	percent, err := strconv.ParseFloat(strings.Replace(c.Class, ",", ".", 1), 64)
	if err != nil || !(percent > 0 && percent <= highest) {
		return 0
	}
	return percent / 100
}

// Checked returns the certificate of a channel in the given unit, or says what is wrong with it.
func (c Certificate) Checked(unit string) (Certificate, error) {
	const longest = 200
	c.Number, c.Class = strings.TrimSpace(c.Number), strings.TrimSpace(c.Class)
	for _, text := range []string{c.Number, c.Class} {
		if !utf8.ValidString(text) || utf8.RuneCountInString(text) > longest || strings.ContainsFunc(text, unicode.IsControl) {
			return c, fmt.Errorf("a certificate's number and class are each one line of at most %d characters", longest)
		}
	}
	if c.Uncertainty == nil {
		return c, nil
	}
	u, err := *c.Uncertainty, error(nil)
	if u.Unit != "%" {
		u.Value, err = u.In(unit)
		u.Unit = unit
	}
	if err != nil || c.Uncertainty.Unit == "" || !(u.Value > 0) {
		return c, fmt.Errorf("the uncertainty is %s; it must be above zero, and in %% of the reading or in a unit such as %s", c.Uncertainty, unit)
	}
	c.Uncertainty = &u
	return c, nil
}

// Summary writes what the certificate states, or is "" if it states nothing.
func (c Certificate) Summary() string {
	var parts []string
	if c.Number != "" {
		parts = append(parts, "certificate "+c.Number)
	}
	if c.Class != "" {
		parts = append(parts, "class "+c.Class)
	}
	if c.Uncertainty != nil {
		parts = append(parts, "uncertainty "+c.Uncertainty.String()+" (k = 2)")
	}
	return strings.Join(parts, ", ")
}
