package simulator

import (
	"testing"

	"rigd/config"
	"rigd/simulator/specimen"
)

func TestALabFileReadsEveryCarelessRig(t *testing.T) {
	for _, kind := range specimen.Kinds() {
		for seed := range uint64(6) {
			rig, bench, err := OpenCareless(kind, Options{Seed: seed, TCP: true})
			if err != nil {
				t.Fatal(err)
			}
			if _, err := config.ParseLab("lab.toml", []byte(rig.Lab("r"))); err != nil {
				t.Errorf("%s %d: %v", kind, seed, err)
			}
			if rate := rig.Ports()[0].Rate; rate != bench.Rate || len(bench.Next().Truth.Loadings) == 0 {
				t.Errorf("%s %d: the rig sends %g samples a second for a bench of %g, or states no loading", kind, seed, rate, bench.Rate)
			}
			if err := rig.Close(); err != nil {
				t.Error(err)
			}
		}
	}
}
