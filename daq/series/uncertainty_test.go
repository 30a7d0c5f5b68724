package series

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// certifiedStrips are 50 mm wide, with these strengths in N/mm.
func certifiedStrips(series string, c record.Certificate, strengths ...float64) (runs []record.Run) {
	for i, strength := range strengths {
		runs = append(runs, record.Run{
			ID: fmt.Sprint(series, i), Test: "tensile", Labels: record.Labels{Series: series}, State: record.Ended, Included: true,
			Specimen: map[string]units.Quantity{"width": {Value: 50, Unit: "mm"}},
			Results:  map[string]units.Quantity{"strength": {Value: strength, Unit: "N/mm"}, "peak_force": {Value: 50 * strength, Unit: "N"}},
			Channels: []record.Channel{{Name: record.Force, Unit: "N", Calibration: &record.Calibration{Certificate: c}}},
		})
	}
	return runs
}

func TestTheBudgetFollowsTheCertificate(t *testing.T) {
	width := map[string]units.Quantity{"width": {Value: 0.05, Unit: "cm"}}
	scatter := 3 / math.Sqrt(5)
	for _, c := range []struct {
		certificate record.Certificate
		tolerances  map[string]units.Quantity
		combined    float64
		lacking     int
	}{
		{record.Certificate{Class: "1"}, width, math.Sqrt(scatter*scatter + 2.0/3), 0},
		{record.Certificate{Uncertainty: &units.Quantity{Value: 4, Unit: "%"}}, nil, math.Hypot(scatter, 2), 1},
		{record.Certificate{Uncertainty: &units.Quantity{Value: 100, Unit: "N"}}, nil, math.Hypot(scatter, 1), 1}, // 2% of 5 kN
		{record.Certificate{Class: "B"}, nil, scatter, 2},
	} {
		all, err := Uncertainties(certifiedStrips("warp", c.certificate, 97, 97, 100, 103, 103), "", c.tolerances)
		if err != nil || math.Abs(all[0].Combined-c.combined) > 1e-9 || len(all[0].Lacking) != c.lacking {
			t.Errorf("%s: %+v, %v; want %g", c.certificate.Summary(), all, err, c.combined)
		}
	}

	runs := certifiedStrips("warp", record.Certificate{Class: "1"}, 97, 103, 50, 52, 70)
	runs[2].Condition, runs[3].Condition, runs[4].Condition, runs[3].Channels[0].Calibration = "wet", "wet", "hot", nil
	all, err := Uncertainties(runs, "", width)
	if err != nil || len(all) != 2 || all[0].Mean != 100 || all[1].Mean != 51 || !strings.Contains(all[1].Lacking[0], "force in run warp3") {
		t.Errorf("%+v, %v", all, err)
	}
	runs[0].Censored = true
	if _, err := Uncertainties(runs, "", nil); err == nil {
		t.Error("lower bounds have a mean")
	}
	for name, q := range map[string]units.Quantity{"widht": {Value: 1, Unit: "mm"}, "width": {Value: 1, Unit: "N"}} {
		if CheckTolerances(runs, map[string]units.Quantity{name: q}) == nil {
			t.Errorf("%s = %s passes", name, q)
		}
	}
}

func TestSeamEfficiency(t *testing.T) {
	sides := func() (seam, parent []record.Run) {
		return certifiedStrips("seam", record.Certificate{}, 97, 97, 100, 103, 103), certifiedStrips("warp", record.Certificate{}, 125, 125)
	}
	seam, parent := sides()
	// With an exact parent, the limit is Student's: 2.13185 on 4 degrees of freedom.
	if e, err := SeamEfficiency(seam, parent, ""); err != nil || e.Efficiency != 0.8 || math.Abs(*e.Lower-(100-2.13185*3/math.Sqrt(5))/125) > 1e-6 {
		t.Errorf("%+v, %v", e, err)
	}
	if e, err := SeamEfficiency(seam[2:3], parent, ""); err != nil || e.Efficiency != 0.8 || e.Lower != nil {
		t.Errorf("one seam: %+v, %v", e, err)
	}
	for want, edit := range map[string]func(*record.Run){
		"compares peak forces": func(r *record.Run) { r.Specimen = nil; delete(r.Results, "strength") },
		"cannot be compared": func(r *record.Run) {
			r.Specimen["width"] = units.Quantity{Value: 4, Unit: "in"}
			delete(r.Results, "strength")
		},
		"one condition at":    func(r *record.Run) { r.Condition = "wet" },
		"would overstate":     func(r *record.Run) { r.Censored = true },
		"needs tensile tests": func(r *record.Run) { r.Test, r.Results["mu_kinetic"] = "friction", units.Quantity{Value: 0.5} },
	} {
		seam, parent := sides()
		edit(&parent[0])
		edit(&parent[1])
		e, err := SeamEfficiency(seam, parent, "")
		if !strings.Contains(fmt.Sprint(e.Warnings, err), want) || err == nil && e.Efficiency != 0.8 {
			t.Errorf("%+v, %v; want %q", e, err, want)
		}
	}
}
