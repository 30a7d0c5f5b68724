package record

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"rigd/analysis/method"
)

// A Check is what one limit of its method makes of a run.
type Check struct {
	// Result names the result, or is CheckOfEnd.
	Result string `json:"result"`
	// Verdict is empty where the result is missing, or is only a lower bound that leaves it open.
	Verdict string `json:"verdict,omitempty"`
}

// CheckOfEnd is the check of a specimen that failed by the way in which its test ended.
const CheckOfEnd = "end"

// FailedByEnd reports whether the run's end fails it, though it has no result to include.
// That holds unless the run is in doubt, or a person has excluded it.
func (r *Run) FailedByEnd() bool {
	c := r.Decision()
	return slices.Contains(r.Checks, Check{CheckOfEnd, method.Fail}) && !r.Unsettled() && (c == nil || c.Action != ActionExclude)
}

// SetVerdict makes the Verdict agree with the Checks. A run that is left out has none.
func (r *Run) SetVerdict() {
	has := func(verdict string) bool {
		return slices.ContainsFunc(r.Checks, func(c Check) bool { return c.Verdict == verdict })
	}
	switch {
	case r.FailedByEnd() || r.Included && has(method.Fail):
		r.Verdict = method.Fail
	case r.Included && has(method.Pass) && !has(""):
		r.Verdict = method.Pass
	default:
		r.Verdict = ""
	}
}

// The bounds of a run's fields, which keep its record small.
const mostFields, longestFieldName, longestField = 50, 64, 200

// checkField says what is wrong with a field. Its name is plain, since it heads a column and names a field of InfluxDB.
func checkField(name, text string) error {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsMark(r) || unicode.IsDigit(r) || strings.ContainsRune("_- ", r)
	}
	switch {
	case name == "" || name != strings.TrimSpace(name) || utf8.RuneCountInString(name) > longestFieldName ||
		strings.ContainsFunc(name, func(r rune) bool { return !plain(r) }):
		return fmt.Errorf("the field name %q may hold only letters, digits, spaces, - and _, from 1 to %d", name, longestFieldName)
	case utf8.RuneCountInString(text) > longestField:
		return fmt.Errorf("the field %s is longer than %d characters; shorten it", name, longestField)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("the field %s must be one line of UTF-8 text, not %q", name, text)
	}
	return nil
}

// SetFields sets some of the run's Fields, in a map of its own. An empty text removes its field.
func (r *Run) SetFields(fields map[string]string) error {
	all := map[string]string{}
	maps.Copy(all, r.Fields)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if err := checkField(name, fields[name]); err != nil {
			return err
		}
		if all[name] = strings.TrimSpace(fields[name]); all[name] == "" {
			delete(all, name)
		}
	}
	if len(all) > mostFields {
		return fmt.Errorf("a run can have at most %d fields", mostFields)
	}
	if r.Fields = all; len(all) == 0 {
		r.Fields = nil
	}
	return nil
}

// ParseFields reads texts such as "direction=warp".
func ParseFields(pairs []string) (map[string]string, error) {
	var fields map[string]string
	for _, pair := range pairs {
		name, text, ok := strings.Cut(pair, "=")
		name, text = strings.TrimSpace(name), strings.TrimSpace(text)
		if !ok {
			return nil, fmt.Errorf("%q must be a name and a text, as in direction=warp", pair)
		} else if _, twice := fields[name]; twice {
			return nil, fmt.Errorf("%s is given twice", name)
		} else if err := checkField(name, text); err != nil {
			return nil, err
		}
		if fields == nil {
			fields = map[string]string{}
		}
		fields[name] = text
	}
	return fields, nil
}

// FieldList writes fields in the order of their names: "direction warp, roll 7".
func FieldList(fields map[string]string) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		parts = append(parts, name+" "+fields[name])
	}
	return strings.Join(parts, ", ")
}

// The keys of a run's Measured.
const (
	MeasuredSpeed      = "test_speed"
	MeasuredSampleRate = "sample_rate"
	MeasuredRange      = "share_of_range"
	MeasuredPretension = "pretension"
)
