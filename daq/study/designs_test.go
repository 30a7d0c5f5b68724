package study

import (
	"slices"
	"testing"
)

func expectDesign(t *testing.T, a Assessment, want map[string]float64) {
	t.Helper()
	for key, value := range want {
		expect(t, key, a.Design[key].Value, value, 1e-3)
	}
}

func TestPlug(t *testing.T) {
	result := run(t, byFORM(example(t, "plug")), nil)
	expectDesign(t, result.Assessment, map[string]float64{
		"required_pressure": 308.35, "required_strength": 141.60, "required_length": 673.3, "strength": 406.207,
		"external_load_factor": 1.082, "inflation_resistance_factor": 0.872, "inflation_load_factor": 1.128,
		"strength_resistance_factor": 0.784, "friction_resistance_factor": 0.608,
	})
	for variable, want := range map[string]string{"strength": "warp", "friction": "smooth-wet"} {
		data := result.Variables[variable].Data
		if got := data[slices.IndexFunc(data, func(d Data) bool { return d.Governs })].Name; got != want {
			t.Errorf("%s governs the %s", got, variable)
		}
	}
	for i, want := range [][2]float64{{256.85, 813}, {308.22, 677}, {385.28, 542}} {
		expectDesign(t, result.Sweeps[0].Points[i].Assessment, map[string]float64{"inflation_pressure": want[0], "contact_length": want[1]})
	}
	sliding := result.LimitStates["sliding"]
	if s := sliding.SmallSample; s.Lower > *sliding.PF || s.Upper < 100**sliding.PF || result.LimitStates["pressure"].SmallSample != nil {
		t.Errorf("%+v", s)
	}
	expectWarning(t, result, "sliding: with so few specimens")
}

func TestPlugByAuto(t *testing.T) {
	result := run(t, unswept(example(t, "plug")), nil)
	for name, want := range map[string]float64{"pressure": 8.1198e-4, "sliding": 1.0123e-5, "fabric": 2.392e-13} {
		expect(t, name, *result.LimitStates[name].PF, want, min(0.1, 3**result.LimitStates[name].CoV))
	}
	expect(t, "the system", *result.System.PF, 8.1461e-4, 3**result.System.CoV)
}

func TestPlugChoices(t *testing.T) {
	plug := func(pairs ...string) *Result { return run(t, byFORM(unswept(example(t, "plug", pairs...))), nil) }
	strict := plug(", coverage = 0.90", "")
	expectDesign(t, strict.Assessment, map[string]float64{"required_pressure": 321.75})
	expectWarning(t, strict, "the design fails its check: the inflation pressure is 310 kPa, and 321.7")

	expectDesign(t, plug(`mean = "310 kPa", `, "", `contact_length = "0.70 m"`, "").Assessment, map[string]float64{"inflation_pressure": 308.35, "contact_length": 677})

	// A slot of 2 by 1 has two thirds of the area over perimeter of the pipe within it.
	slot := plug(`conduit_radius = "0.61 m"`, "conduit_area = \"0.7442 m^2\"\nconduit_perimeter = \"3.66 m\"")
	expectDesign(t, slot.Assessment, map[string]float64{"required_length": 673.3 * 2 / 3})

	// The same numbers in N/cm are a tenth as strong.
	weak := plug(`unit = "N/mm"`, `unit = "N/cm"`, `"207 kPa"`, `"2.07 bar"`)
	expectDesign(t, weak.Assessment, map[string]float64{"strength": 40.6207, "required_strength": 141.60, "required_length": 673.3})
	expect(t, "the basis value", *weak.Variables["strength"].Data[0].Basis, 31.8531, 1e-4)
	expectWarning(t, weak, "the mean fabric strength is 40.62")

	solved := run(t, byFORM(unswept(example(t, "plug", `contact_length = "0.70 m"`, "")))+"[solve]\ninput = 'contact_length'\nlimit_state = 'sliding'\npf = 9.2129e-6", nil)
	expect(t, "the length", solved.Solution.FittedValue.Value, 700, 1e-3)
	expect(t, "the predictive probability at the solution", *solved.Solution.LimitStates["sliding"].PredictivePF, 9.2129e-6, 1e-3)
}

func TestBeam(t *testing.T) {
	result := run(t, example(t, "beam", "1.5 ", "2.5463 ", `"80 mm"`, `"8 cm"`), nil)
	expect(t, "eta", float64(*result.LimitStates["wrinkle"].Eta), 2.5463, 1e-4)
	expectDesign(t, result.Assessment, map[string]float64{"wrinkle_load_min": 0.95 * 10.053, "wrinkle_load_max": 1.05 * 10.053, "required_pressure": 10})
	if first := result.Sweeps[0].Points[0]; *first.System.Reliable || !*result.System.Reliable {
		t.Errorf("at 8 kPa: %+v", first.System)
	}
}

func TestPipe(t *testing.T) {
	result := run(t, "method = 'pem'\n"+example(t, "pipe", "0.1, 0.2, 0.3", "0.1, 0.3", "0, 0.25, 0.5, 0.75", "0, 0.75", `, "4.25 m", "5 m"`, ""), nil)
	expectDesign(t, result.Assessment, map[string]float64{"load": 55.797, "deflection_mean": 1.4819, "deflection_sd": 0.6020, "buckling_margin_mean": 113.57, "buckling_margin_sd": 35.14})
	for _, c := range []struct {
		sweep, point int
		pem, sampled float64
	}{{0, 0, 4.973e-4, 2.7e-3}, {0, 1, 0.1947, 0.176}, {0, 3, 0.02501, 0.037}, {1, 1, 0.5975, 0.534}} {
		ls := result.Sweeps[c.sweep].Points[c.point].LimitStates["deflection"]
		expect(t, "the point estimate", *ls.PF, c.pem, 1e-3)
		expect(t, "the sampled value", *ls.Checks[0].PF, c.sampled, 3**ls.Checks[0].CoV)
	}
	expectWarning(t, result, "buckling: point estimates give")
	if lines := section(t, result, "Sweep over cov, for each correlation").Charts[0].Lines; len(lines) != 2 || lines[1].Name != "correlation = 0.75" {
		t.Errorf("%+v", lines)
	}
}

func TestCladding(t *testing.T) {
	result := run(t, example(t, "cladding", "draws = 500", "draws = 100"), nil)
	// By NumPy, from the equations in the manual, with 4 million samples.
	expect(t, "the mean share", *result.System.PF, 0.0586, 3**result.System.CoV)
	expectDesign(t, result.Assessment, map[string]float64{"resistance": 8 * 554 * 30 / 4000.0 * 1.012 * 70 / 71 * (0.8 + 0.2*4/6)})
	if b := result.Bootstrap; b.Limit < 2**result.System.PF || result.Design["share_lost"].Value != 100*b.Limit {
		t.Errorf("%+v", b)
	}
	lines := section(t, result, "Fragility surface").Charts[0].Lines
	for _, line := range lines {
		if !slices.IsSorted(line.Y) || line.Y[len(line.Y)-1] < 0.2 {
			t.Errorf("fragility at %s: %v", line.Name, line.Y)
		}
	}
	thin := run(t, example(t, "cladding", "draws = 500", "draws = 10", "120 cm^4", "70 cm^4"), nil)
	expectWarning(t, thin, "set ductility_limit")
}

func BenchmarkCladdingExample(b *testing.B) {
	text := example(b, "cladding")
	for b.Loop() {
		if draws := run(b, text, nil).Bootstrap.Draws; draws != 500 {
			b.Fatal(draws)
		}
	}
}
