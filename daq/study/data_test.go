package study

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/store"
)

// labWith stores a series of one result for each list of values, after change has seen each run.
func labWith(t *testing.T, change func(*record.Run), series map[string][]float64) *store.Store {
	t.Helper()
	st, err := store.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = st.Close() })
	err = st.Write(t.Context(), func(tx *store.Tx) error {
		for name, values := range series {
			for i, v := range values {
				run := &record.Run{ID: fmt.Sprint(name, i+1), Labels: record.Labels{Series: name}, Started: time.Unix(int64(1e9+i), 0), State: record.Ended, Included: true}
				if run.Test, run.Results = "friction", map[string]units.Quantity{"mu_kinetic": {Value: v}}; v > 1 {
					run.Test, run.Results = "tensile", map[string]units.Quantity{"strength": {Value: v, Unit: "N/mm"}}
				}
				change(run)
				if err := tx.Create(run); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return st
}

// published are the data of Barbero and others (2013).
var published = map[string][]float64{
	"vectran-warp": {387.030, 418.203, 397.188, 437.467, 363.038, 418.203, 437.292, 397.188, 405.419, 401.040},
	"vectran-fill": {443.246, 444.122, 468.815, 444.647, 447.799, 480.723, 441.495, 444.122, 412.599, 467.939},
	"smooth-dry":   {0.668, 0.670, 0.740, 0.721, 0.751},
	"smooth-wet":   {0.541, 0.546, 0.628, 0.692, 0.679},
	"rough-dry":    {0.616, 0.668, 0.619, 0.641, 0.595},
	"rough-wet":    {0.550, 0.540, 0.522, 0.552, 0.533},
}

func TestPlugOnStoredSeries(t *testing.T) {
	text := byFORM(unswept(example(t, "plug-demo")))
	all := run(t, text, labWith(t, func(*record.Run) {}, published))
	expectDesign(t, all.Assessment, map[string]float64{"required_length": 673.3, "strength_resistance_factor": 321.155 / 406.207})

	// Without its first run, smooth-wet has log mean -0.456413 and sd 0.107672; k is 5.14387 for n = 4.
	fewer := run(t, text, labWith(t, func(r *record.Run) { r.Included, r.Reason = r.ID != "smooth-wet1", "oil" }, published))
	expectDesign(t, fewer.Assessment, map[string]float64{"required_length": 673.3 * 0.37546 / 0.36412})
	wet := fewer.Variables["friction"].Data[1]
	if !wet.Governs || !slices.Equal(wet.Runs, []string{"smooth-wet2", "smooth-wet3", "smooth-wet4", "smooth-wet5"}) || wet.LeftOut[0].Run != "smooth-wet1" {
		t.Errorf("%+v, %+v", wet, wet.Origin)
	}
}

func TestConditionsWithinASeries(t *testing.T) {
	lab := labWith(t, func(r *record.Run) {
		if r.Test == "friction" {
			r.Series, r.Condition = "concrete", r.Series
		}
	}, published)
	plug := run(t, byFORM(unswept(example(t, "plug-demo", `["smooth-dry", "smooth-wet", "rough-dry", "rough-wet"]`, `"concrete"`))), lab)
	expectDesign(t, plug.Assessment, map[string]float64{"required_length": 673.3})
	if d := plug.Variables["friction"].Data[0]; d.Name != "concrete, smooth-wet" || len(d.Runs) != 5 {
		t.Errorf("%+v", d)
	}
	// With one scatter for all, the lowest mean governs, and the length goes inversely with its basis value.
	pooled := run(t, byFORM(unswept(example(t, "plug-demo", `["smooth-dry", "smooth-wet", "rough-dry", "rough-wet"]`, `"concrete", basis = "pooled-sd"`))), lab)
	if d := pooled.Variables["friction"].Data[0]; d.Name != "concrete, rough-wet" {
		t.Errorf("%+v", d)
	} else {
		expectDesign(t, pooled.Assessment, map[string]float64{"required_length": 673.3 * 0.37546 / *d.Basis})
	}
	const text = "method = 'form'\n[limit_states]\ng = 'mu - 0.4'\n[variables]\nmu = { dist = 'lognormal', series = 'concrete'"
	expectWarning(t, run(t, text+"}", lab), "different conditions")
	expect(t, "the log mean", run(t, text+", condition = 'smooth-wet' }", lab).Variables["mu"].Parameters["log_mean"], -0.488, 1e-3)
}

// cutOff is a source that could not reach the other benches.
type cutOff struct{ record.Source }

func (cutOff) Warnings() []string { return []string{"InfluxDB did not answer"} }

func TestSeriesInAStudyOfPlainNumbers(t *testing.T) {
	const text = `method = "form"
[variables]
p_i = { dist = "normal", mean = 310, cov = 0.10 }
R = { dist = "weibull", series = "vectran-warp" }
[limit_states]
fabric = "R - p_i*0.635/2"`
	lab := labWith(t, func(*record.Run) {}, published)
	result := run(t, text, cutOff{lab})
	expect(t, "beta", *result.System.Beta, 7.2257, 1e-4)
	expect(t, "the shape", result.Variables["R"].Parameters["shape"], 21.441, 1e-4)
	expectWarning(t, result, "InfluxDB did not answer")
	if _, err := try(t.Context(), strings.Replace(text, "warp", "wrap", 1), lab, Options{}); err == nil || !strings.Contains(err.Error(), `:4: R: there is no series "vectran-wrap"; did you mean "vectran-warp"?`) {
		t.Error(err)
	}
}

func TestBeamOnAStoredSeries(t *testing.T) {
	lab := labWith(t, func(r *record.Run) {
		load := r.Results["strength"].Value
		r.Test, r.Specimen = "beam", map[string]units.Quantity{"radius": {Value: 80, Unit: "mm"}, "length": {Value: 0.8, Unit: "m"}}
		r.Results = map[string]units.Quantity{"collapse_load": {Value: load, Unit: "N"}, "pressure_min": {Value: load / 2, Unit: "kPa"}, "pressure_max": {Value: load/2 + 0.5, Unit: "kPa"}}
	}, map[string][]float64{"beam-10kpa": {19, 19.4, 20}})
	result := run(t, example(t, "beam-demo"), lab)
	expect(t, "eta against wrinkling", float64(*result.LimitStates["wrinkle"].Eta), 2.5463, 1e-4)
	expect(t, "eta against collapse", float64(*result.LimitStates["collapse"].Eta), 12, 1e-9)
	if expectWarning(t, result, "only 50%"); strings.Contains(strings.Join(result.Warnings, ""), "another size") {
		t.Error(result.Warnings)
	}
	expectWarning(t, run(t, example(t, "beam-demo", "800 mm", "1 m"), lab), "another size")
}

func TestFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("data.csv", []byte("specimen;R (kN);S (N);y (kN);z (kN)\n1;17,0;1000;1;\n2;20,0;5000;;2\n3;23,0;9000;3;3\n4;;;4;4\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	const text = `method = "form"
[variables]
R = { dist = "normal", file = "data.csv", column = "R", unit = "N" }
S = { dist = "normal", file = "data.csv", column = "S" }
[limit_states]
g = "R - S"
`
	expect(t, "beta", *run(t, text, nil).System.Beta, 3, 1e-6)
	for want, text := range map[string]string{
		"the data of R are in kN and those of S in N": strings.Replace(text, `, unit = "N"`, "", 1),
		"mismatched units in data.csv, R":             strings.Replace(text, `"N"`, `"mm"`, 1),
		"choose one with column":                      strings.Replace(text, `, column = "S"`, "", 1),
		"counts from the study file's folder":         strings.Replace(text, "data.csv", "gone.csv", 1),
		"lack values in different rows":               text + "[loads]\ny = { file = 'data.csv', column = 'y' }\nz = { file = 'data.csv', column = 'z' }",
	} {
		if _, err := try(t.Context(), text, nil, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
