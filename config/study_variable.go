package config

import (
	"maps"
	"slices"

	"rigd/analysis/units"
)

// A Variable is an input of a study: a fixed value, a distribution or an interval.
type Variable struct {
	Name string
	// Dist is the family of distribution, or "interval", or "" for a fixed Value.
	Dist  string
	Value float64
	// Unit is that of Value, of Parameters and of any Data without a unit of their own.
	Unit       string
	Parameters map[string]float64

	// Data, if any, stand in for the parameters. Of several, one governs.
	Data []Data
	// Result and Condition pick among the results and the runs of a series.
	Result, Condition string
	// Duration, in seconds, makes the variable the strength after that time under load. Its Data are creep tests.
	Duration float64

	// Epistemic marks a variable that is fixed but not known.
	Epistemic bool
	// Coverage, Confidence and the Basis method give a design's factors. Zero is the default.
	Coverage, Confidence float64
	Basis                string
}

// Data are measured values: a stored series, a column of a file, or a list.
type Data struct {
	Series       string
	File, Column string
	Name         string // of a list
	Values       []float64
}

const (
	maxValues     = 10_000
	maxCandidates = 50
)

// parameters lists the keys that each family may have.
var parameters = map[string][]string{
	"normal":      {"mean", "sd", "cov"},
	"lognormal":   {"mean", "sd", "cov", "log_mean", "log_sd"},
	"weibull":     {"mean", "sd", "cov", "shape", "scale"},
	"gumbel":      {"mean", "sd", "cov"},
	"gumbel_max":  {"mean", "sd", "cov"},
	"uniform":     {"min", "max", "mean", "sd", "cov"},
	"exponential": {"rate", "mean"},
	"beta":        {"min", "max", "mean", "sd", "cov", "alpha", "beta"},
	"interval":    {"min", "max"},
}

// HasUnit reports whether a parameter of that name is in its variable's unit, and not a pure number.
func (Variable) HasUnit(parameter string) bool {
	return slices.Contains([]string{"mean", "sd", "min", "max", "scale"}, parameter)
}

func readVariables(t *table, read func(*table, string) Variable) []Variable {
	if len(t.values) > maxVariables {
		t.fail("", "there are %d variables; the limit is %d", len(t.values), maxVariables)
		return nil
	}
	var out []Variable
	for _, name := range t.keys() {
		out = append(out, read(t, name))
	}
	return out
}

func readVariable(all *table, name string) Variable {
	v := Variable{Name: name}
	switch all.values[name].(type) {
	case map[string]any:
	case []any:
		all.fail(name, `%s is a list; write an interval as { dist = "interval", min = 7, max = 8 }, and data as { dist = "normal", values = [...] }`, name)
		return v
	default:
		q, _ := all.quantity(name)
		v.Value, v.Unit = q.Value, q.Unit
		return v
	}
	t := all.table(name)
	if v.Duration = t.positive("duration", "s", 0); t.has("duration") && !t.has("dist") {
		v.Dist = "normal"
	} else if t.require("dist", `"normal"`) {
		v.Dist = t.choice("dist", "", slices.Collect(maps.Keys(parameters))...)
	}
	if v.Dist == "" {
		if t.values["dist"] == "" {
			t.fail("dist", `"dist" is empty; name a distribution, such as "normal"`)
		}
		return v // without a family, its keys cannot be judged
	}
	defer t.done()
	if v.Dist == "gumbel_max" {
		v.Dist = "gumbel"
	}
	v.readData(t)
	v.readParameters(t, parameters[v.Dist])
	v.Epistemic = t.boolean("epistemic", false)
	v.Coverage, v.Confidence, v.Basis = t.share("coverage", 0, 0.5), t.share("confidence", 0, 0.5), t.text("basis", "")
	switch {
	case t.has("duration") && !t.has("series") && !t.has("file"):
		t.fail("duration", `"duration" needs creep tests: a "series" or a "file"`)
	case t.has("duration") && (t.has("result") || t.has("basis") || v.Dist == "interval"):
		t.fail("duration", `with "duration", %s follows the line of the creep tests, and takes no result, basis or interval`, name)
	case v.Data == nil:
	case len(v.Parameters) > 0:
		t.fail("", "%s has both parameters and data to fit them to; give one or the other", name)
	case !slices.Contains([]string{"normal", "lognormal", "weibull", "interval"}, v.Dist):
		t.fail("dist", "a %s distribution cannot be fitted to data; use normal, lognormal, weibull or interval", v.Dist)
	}
	return v
}

