package config

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rigd/analysis/units"
)

func TestEveryExampleIsListedAndReads(t *testing.T) {
	files, err := exampleFiles.ReadDir("examples")
	if err != nil || len(files) < len(Examples()) {
		t.Fatal(files, err)
	}
	for _, e := range Examples() {
		text, err := Example(e.Name)
		if err != nil {
			t.Fatal(err)
		}
		if s, err := ParseStudy(e.Name, text); err != nil || s.UsesSeries() != e.NeedsDemo {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
	if _, err := Example("plugs"); err == nil || !strings.Contains(err.Error(), `did you mean "plug"?`) {
		t.Error(err)
	}
}

func TestStudyValues(t *testing.T) {
	s, err := ParseStudy(filepath.Join("dir", "study.toml"), []byte(`samples = 1e7
[variables]
z = { dist = "gumbel_max", mean = "1 MPa", sd = "50 kPa" }
T = { dist = "normal", unit = "°C", mean = 20, sd = "9 °F" }
b = { dist = "uniform", min = 0, max = "2 m" }
c = { dist = "normal", mean = 1, cov = "10 %" }
R = { dist = "weibull", file = "a.csv", column = "warp" }
[limit_states]
second = "z"
first = "T"
[sweep]
input = "b"
from = "1 m"
to = "1200 mm"
steps = 3
`))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []Variable{
		{Name: "z", Dist: "gumbel", Unit: "MPa", Parameters: map[string]float64{"mean": 1, "sd": 0.05}},
		{Name: "T", Dist: "normal", Unit: "°C", Parameters: map[string]float64{"mean": 20, "sd": 5}},
		{Name: "b", Dist: "uniform", Unit: "m", Parameters: map[string]float64{"min": 0, "max": 2}},
		{Name: "c", Dist: "normal", Parameters: map[string]float64{"mean": 1, "cov": 0.1}},
	} {
		got := s.Variables[i]
		if got.Name != want.Name || got.Dist != want.Dist || got.Unit != want.Unit ||
			!maps.EqualFunc(got.Parameters, want.Parameters, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	steps := []units.Quantity{{Value: 1, Unit: "m"}, {Value: 1.1, Unit: "m"}, {Value: 1.2, Unit: "m"}}
	if s.Samples != 1e7 || s.Variables[4].Data[0].File != filepath.Join("dir", "a.csv") || s.LimitStates[0].Name != "second" || !slices.Equal(s.Sweeps[0].Values, steps) {
		t.Errorf("%+v", s)
	}
}

func TestStudyErrors(t *testing.T) {
	const head = "[limit_states]\ng = 'x'\n[variables]\n"
	for text, want := range map[string]string{
		"kind = 'plugg'":                   `:1: unknown kind "plugg"; did you mean "plug"?`,
		"samples = 5":                      `:1: "samples" must be a whole number from 100`,
		"":                                 "has no [variables]",
		"[variable]\nx=1":                  `:1: unknown key "variable"; did you mean "variables"?`,
		"kind = 'beam'\n" + head + "x = 1": ":2: a beam study has limit states of its own",
		head + "x = { dist = 'norml', mean = 1 }":                       `:4: unknown dist "norml"; did you mean "normal"?`,
		head + "x = { dist = 'normal', maen = 1 }":                      `:4: unknown key "maen"; did you mean "mean"?`,
		head + "x = { mean = 1, sd = 1 }":                               `:4: variables.x needs "dist"`,
		head + "x = { dist = 'normal', mean = '1 kPa', sd = '1 mm' }":   ":4: mismatched units in the sd of x",
		head + "x = { dist = 'normal', mean = '1 kPa', sd = 1 }":        "1 needs a unit",
		head + "x = { dist = 'normal', mean = nan, sd = 1 }":            `:4: "mean" must be a number`,
		head + "x = { dist = 'normal', mean = 1, series = 'a' }":        "both parameters and data",
		head + "x = { dist = 'gumbel', series = 'a' }":                  "cannot be fitted",
		head + "x = { dist = 'normal', values = [1, '2'] }":             "item 2",
		head + "x = { dist = 'normal', values = [1, 2], series = 'a' }": "not from several",
		head + "x = [7, 8]": "write an interval as",
		head + "x = 1\n[[correlation]]\nbetween = ['x', 'y']\nrho = 1.5":       ":7: impossible correlation",
		head + "x = 1\n[[correlation]]\nbetween = ['x']\nrho = 0.5":            ":6: a correlation names two",
		head + "x = 1\n[bootstrap]\ndraws = 100":                               ":5: [bootstrap] needs a sample of [loads]",
		head + "x = 1\n[loads]\ny = { cov = 0.1 }":                             ":6: the load y needs one of values",
		head + "x = 1\n[sweep]\ninput = 'x'\nfrom = 1":                         ":5: a sweep takes either",
		head + "x = 1\n[sweep]\ninput = 'x'\nfrom = 1\nto = 2\nsteps = 100000": `:9: "steps" is 100000`,
		head + "x = 1\n[solve]\ninput = 'x'":                                   ":5: [solve] needs one target",
		head + "x = 1\n[solve]\ninput = 'x'\npf = 0":                           ":7: the target pf is 0",
	} {
		if _, err := ParseStudy("s.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseStudy(f *testing.F) {
	for _, e := range Examples() {
		text, _ := Example(e.Name)
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := ParseStudy("s.toml", data); err != nil && !strings.HasPrefix(err.Error(), "s.toml") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
