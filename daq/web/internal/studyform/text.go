package studyform

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Text writes the form as a study file. The study's own reader checks the rest.
func (f *Form) Text() (string, error) {
	target, ok := plainNumber(f.Target)
	if !ok || !slices.Contains([]string{"pf", "beta", "eta"}, f.Measure) {
		return "", errors.New("give the target as a number, such as 1e-4 for a failure probability")
	}
	lines := []string{"kind = " + quote(f.Kind)}
	if f.Title != "" {
		lines = append(lines, "title = "+quote(f.Title))
	}
	lines = append(lines, fmt.Sprintf("target = { %s = %s }", f.Measure, target), "", "[variables]")
	var loads []string
	for _, v := range f.Variables {
		definition, err := v.definition()
		switch line := tomlKey(v.Name) + " = " + definition; {
		case err != nil && v.Name != "":
			return "", fmt.Errorf("%s: %w", v.Name, err)
		case definition == "" && (v.Required || f.HasFormulas() && v.Name != ""):
			return "", fmt.Errorf("%s needs a value", v.Name)
		case definition == "":
		case v.Name == "":
			return "", errors.New("each variable needs a name")
		case v.Sampled:
			loads = append(loads, line)
		default:
			lines = append(lines, line)
		}
	}
	if loads != nil {
		lines = append(append(lines, "", "[loads]"), loads...)
	}
	if f.HasFormulas() {
		lines = append(lines, "", "[limit_states]")
	}
	for i, ls := range f.LimitStates {
		if ls.Formula != "" {
			lines = append(lines, tomlKey(cmp.Or(ls.Name, fmt.Sprint("g", i+1)))+" = "+quote(ls.Formula))
		}
	}
	return strings.Join(lines, "\n") + "\n", nil
}

// definition is "" for a row that is left empty.
func (v Variable) definition() (string, error) {
	var parts []string
	set := func(key, value string) {
		if value != "" && value != `""` {
			parts = append(parts, key+" = "+value)
		}
	}
	switch v.Way {
	case Fixed:
		return quantity(v.Value, v.Unit), nil
	case Distribution:
		set("mean", quantity(v.Mean, v.Unit))
		set("cov", quantity(v.CoV, "%"))
		if set("sd", quantity(v.SD, v.Unit)); v.Dist == "beta" || v.Dist == "uniform" {
			set("min", quantity(v.Min, v.Unit))
			set("max", quantity(v.Max, v.Unit))
		}
	case Interval:
		set("min", quantity(v.Min, v.Unit))
		set("max", quantity(v.Max, v.Unit))
	case Listed:
		var values []string
		// A comma could be a decimal one, so it separates values only before a space.
		for _, text := range strings.Fields(strings.NewReplacer(", ", " ", ";", " ").Replace(v.Values)) {
			value, ok := plainNumber(strings.TrimSuffix(text, ","))
			if !ok {
				return "", fmt.Errorf("%q is no number; write decimals with a point, and spaces between the values", text)
			}
			values = append(values, value)
		}
		if values == nil {
			return "", nil
		}
		return fmt.Sprintf("{ unit = %s, values = [%s] }", quote(cmp.Or(v.ValuesUnit, v.Unit)), strings.Join(values, ", ")), nil
	default:
		if len(v.Series) == 0 {
			return "", errors.New("choose a series")
		}
		var names []string
		for _, name := range v.Series {
			names = append(names, quote(name))
		}
		set("series", "["+strings.Join(names, ", ")+"]")
		if set("condition", quote(v.Condition)); v.Way != Lasting {
			set("result", quote(v.Result))
		} else if set("duration", quote(v.Duration)); v.Duration == "" {
			return "", errors.New("give the time for which the load is held, such as 28 d")
		}
	}
	if parts == nil {
		return "", nil
	}
	switch v.Way {
	case Interval, Range:
		parts = slices.Insert(parts, 0, `dist = "interval"`)
	case Distribution, Fitted:
		parts = slices.Insert(parts, 0, "dist = "+quote(v.Dist))
	}
	if set("coverage", quantity(v.Coverage, "%")); v.Epistemic && v.Way == Distribution {
		set("epistemic", "true")
	}
	return "{ " + strings.Join(parts, ", ") + " }", nil
}

// quantity gives a bare number the unit that its field shows.
func quantity(text, unit string) string {
	value, bare := plainNumber(text)
	switch {
	case text == "":
		return ""
	case bare && unit == "":
		return value
	case bare:
		return quote(value + " " + unit)
	}
	return quote(text)
}

func plainNumber(text string) (string, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return strconv.FormatFloat(v, 'g', -1, 64), err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// quote writes a TOML string. JSON's escapes are TOML's too.
func quote(text string) string {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	_ = enc.Encode(text) // any string can be encoded
	return strings.ReplaceAll(strings.TrimSpace(b.String()), "\x7f", `\u007f`)
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

func tomlKey(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return quote(name)
}