// readLoad reads one quantity of a sample of loads, where sd or cov makes each value uncertain.
func readLoad(all *table, name string) Variable {
	v, t := Variable{Name: name}, all.table(name)
	defer t.done()
	v.readData(t)
	v.readParameters(t, []string{"sd", "cov"})
	if len(v.Data) != 1 {
		t.fail("", "the load %s needs one of values, file or series, as in %s = { values = [13.5, 14.0, 13.0] }", name, name)
	}
	for key, value := range v.Parameters {
		if value <= 0 || len(v.Parameters) > 1 {
			t.fail(key, "an uncertain load has either an sd or a cov, above zero")
			break
		}
	}
	return v
}

// readParameters brings all to one unit: that of the key "unit", or else the first that is written.
func (v *Variable) readParameters(t *table, keys []string) {
	v.Unit, v.Parameters = t.text("unit", ""), map[string]float64{}
	if !units.Known(v.Unit) {
		t.fail("unit", "unknown unit %q", v.Unit)
		v.Unit = ""
	}
	given := map[string]units.Quantity{}
	for _, key := range keys {
		if q, ok := t.quantity(key); ok {
			if given[key] = q; v.Unit == "" && v.HasUnit(key) {
				v.Unit = q.Unit
			}
		}
	}
	for _, key := range keys {
		q, ok := given[key]
		if !ok {
			continue
		}
		unit := ""
		if v.HasUnit(key) {
			if unit = v.Unit; q.Unit == "" && (t.has("unit") || q.Value == 0) {
				q.Unit = unit
			}
		}
		value, err := q.In(unit)
		if err != nil {
			t.fail(key, "mismatched units in the %s of %s: %v", key, v.Name, err)
		} else if scale, offset, _ := units.Conversion(q.Unit, unit); key == "sd" && offset != 0 {
			value = q.Value * scale // a difference of temperatures
		}
		v.Parameters[key] = value
	}
}

func (v *Variable) readData(t *table) {
	v.Result, v.Condition = t.text("result", ""), t.text("condition", "")
	sources := 0
	for _, key := range []string{"series", "file", "values"} {
		if t.has(key) {
			sources++
		}
	}
	for _, name := range t.texts("series") {
		if v.Data = append(v.Data, Data{Series: name}); name == "" {
			t.fail("series", `"series" is empty; "rigd series" lists the names`)
		}
	}
	columns := t.texts("column")
	if file := t.file("file", ""); file != "" {
		if columns == nil {
			columns = []string{""}
		}
		for _, column := range columns {
			v.Data = append(v.Data, Data{File: file, Column: column})
		}
	}
	if _, named := t.values["values"].(map[string]any); named {
		lists := t.table("values")
		for _, name := range lists.keys() {
			v.Data = append(v.Data, Data{Name: name, Values: lists.numbers(name)})
		}
	} else if t.has("values") {
		v.Data = append(v.Data, Data{Values: t.numbers("values")})
	}
	switch {
	case sources > 1:
		t.fail("", "%s takes its data from one of series, file or values, not from several", v.Name)
	case t.has("column") && !t.has("file"):
		t.fail("column", `"column" needs a "file"`)
	case (t.has("result") || t.has("condition")) && !t.has("series"):
		t.fail("", `"result" and "condition" need a "series"`)
	case len(v.Data) > maxCandidates:
		t.fail("", "%s has %d sets of data; the limit is %d", v.Name, len(v.Data), maxCandidates)
	}
}

func (t *table) numbers(key string) []float64 {
	list := typed[[]any](t, key, nil, "a list of numbers, such as [13.5, 14.0]")
	if len(list) > maxValues {
		t.fail(key, "%q has %d numbers; the limit is %d, so put them in a file", key, len(list), maxValues)
		return nil
	}
	var out []float64
	for i, item := range list {
		n, ok := asNumber(item)
		if !ok {
			t.fail(key, "item %d of %q is no finite number; write the numbers without quotes, and their unit as unit = \"kPa\"", i+1, key)
			return nil
		}
		out = append(out, n)
	}
	return out
}
