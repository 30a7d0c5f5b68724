package study

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"rigd/analysis/formula"
	"rigd/analysis/reliability"
	"rigd/config"
	"rigd/daq/record"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// example returns a ready study, with each of some pairs of texts replaced.
func example(t testing.TB, name string, pairs ...string) string {
	t.Helper()
	data, err := config.Example(name)
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the example %s lacks %q", name, pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

// byFORM makes a study quick and exact.
func byFORM(text string) string { return "method = \"form\"\n" + text }

func unswept(text string) string {
	before, _, _ := strings.Cut(text, "[[sweep]]")
	return before
}

func try(ctx context.Context, text string, source record.Source, o Options) (*Result, error) {
	s, err := config.ParseStudy("study.toml", []byte(text))
	if err != nil {
		return nil, err
	}
	return Run(ctx, s, source, o)
}

func run(t testing.TB, text string, source record.Source) *Result {
	t.Helper()
	last := 0.0
	result, err := try(t.Context(), text, source, Options{Progress: func(stage string, done float64) {
		if done < last-1e-9 || done > 1+1e-9 || stage == "" {
			t.Errorf("progress went from %g to %g in %q", last, done, stage)
		}
		last = done
	}})
	if err != nil {
		t.Fatal(err)
	}
	if last != 1 {
		t.Errorf("progress ended at %g", last)
	}
	checkPresentation(t, result)
	return result
}

// checkPresentation holds a result to what pages and reports count on.
func checkPresentation(t testing.TB, result *Result) {
	t.Helper()
	if _, err := json.Marshal(result); err != nil {
		t.Error(err)
	}
	for _, s := range result.Sections {
		for _, table := range s.Tables {
			if slices.ContainsFunc(table.Rows, func(row []string) bool { return len(row) != len(table.Header) }) {
				t.Errorf("%s: ragged table %q", s.Title, table)
			}
		}
		for _, c := range s.Charts {
			bad := func(l Line) bool { return len(l.X) == 0 || len(l.X) != len(l.Y) || c.Y.Log && slices.Min(l.Y) <= 0 }
			if len(c.Lines) == 0 || slices.ContainsFunc(c.Lines, bad) {
				t.Errorf("%s: chart %+v", s.Title, c)
			}
		}
	}
}

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func expectWarning(t *testing.T, result *Result, text string) {
	t.Helper()
	if !slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, text) }) {
		t.Errorf("no warning has %q: %q", text, result.Warnings)
	}
}

func section(t *testing.T, result *Result, title string) Section {
	t.Helper()
	i := slices.IndexFunc(result.Sections, func(s Section) bool { return s.Title == title })
	if i < 0 {
		t.Fatalf("no section %q", title)
	}
	return result.Sections[i]
}

const linear = `
[variables]
R = { dist = "normal", mean = "20 kN", sd = "3000 N" }
S = { dist = "normal", mean = "5 kN", sd = "4 kN" }
k = 1
[limit_states]
g = "k*R - S"
`

func TestFormulasWithUnits(t *testing.T) {
	result := run(t, byFORM(unswept(example(t, "reliability", "rho = 0.2", "rho = 0"))), nil)
	for name, want := range map[string]float64{"pressure": 8.1198e-4, "sliding": 9.2129e-6, "fabric": 2.4924e-13} {
		expect(t, name, *result.LimitStates[name].PF, want, 1e-3)
	}
	expect(t, "the lower bound", *result.System.Lower, 8.1198e-4, 1e-3)
	expect(t, "the upper bound", *result.System.Upper, 8.1198e-4+9.2129e-6, 1e-3)
	expect(t, "Ditlevsen's upper bound", result.System.Ditlevsen[1], 8.1461e-4, 1e-3)
	if charts := section(t, result, "Limit states").Charts; len(charts) != 3 || charts[2].X.Label != "margin (N/mm)" {
		t.Errorf("histograms: %+v", charts)
	}
	s := run(t, byFORM(linear), nil).LimitStates["g"].DesignPoints[0].Variables["S"]
	expect(t, "the design value", s.Value, 14.6, 1e-6)
	expect(t, "the partial factor", *s.PartialFactor, 2.92, 1e-6)
}

