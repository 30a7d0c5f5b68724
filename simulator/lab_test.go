package simulator

import (
	"testing"

	"rigd/config"
)

func TestLabFilesOfSeveralRigsJoin(t *testing.T) {
	text := ""
	for _, kind := range []string{"tensile", "friction", "beam", "creep"} {
		text += open(t, kind, Options{}).Lab(kind)
	}
	lab, err := config.ParseLab("lab.toml", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if len(lab.Rigs) != 4 || len(lab.Instruments) != 5 {
		t.Errorf("%d rigs and %d instruments in\n%s", len(lab.Rigs), len(lab.Instruments), text)
	}
	for _, in := range lab.Instruments {
		if !in.Simulated || in.Clock == nil {
			t.Errorf("%s is not a simulated instrument with a clock", in.Name)
		}
	}
}

func TestEveryDeviceHasAValidLabFile(t *testing.T) {
	for _, driver := range Drivers() {
		text := open(t, "beam", Options{Driver: driver}).Lab("beam")
		lab, err := config.ParseLab("lab.toml", []byte(text))
		if err != nil {
			t.Fatalf("%s: %v\n%s", driver, err, text)
		}
		if len(lab.Rigs[0].Channels) != 3 {
			t.Errorf("%s lacks a channel:\n%s", driver, text)
		}
	}
}
