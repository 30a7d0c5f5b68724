package reliability

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"rigd/analysis/dist"
	"rigd/analysis/formula"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type problem struct {
	Name      string
	Formula   string `json:"limit_state"`
	Variables []map[string]any
	PF        float64
}

func problems(t testing.TB) map[string]problem {
	t.Helper()
	out := map[string]problem{}
	for _, file := range []string{"benchmark-problems", "hard-problems"} {
		data, err := os.ReadFile("testdata/" + file + ".jsonl")
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(data)) {
			var p problem
			if err := json.Unmarshal([]byte(line), &p); err != nil {
				t.Fatal(err)
			}
			out[p.Name] = p
		}
	}
	return out
}

func (p problem) variables(t testing.TB) []Variable {
	t.Helper()
	var variables []Variable
	for _, v := range p.Variables {
		parameters := dist.Parameters{}
		for key, value := range v {
			if number, ok := value.(float64); ok {
				parameters[key] = number
			}
		}
		d, err := dist.New(strings.TrimSuffix(v["dist"].(string), "_max"), parameters)
		if err != nil {
			t.Fatal(err)
		}
		variables = append(variables, Variable{v["name"].(string), d})
	}
	return variables
}

// setUp makes a model, and a limit state of each formula, named by its text.
func setUp(t testing.TB, variables []Variable, pairs []Correlation, formulas ...string) (*Model, []LimitState) {
	t.Helper()
	m, err := NewModel(variables, pairs)
	if err != nil {
		t.Fatal(err)
	}
	names := []string{"y"} // the load, in tests that have one
	for _, v := range variables {
		names = append(names, v.Name)
	}
	var states []LimitState
	for _, text := range formulas {
		f, err := formula.Parse(text, names)
		if err != nil {
			t.Fatal(err)
		}
		states = append(states, FromFormula(text, "", f))
	}
	return m, states
}

func analyse(t testing.TB, o Options, variables []Variable, pairs []Correlation, formulas ...string) *Outcome {
	t.Helper()
	m, states := setUp(t, variables, pairs, formulas...)
	out, err := m.Analyse(t.Context(), states, o)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func (p problem) analyse(t testing.TB, o Options) Analysis {
	t.Helper()
	return analyse(t, o, p.variables(t), nil, p.Formula).LimitStates[0]
}

func (p problem) checkAuto(t testing.TB, seed uint64) {
	t.Helper()
	a := p.analyse(t, Options{Method: Auto, Seed: seed})
	if a.Bound || !(a.CoV > 0) || !(math.Abs(a.PF/p.PF-1) < 0.1) {
		t.Errorf("got %+v, want %g; checks %+v; %q", a.Estimate, p.PF, a.Checks, a.Warnings)
	}
}

func TestAutoSolvesEveryProblem(t *testing.T) {
	for name, p := range problems(t) {
		t.Run(name, func(t *testing.T) {
			p.checkAuto(t, 1)
		})
	}
}

func TestSubsetSimulationFollowsEveryBranchAndCountsAnOverlapOnce(t *testing.T) {
	all := problems(t)
	for _, name := range []string{"ball-and-plane", "ball-and-steep-sphere", "inside-and-outside", "nested-spheres", "two-planes"} {
		a := all[name].analyse(t, Options{Method: Subset, Samples: 40_000, Seed: 1})
		if !(a.CoV < 0.1) || !near(a.PF, all[name].PF, 3*a.CoV) {
			t.Errorf("%s: got %+v, want %g", name, a.Estimate, all[name].PF)
		}
	}
}

func TestAWayToFailThatIsNeverSampledCountsAsError(t *testing.T) {
	m, states := setUp(t, []Variable{{"x", dist.Normal{SD: 1}}}, nil, "5 - abs(x)")
	s, err := m.space(states...)
	if err != nil {
		t.Fatal(err)
	}
	levels := &subsetSampler{space: s, seed: 1, size: 1000}
	if err := levels.extend(t.Context(), keepingRuns, Options{}); err != nil {
		t.Fatal(err)
	}
	oneSide := mixture{components: []component{{[]float64{5}, 0.5, 1}}}
	e, ok, err := s.automatic(Options{Seed: 1}).sampleFrom(t.Context(), oneSide, levels, 1)
	if err != nil || !ok || !near(e.PF, 2.8665e-7, 0.05) || e.CoV < 0.3 { // Φ(-5), which is half the truth
		t.Errorf("%+v, %v", e, err)
	}
}

func TestTheHigherOfTwoThatDisagreeIsReported(t *testing.T) {
	low, high := Estimate{Method: Importance, PF: 1e-6, CoV: 0.005}, Estimate{Method: Subset, PF: 5e-6, CoV: 0.04}
	unseen := Estimate{Method: MonteCarlo, PF: 2e-5, Bound: true}
	if best, warnings := choose([]Estimate{low, high, unseen}); best != high || !mentions(warnings, "disagree") {
		t.Errorf("%+v, %q", best, warnings)
	}
	high.PF = 1.05e-6
	if best, warnings := choose([]Estimate{unseen, high, low}); best != low || warnings != nil {
		t.Errorf("%+v, %q", best, warnings)
	}
}
