package basis

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

type referenceCase struct {
	Name, Method string
	Data         []float64
	Batches      [][]float64
	Conditions   map[string][][]float64
	N            int
	P, Conf      float64
	Alpha        float64
	ModCV        bool
	NQual        int     `json:"n_qual"`
	MeanQual     float64 `json:"mean_qual"`
	SDQual       float64 `json:"sd_qual"`
	NSample      int     `json:"n_sample"`
	MeanSample   float64 `json:"mean_sample"`
	SDSample     float64 `json:"sd_sample"`
	Expected     map[string]any
	RelTol       float64 `json:"rel_tol"`
}

// The handbook's data may not be passed on, so its cases lie beside the checkout.
const handbookCases = "../../../shared/reference/basis-cases.jsonl"

func readCases(t *testing.T, path, prefix string) []referenceCase {
	t.Helper()
	text, err := os.ReadFile(path)
	if os.IsNotExist(err) && path == handbookCases {
		t.Skip("the CMH-17 cases are not part of the repository, and ../shared is absent")
	}
	if err != nil {
		t.Fatal(err)
	}
	var cases []referenceCase
	for line := range bytes.Lines(text) {
		var c referenceCase
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(c.Name, prefix) {
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		t.Fatalf("%s has no case named %s", path, prefix)
	}
	return cases
}

func TestSyntheticCases(t *testing.T) { checkCases(t, readCases(t, "testdata/cases.jsonl", "")) }
func TestHandbookCases(t *testing.T)  { checkCases(t, readCases(t, handbookCases, "cmh-")) }

func checkCases(t *testing.T, cases []referenceCase) {
	for _, c := range cases {
		figures, err := c.run()
		if err != nil {
			t.Errorf("%s: %v", c.Name, err)
			continue
		}
		var got map[string]any
		text, err := json.Marshal(figures)
		if err != nil || json.Unmarshal(text, &got) != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		if !agrees(got, c.Expected, c.RelTol) {
			t.Errorf("%s: got %v, want %v within %g", c.Name, got, c.Expected, c.RelTol)
		}
	}
}

func agrees(got, want any, tolerance float64) bool {
	switch want := want.(type) {
	case float64:
		got, ok := got.(float64)
		return ok && math.Abs(got-want) <= tolerance*math.Abs(want)
	case []any:
		got, _ := got.([]any)
		return slices.EqualFunc(got, want, func(g, w any) bool { return agrees(g, w, tolerance) })
	case map[string]any:
		got, _ := got.(map[string]any)
		for key := range want {
			if !agrees(got[key], want[key], tolerance) {
				return false
			}
		}
		return true
	}
	return got == want
}

func batched(condition string, batches ...[]float64) Sample {
	var s Sample
	for i, b := range batches {
		for _, v := range b {
			s = append(s, Observation{Value: v, Batch: fmt.Sprint(i + 1), Condition: condition})
		}
	}
	return s
}

func (c referenceCase) sample() Sample {
	s := append(NewSample(c.Data...), batched("", c.Batches...)...)
	for _, name := range slices.Sorted(maps.Keys(c.Conditions)) {
		s = append(s, batched(name, c.Conditions[name]...)...)
	}
	return s
}

type figures = map[string]any

func (c referenceCase) run() (figures, error) {
	verdict := map[bool]string{true: "PASS", false: "FAIL"}
	switch c.Method {
	case "k_factor_normal":
		return figures{"k": Options{Coverage: c.P, Confidence: c.Conf}.k(c.N)}, nil
	case "hk_factor_optimum_order":
		j := optimumOrder(c.N, c.P, c.Conf)
		return figures{"j": j, "z": extrapolation(c.N, j, c.P, c.Conf)}, nil
	case "ad_normal", "ad_lognormal", "ad_weibull":
		d := fitTest(c.Data, strings.TrimPrefix(c.Method, "ad_"))
		return figures{"A": d.Statistic, "osl": d.P, "reject": d.Outcome == Failed}, nil
	case "mnr":
		var values, places []any
		for _, o := range outliers(c.sample().named()) {
			values, places = append(values, o.Value), append(places, json.Number(strings.TrimPrefix(o.Name, "value ")))
		}
		_, mnr, critical := normedResidual(c.Data)
		return figures{"mnr": mnr, "crit": critical, "n_outliers": len(values), "outlier_values": values, "outlier_index_1based": places}, nil
	case "ad_ksample":
		d := kSampleTest(c.Batches)
		return figures{"ad": *d.Statistic * float64(len(c.Batches)-1), "sigma": kSampleSD(c.Batches), "reject": d.Outcome == Failed}, nil
	case "levene":
		d := leveneTest("", "", c.Batches)
		return figures{"f": d.Statistic, "p_value": d.P, "reject": d.Outcome == Failed}, nil
	case "modcv_transform":
		r, err := Compute(c.sample(), Options{Method: Normal, Level: "B", ModifiedCV: true})
		return figures{
			"cv": r.CoV, "cv_star": r.Parameters["modified_cv"], "b_basis_normal_modcv": r.Basis,
			"transformed":         withModifiedCV(slices.Concat(c.Batches...)),
			"transformed_for_adk": slices.Concat(batchesWithModifiedCV(c.Batches)...),
		}, err
	case "equiv_mean_extremum":
		e, err := Equivalent(Statistics{Mean: c.MeanQual, SD: c.SDQual}, c.sample(), EquivalencyOptions{c.Alpha, c.ModCV})
		m := e.MeanAndMinimum
		return figures{
			"k1": m.KMinimum, "k2": m.KMean, "threshold_min_indiv": m.MinimumLimit, "threshold_mean": m.MeanLimit,
			"result_min_indiv": verdict[m.MinimumPasses], "result_mean": verdict[m.MeanPasses],
		}, err
	case "equiv_change_mean":
		m := changeInMean(Statistics{c.NQual, c.MeanQual, c.SDQual}, Statistics{c.NSample, c.MeanSample, c.SDSample}, c.Alpha)
		return figures{"sp": m.PooledSD, "t0": m.T, "t_req": m.Critical, "threshold": m.Limits, "result": verdict[m.Equivalent]}, nil
	}
	method := strings.NewReplacer("hk_optimum_order", HansonKoopmans, "hk_woodward_frawley", WoodwardFrawley,
		"nonpara_large_sample", Nonparametric, "_", "-").Replace(c.Method)
	r, err := Compute(c.sample(), Options{Method: method, Coverage: c.P, Confidence: c.Conf, ModifiedCV: c.ModCV})
	out := figures{"basis": r.Basis, "mean": r.Mean, "sd": r.SD, "j": r.Parameters["order"]}
	for name, v := range r.Parameters {
		out[name] = v
	}
	if r.Conditions != nil {
		each := figures{}
		for _, one := range r.Conditions {
			each[one.Condition] = one.Basis
		}
		out["basis"] = each
	}
	return out, err
}
