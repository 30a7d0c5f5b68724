package main

import (
	"strings"
	"testing"
)

func TestUnitsChangeWhatPeopleSeeAndNothingElse(t *testing.T) {
	d := newDesk(t, "[units]\nstrength = \"N/5cm\"\n")
	for _, peak := range []float64{4448.222, 4500, 4400} {
		d.says([]string{"import", d.pull(peak, 100, 50, 0), "--test", "tensile", "--series", "s", "--set", "width=1 in"}, "N/5cm")
	}
	say := func(line string, wanted ...string) string { t.Helper(); return d.says(strings.Fields(line), wanted...) }
	say("runs", "8756.34 N/5cm")
	say("runs --units us", "1000 lbf/in")
	say("runs --units si", "175.127 N/mm")
	say("report --series s -o - --units us", "Strength (lbf/in)", "width 1 in", "force (lbf)")
	say("outlook --series s --target 175 --units us", "Target 999.28 lbf/in", " lbf/in.\n")
	say("export --series s", "strength (N/mm)")
	say("export --series s --units lab", "strength (N/5cm)", ",8756.34")
	say("export --series s --units us --format json", `"unit":"N/mm"`, "--units is for CSV and xlsx")
	if say("runs --json --units us") != say("runs --json --units si") {
		t.Error("the JSON depends on the units")
	}
	say("runs --units imperial", "must be lab, si or us")

	study := d.write("beam.toml", say("example beam"))
	// The published wrinkle load of 9.5504 N, and the sweep's first pressure of 8 kPa.
	say("study --units us "+study, "2.147 lbf", "pressure (psi)", "\n1.1603 ", "max 10.5; of values in kPa")

	d.write("lab.toml", "[units]\nforce = \"mm\"\n")
	say("check", `lab.toml:2: "mm" is no unit of force`)
}