func TestTemperatureFromAbsoluteZeroIsWarnedOf(t *testing.T) {
	const text = `method = "form"
[variables]
fy = { dist = "normal", mean = "120 MPa", sd = "12 MPa" }
E = "200 GPa"
alpha = "12e-6 1/K"
hot = "50 °C"
cold = "68 °F"
rise = "30 K"
[limit_states]
g = "fy - E*alpha*`
	expectWarning(t, run(t, text+`hot"`, nil), "counts hot from absolute zero")
	for _, difference := range []string{"rise", "(hot - cold)"} {
		result := run(t, text+difference+`"`, nil)
		expect(t, "beta", *result.System.Beta, (120-200e3*12e-6*30)/12, 1e-6)
		if strings.Contains(strings.Join(result.Warnings, ""), "absolute zero") {
			t.Error(difference, result.Warnings)
		}
	}
}

func TestEveryKindOfInputIsSweptAndSolvedFor(t *testing.T) {
	// Beta is (k·R - S)/√(k²·9 + 16 - 24·k·ρ), which each value makes 2.
	for input, c := range map[string]struct {
		text  string
		value float64
	}{
		"R": {`"15000 N"`, 15}, "S.mean": {`"10 kN"`, 10}, "S.sd": {`"6.873864 kN"`, 6.873864}, "S.cov": {"1.374773", 1.374773},
		"k": {"0.7020622", 0.7020622},
	} {
		result := run(t, byFORM(linear)+"[sweep]\ninput = '"+input+"'\nvalues = ["+c.text+"]\n[solve]\nbeta = 2\ninput = '"+input+"'", nil)
		expect(t, "beta in the sweep over "+input, *result.Sweeps[0].Points[0].System.Beta, 2, 1e-5)
		expect(t, "the solution for "+input, result.Solution.Value.Value, c.value, 1e-5)
	}
	result := run(t, byFORM(linear)+"[solve]\nbeta = 5\ninput = 'rho(S, R)'", nil)
	expect(t, "the correlation", result.Solution.Value.Value, 16.0/24, 1e-5)
	result = run(t, linear+"[solve]\npf = 3.16712e-5\ninput = 'R'\nfrom = '10 kN'\nto = '50 kN'", nil)
	expect(t, "the sampled solution", result.Solution.Value.Value, 25, 1e-3)
}

func TestIntervals(t *testing.T) {
	const pair = "[variables]\nR = { dist = 'interval', min = 10, max = 12 }\nS = { dist = 'interval', min = 9, max = 10.5 }\n"
	g := run(t, pair+"[limit_states]\ng = 'R - S'", nil).LimitStates["g"]
	if expect(t, "eta", float64(*g.Eta), 0.7143, 1e-4); *g.Reliable || g.PF != nil {
		t.Errorf("%+v", g)
	}
	// The example's wrinkle margin runs from 9.5·π·79³/1.6e6 - 8 to 10.5·π·81³/1.6e6 - 7.
	result := run(t, example(t, "intervals"), nil)
	expect(t, "the system's eta", float64(*result.System.Eta), (3.956570+1.196765)/(3.956570-1.196765), 1e-5)
	expect(t, "the solution's eta", float64(*result.Solution.System.Eta), 2, 1e-6)

	mixed := run(t, byFORM(pair)+"x = { dist = 'normal', mean = 8, sd = 1 }\n[limit_states]\ng = 'R - x'\nh = 'R*(R - 9) - x'", nil)
	for _, name := range []string{"g", "h"} {
		expect(t, "the worst case's beta", *mixed.LimitStates[name].Beta, 2, 1e-6)
	}
	expect(t, "the best case's beta", *mixed.LimitStates["g"].BestCase.Beta, 4, 1e-6)
	expectWarning(t, mixed, "upper bound over the intervals")
	expectWarning(t, mixed, "no limit state uses the variable S")
}

