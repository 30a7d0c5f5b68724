package series

import (
	"encoding/json"
	"strings"
	"testing"

	"rigd/analysis/interval"
	"rigd/analysis/units"
	"rigd/daq/record"
)

// beamRuns are two linear beams, of 2 and 2.5 mm/N, that collapse at 19.4 and 20 N.
func beamRuns() []record.Run {
	runs := runsOf("beam", "collapse_load", "N", 19.4, 20)
	for i := range runs {
		r, compliance := &runs[i], 2+0.5*float64(i)
		r.Specimen = map[string]units.Quantity{"radius": {Value: 80, Unit: "mm"}, "length": {Value: 0.8, Unit: "m"}}
		r.Results["critical_load"] = units.Quantity{Value: 10.053, Unit: "N"}
		r.Results["pressure_min"] = units.Quantity{Value: 9.5, Unit: "kPa"}
		r.Results["pressure_max"] = units.Quantity{Value: 10.5, Unit: "kPa"}
		for _, load := range []float64{4 + float64(i), 12, r.Results["collapse_load"].Value} {
			r.Steps = append(r.Steps, record.Step{Load: load, Deflection: compliance * load})
		}
	}
	return runs
}

func mustInterval(t *testing.T, runs []record.Run, load *interval.Interval) IntervalResult {
	t.Helper()
	r, err := Interval(runs, IntervalOptions{Load: load})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestIntervalOfAnySeries(t *testing.T) {
	r := mustInterval(t, warpRuns(), &interval.Interval{Lo: 100, Hi: 200})
	near(t, "eta", float64(*r.Eta), (400.2525-150)/(37.2145+50), 1e-9)
	mentions(t, r.Warnings, "only 9/11")

	text, _ := json.Marshal(mustInterval(t, warpRuns(), nil))
	mentions(t, string(text), `"resistance":[363.038,437.467]`)
	if strings.Contains(string(text), `"eta"`) || strings.Contains(string(text), `"reliable"`) {
		t.Errorf("a verdict without a load: %s", text)
	}
	text, _ = json.Marshal(mustInterval(t, warpRuns()[:1], &interval.Interval{Lo: 1, Hi: 1}))
	mentions(t, string(text), `"eta":null,"reliable":true`)
	mentions(t, string(text), "one specimen shows no range")
}

func TestBeamSeries(t *testing.T) {
	r := mustInterval(t, beamRuns(), &interval.Interval{Lo: 7, Hi: 8})
	near(t, "eta against collapse", float64(*r.Eta), 12.2/0.8, 1e-9)
	near(t, "eta against wrinkling", float64(*r.Wrinkle.Eta), 2.5463, 5e-5)
	if len(r.Curves) != 2 || r.Curves[0].Name != "wrinkle" || r.Curves[1].Name != "collapse" {
		t.Fatalf("curves %v", r.Curves)
	}
	near(t, "wrinkle limit", r.Curves[0].Limit, 10.053*0.8, 1e-9)
	near(t, "collapse limit", r.Curves[1].Limit, 19.4*0.8, 1e-9)

	mentions(t, mustInterval(t, beamRuns(), &interval.Interval{Lo: 12, Hi: 13}).Warnings, "wrinkled state")
	if r = mustInterval(t, beamRuns(), nil); !r.LoadIsWrinkle {
		t.Fatal("no default load")
	}
	near(t, "default load", r.Load.Hi, 10.053*1.05, 1e-3)
}

func TestBeamsThatLackSomething(t *testing.T) {
	runs := beamRuns()
	runs[0].Steps = nil
	for i := range runs {
		delete(runs[i].Results, "critical_load")
	}
	r := mustInterval(t, runs, nil)
	mentions(t, r.Warnings, "no theoretical wrinkle load")
	mentions(t, r.Warnings, "lack of load steps: run r1")
	if len(r.Curves) != 1 || r.Eta != nil {
		t.Errorf("curves %v, eta %v", r.Curves, r.Eta)
	}
}
