package procedure_test

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

func TestPrepareConvertsAndFillsIn(t *testing.T) {
	run := newRun("tensile", 20000)
	specimen, rules := settings("width", "1 in"), settings("settle_time", "500 ms", "min_peak", "10 kg")
	run.Specimen, run.Rules = specimen, rules
	if err := procedure.Prepare(&run); err != nil {
		t.Fatal(err)
	}
	for key, want := range settings("settle_time", "0.5 s", "min_peak", "98.0665 N", "start_force", "100 N", "falls_to", "20 %") {
		if run.Rules[key] != want {
			t.Errorf("%s is %v, want %v", key, run.Rules[key], want)
		}
	}
	if run.Specimen["width"].String() != "25.4 mm" || specimen["width"].Unit != "in" || len(rules) != 2 {
		t.Errorf("got %v; the given maps are now %v and %v", run.Specimen, specimen, rules)
	}
	again := run
	if err := procedure.Prepare(&again); err != nil || !maps.Equal(again.Rules, run.Rules) || !maps.Equal(again.Specimen, run.Specimen) {
		t.Errorf("a second time gave %v, %v", again.Rules, err)
	}
}

func TestPrepareSaysWhatIsWrongAndWhere(t *testing.T) {
	rules := func(pairs ...string) func(*record.Run) { return func(r *record.Run) { r.Rules = settings(pairs...) } }
	specimen := func(pairs ...string) func(*record.Run) {
		return func(r *record.Run) { r.Specimen = settings(pairs...) }
	}
	manual := func(r *record.Run) { r.Channels[0].From = record.Manual }
	for _, c := range []struct {
		test               string
		change             func(*record.Run)
		section, key, says string
	}{
		{"tensil", rules(), "test", "", `did you mean "tensile"`},
		{"tensile", func(r *record.Run) { r.Channels[0].Name = "load" }, "channels", "force", "needs a channel"},
		{"tensile", func(r *record.Run) { r.Channels[0].Unit = "kN" }, "channels", "force", "must be in N"},
		{"tensile", func(r *record.Run) { r.Channels[0].Capacity = -1 }, "channels", "force", "above zero"},
		{"tensile", manual, "channels", "force", "only a beam"},
		{"beam", manual, "channels", "displacement", "to show its collapse"},
		{"tensile", specimen("widht", "1 in"), "specimen", "widht", `did you mean "width"`},
		{"tensile", specimen("width", "25"), "specimen", "width", "needs a unit"},
		{"tensile", specimen("width", "25 N"), "specimen", "width", "a length is needed"},
		{"tensile", specimen("width", "0 mm"), "specimen", "width", "above zero"},
		{"tensile", specimen("falls_to", "5 %"), "specimen", "falls_to", `belongs under "rules"`},
		{"friction", specimen(), "specimen", "normal_load", "weight on the specimen"},
		{"tensile", rules("falls_to", "0.2"), "rules", "falls_to", "percent sign"},
		{"tensile", rules("falls_to", "100 %"), "rules", "falls_to", "under 100"},
		{"tensile", rules("settle_time", "-1 s"), "rules", "settle_time", "above zero"},
		{"tensile", rules("max_duration", "400 years"), "rules", "max_duration", "too large"},
		{"tensile", rules("start_force", "6 kN"), "rules", "start_force", "never reaches"},
		{"tensile", rules("stiffness_from", "80 %"), "rules", "stiffness_from", "must be below"},
		{"friction", rules("skip_start", "95 %"), "rules", "skip_start", "leave nothing"},
		{"creep", func(r *record.Run) {
			r.Rules = map[string]units.Quantity{"settle_time": {Value: math.NaN(), Unit: "s"}}
		}, "rules", "settle_time", "above zero"},
	} {
		run := newRun(c.test, 5000)
		c.change(&run)
		var wrong *procedure.SettingError
		if err := procedure.Prepare(&run); !errors.As(err, &wrong) || wrong.Section != c.section || wrong.Key != c.key || !strings.Contains(err.Error(), c.says) {
			t.Errorf("want %s, %s and %q; got %#v", c.section, c.key, c.says, err)
		}
	}
}

func TestOnlyALiveRunNeedsACapacity(t *testing.T) {
	run := newRun("tensile", 0)
	if err := procedure.Prepare(&run); err != nil {
		t.Fatal(err)
	}
	var wrong *procedure.SettingError
	if _, err := procedure.NewDetector(&run); !errors.As(err, &wrong) || wrong.Key != "force" {
		t.Errorf("got %v", err)
	}
}

func TestNoKindHasTwoSettingsOfOneName(t *testing.T) {
	for _, kind := range procedure.Kinds() {
		var names []string
		for _, s := range slices.Concat(kind.Specimen, kind.Rules) {
			if slices.Contains(names, s.Name) {
				t.Errorf("%s has two settings called %s", kind.Name, s.Name)
			}
			names = append(names, s.Name)
		}
	}
}