func TestBootstrapExample(t *testing.T) {
	result := run(t, example(t, "bootstrap", `"16 kPa"`, `"0.016 MPa"`), nil)
	b := result.Bootstrap
	if expect(t, "the limit", b.Limit, 0.1327, 3*b.StandardError/b.Limit); b.StandardError > 0.01 || b.Loads != 30 {
		t.Errorf("%+v", b)
	}
	if uncertain := run(t, example(t, "bootstrap", "# cov = 0.02", "cov = 0.1", "500", "100"), nil); uncertain.Bootstrap.Limit < 1.3*b.Limit {
		t.Errorf("uncertain loads give %g", uncertain.Bootstrap.Limit)
	}
}

func TestMistakesNameTheirLineAndCause(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(linear, old, replacement, 1) }
	for want, text := range map[string]string{
		`:7: limit state g: unknown variable "r"; did you mean "R"?`:           edit("k*R", "k*r"),
		`:7: limit state g: mismatched units: "k*R" is in kN, but "S" is in m`: edit(`"5 kN", sd = "4 kN"`, `"5 m", sd = "4 m"`),
		`:7: limit state g: the formula gives NaN: "sqrt(S/R)" takes sqrt of`:  edit("k*R - S", "2 - sqrt(S/R)"),
		`:8: limit state g: the search for a design point did not converge`:    byFORM(edit("k*R - S", "1 + (S/R)^2")),
		`:3: R: a normal distribution takes mean with sd or cov`:               edit(`, sd = "3000 N"`, ""),
		`:3: R: coverage, confidence and basis set a plug's`:                   edit(`"3000 N"`, `"3000 N", coverage = 0.9`),
		`:3: R: only a distribution can be epistemic`:                          edit(`"3000 N"`, `"3000 N", epistemic = true`),
		`:5: pi: "pi" has a meaning of its own`:                                edit("k = 1", "pi = 3"),
		`:5: k: there are no stored runs here`:                                 edit("k = 1", "k = { dist = 'normal', series = 'a' }"),
		`:5: k: a study that is run from here cannot read files`:               edit("k = 1", "k = { dist = 'normal', file = 'study_test.go' }"),
		`:5: k: listed values: all 3 values are identical`:                     edit("k = 1", "k = { dist = 'normal', values = [1, 1, 1] }"),
		`:5: k: the lower end 2 is above`:                                      edit("k = 1", "k = { dist = 'interval', min = 2, max = 1 }"),
		`:9: k has no distribution`:                                            linear + "[[correlation]]\nbetween = ['R', 'k']\nrho = 0.5",
		`:9: unknown variable "s"; did you mean "S"?`:                          linear + "[[correlation]]\nbetween = ['R', 's']\nrho = 0.5",
		`:8: impossible correlation matrix`: edit("k = 1", "k = { dist = 'normal', mean = 1, sd = 0.1 }") +
			"[[correlation]]\nbetween = ['R', 'S']\nrho = 0.9\n[[correlation]]\nbetween = ['R', 'k']\nrho = 0.9",
		`:9: unknown input "K"; did you mean "k"?`:                             linear + "[sweep]\ninput = 'K'\nvalues = [1]",
		`:9: R has no parameter "shape"`:                                       linear + "[sweep]\ninput = 'R.shape'\nvalues = [1]",
		`:10: mismatched units for R: 1 needs a unit`:                          linear + "[sweep]\ninput = 'R'\nvalues = [1]",
		`(in the sweep, at R.sd = -1 kN)`:                                      byFORM(linear) + "[sweep]\ninput = 'R.sd'\nvalues = ['-1 kN']",
		`:9: no k gives beta = 7: the target is not reached`:                   byFORM(linear) + "[solve]\ninput = 'k'\nbeta = 7",
		`only a limit state of intervals has an eta`:                           byFORM(linear) + "[solve]\ninput = 'k'\neta = 7",
		`unknown limit state "G"`:                                              byFORM(linear) + "[solve]\ninput = 'k'\nbeta = 2\nlimit_state = 'G'",
		`use the method auto or mc`:                                            byFORM(example(t, "bootstrap")),
		`no variable "plug_radios"; did you mean "plug_radius"?`:               example(t, "plug", "plug_radius", "plug_radios"),
		`:8: mismatched units in plug_radius: "kPa" is a pressure`:             example(t, "plug", `"0.635 m"`, `"0.635 kPa"`),
		`mismatched units in plug_radius: 0.635 needs a unit`:                  example(t, "plug", `"0.635 m"`, `0.635`),
		`mismatched units in friction`:                                         example(t, "plug", `dist = "lognormal"`, "dist = 'lognormal'\nunit = 'N'"),
		`either conduit_radius, or both`:                                       example(t, "plug", `conduit_radius = "0.61 m"`, `conduit_area = "1 m^2"`),
		`design value is not above zero`:                                       example(t, "plug", "cov = 0.10", "cov = 0.9"),
		`length is -800 mm; it must be above zero`:                             example(t, "beam", `"800 mm"`, `"-800 mm"`),
		`pressure must be a fixed value or an interval`:                        example(t, "beam", `"interval"`, `"uniform"`),
		`a pipe study needs "depth" under [variables], as in depth = "3.5 m"`:  example(t, "pipe", `depth = "3.5 m"`, ""),
		`deflection_limit needs its unit`:                                      example(t, "pipe", `"2 %"`, "2"),
		`impossible correlation`:                                               example(t, "pipe", "correlation = 0.0", "correlation = 1.5"),
		`duration has 29 values but overpressure has 30`:                       example(t, "cladding", "35.45, ", ""),
		`mismatched units in duration`:                                         example(t, "cladding", `unit = "ms"`, `unit = "mm"`),
		`ductility_factor is epistemic and modulus is not, so they are drawn `: example(t, "cladding") + "[[correlation]]\nbetween = ['modulus', 'ductility_factor']\nrho = 0.1",
	} {
		if _, err := try(t.Context(), text, nil, Options{NoFiles: true}); err == nil || !strings.HasPrefix(err.Error(), "study.toml") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	for _, name := range []string{"reliability", "cladding", "intervals"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := try(ctx, example(t, name), nil, Options{Progress: func(string, float64) { cancel() }})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAPanicInAWorkerFailsThatStudyOnly(t *testing.T) {
	kinds["faulty"] = kind{assess: func(ctx context.Context, r *runner, s setting, q request) (*assessment, error) {
		faulty := reliability.LimitState{Name: "g", Variables: []string{"R"}, Cost: 1, New: func() formula.Evaluator {
			return func([]float64, [][]float64) { panic("no margin") }
		}}
		variables, _ := r.randomVariables(s)
		return nil, r.analyse(ctx, newAssessment(s), variables, []reliability.LimitState{faulty}, q)
	}}
	defer delete(kinds, "faulty")
	s, err := config.ParseStudy("study.toml", []byte(linear))
	if err != nil {
		t.Fatal(err)
	}
	s.Kind = "faulty"
	for _, s.Method = range config.StudyMethods() {
		if _, err := Run(t.Context(), s, nil, Options{}); err == nil || !strings.Contains(err.Error(), "a fault in rigd (no margin)") {
			t.Errorf("%s: %v", s.Method, err)
		}
	}
	expect(t, "the next study's beta", *run(t, byFORM(linear), nil).System.Beta, 3, 1e-6)
}

// FuzzRun checks that any study either fails with a message, or gives a result that can be shown.
func FuzzRun(f *testing.F) {
	for _, name := range []string{"beam", "intervals", "plug", "pipe", "reliability"} {
		f.Add(unswept(example(f, name)))
	}
	f.Add(linear + "[sweep]\ninput = 'k'\nvalues = [0, 1e300]\n[solve]\ninput = 'R.cov'\npf = 0.1")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := config.ParseStudy("study.toml", []byte(text))
		if err != nil {
			return
		}
		s.Method, s.Samples, s.Bootstrap.Draws = []string{"form", "mc", "pem", "sorm"}[len(text)%4], config.MinSamples, 10
		if result, err := Run(t.Context(), s, nil, Options{NoFiles: true}); err == nil {
			checkPresentation(t, result)
		}
	})
}
