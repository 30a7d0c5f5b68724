package setup

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rigd/analysis/units"
	"rigd/config"
	"rigd/daq"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/drivers/probe"
	"rigd/simulator"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func await(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// start runs a station on a lab file, in which PORT stands for a port that does not exist.
func start(t *testing.T, text string) (s *Setup, file func() string) {
	path := filepath.Join(t.TempDir(), "lab.toml")
	must(t, os.WriteFile(path, []byte(strings.ReplaceAll(text, "PORT", "absent")), 0o644))
	lab, err := config.LoadLab(path)
	must(t, err)
	station, err := daq.Open(t.Context(), lab, slog.New(slog.DiscardHandler))
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- station.Run(ctx) }()
	s = New(station)
	s.ListPorts = func() ([]probe.SerialPort, error) { return nil, nil }
	t.Cleanup(func() {
		s.Close()
		cancel()
		must(t, errors.Join(<-done, station.Close()))
	})
	return s, func() string {
		data, err := os.ReadFile(path)
		must(t, err)
		return strings.ReplaceAll(string(data), "absent", "PORT")
	}
}

func save(t *testing.T, s *Setup, c Change) Saved {
	t.Helper()
	p, err := s.Preview(t.Context(), c)
	must(t, err)
	c.Version = p.Version
	saved, err := s.Save(t.Context(), c)
	if must(t, err); saved.Unfinished != "" {
		t.Fatal(saved.Unfinished)
	}
	return saved
}

const frame = `# Bench 2
[instruments.adc]
driver = "text"
port = "PORT"
fields = ["a", "b", "c"]

# Serviced in May.
[rigs.frame]
test = "tensile"
specimen = { width = '1 in', thickness = "2 mm" }
rules.settle_time = "2 s"

[rigs.frame.channels]
force = { from = "adc.a", unit = "kgf", scale = -0.5, offset = 12, capacity = "500 kgf" }  # cell 7
oven = { from = "adc.c", unit = "°C" }
`

func TestOnlyWhatDiffersIsWritten(t *testing.T) {
	s, file := start(t, frame)
	rig := s.Overview().Rigs[0]
	if saved := save(t, s, Change{Replace: &rig}); file() != frame || saved.Earlier != "" {
		t.Errorf("a form that was left alone gives %+v and:\n%s", saved, file())
	}
	rig.Specimen["thickness"], rig.Specimen["gauge_length"], rig.Channels[0].Capacity = "", "3 in", "1 kN"
	rig.Channels = append(rig.Channels, Channel{Name: "displacement", From: "adc.b", Unit: "in", Reversed: true})
	save(t, s, Change{Replace: &rig})
	want := strings.NewReplacer(`thickness = "2 mm"`, `gauge_length = "3 in"`, "500 kgf", "1 kN").Replace(frame) +
		`displacement = { from = "adc.b", unit = "in", scale = -1 }` + "\n"
	if file() != want || len(s.station.Status().Rigs["frame"].Channels) != 3 {
		t.Errorf("the file is:\n%s", file())
	}
	save(t, s, Change{RemoveRig: "frame"})
	if got := strings.Fields(file()); strings.Join(got, " ") != "# Bench 2 # Serviced in May." || len(s.station.Status().Instruments) > 0 {
		t.Errorf("with the rig removed, the file is:\n%s", file())
	}
}

func TestEveryKindAndMethodCanBeSetUp(t *testing.T) {
	s, _ := start(t, strings.Replace(frame, `"c"]`, `"c", "d", "e"]`, 1))
	overview := s.Overview()
	if len(overview.Kinds) != len(procedure.Kinds()) || len(overview.Methods) == 0 {
		t.Fatalf("it offers %+v", overview)
	}
	for _, kind := range overview.Kinds {
		rig := Rig{Name: "new", Test: kind.Name, Specimen: map[string]string{}}
		for i, role := range kind.Channels {
			if len(role.Units) == 0 {
				t.Fatalf("no unit is offered for the %s of a %s test", role.Name, kind.Name)
			}
			for _, unit := range role.Units {
				if _, _, err := units.Conversion(unit, role.Units[0]); err != nil {
					t.Error(err)
				}
			}
			rig.Channels = append(rig.Channels, Channel{Name: role.Name, From: "adc." + "abcde"[i:i+1], Unit: role.Units[0], Capacity: "100 " + role.Units[0]})
		}
		for _, key := range kind.Specimen {
			if key.Required {
				rig.Specimen[key.Name] = "20 " + key.Unit
			}
		}
		methods := []string{""}
		for _, m := range overview.Methods {
			if m.Tests[0] == kind.Name {
				methods = append(methods, m.Name)
			}
		}
		for _, rig.Method = range methods {
			if _, err := s.Preview(t.Context(), Change{Add: &rig}); err != nil {
				t.Errorf("a %s rig with the method %q: %v", kind.Name, rig.Method, err)
			}
		}
	}
}

func TestWhatAReferenceShows(t *testing.T) {
	s, _ := start(t, frame)
	for _, c := range []struct {
		unit         string
		reversed     bool
		known        string
		zero, loaded float64
		want         string
	}{
		{"counts", true, "10 kg", 500, -19113.3, "scale = -0.005, offset = 500"},
		{"counts", false, "10 kg", 500, -19113.3, "the other way"},
		{"counts", false, "10 kg", 500, 500.01, "too little beside its noise"},
		{"counts", false, "10 mm", 500, 900, "the reference of force"},
		{"counts", false, "0 N", 500, 900, "above zero"},
		{"counts", false, "1 N", 500, 900, "extrapolated"},
		{"counts", false, "", 0, 0, "needs a known reference"},
		{"", false, "", 0, 0, "choose the unit"},
		{"lbf", false, "10 kg", 1, 23.05, "which is 0.0% off] []"},
		{"N", false, "10 kg", 1, 23.05, "which is 77.5% off; check its unit"},
		{"N", true, "10 kg", 1, 99, "the other way"},
	} {
		force := Channel{Name: "force", From: "adc.b", Unit: c.unit, Reversed: c.reversed, Capacity: "500 N"}
		if known, err := units.Parse(c.known); err == nil {
			force.Reference = &Reference{Known: known, Zero: daq.Measurement{Raw: c.zero, SD: 0.01, Steady: true}, Loaded: daq.Measurement{Raw: c.loaded, SD: 0.01, Steady: true}}
		}
		p, err := s.Preview(t.Context(), Change{Add: &Rig{Name: "new", Test: "tensile", Channels: []Channel{force}}})
		if got := fmt.Sprint(p, err); !strings.Contains(got, c.want) {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestCalibratingARigAgainKeepsItsSign(t *testing.T) {
	s, _ := start(t, frame)
	rig := s.Overview().Rigs[0]
	rig.Channels[0].Reference = &Reference{Known: units.Quantity{Value: 100, Unit: "N"}, Loaded: daq.Measurement{Raw: 20}, Calibrate: true}
	if _, err := s.Preview(t.Context(), Change{Replace: &rig}); err == nil || !strings.Contains(err.Error(), "the other way") {
		t.Errorf("a weight that is hung the wrong way gives %v", err)
	}
	rig.Channels[0].Reference.Loaded.Raw = -20
	save(t, s, Change{Replace: &rig, By: "Kim"})
	if force := s.station.Status().Rigs["frame"].Channels["force"]; force.Calibration == nil || force.Calibration.By != "Kim" || math.Abs(force.Value(-1)-5) > 1e-9 {
		t.Errorf("force is %+v", force)
	}
}

func TestANewRigIsNotArmedAsARemovedOneWas(t *testing.T) {
	s, _ := start(t, frame+"[rigs.other]\ntest = 'tensile'\nchannels.force = { from = 'adc.b', unit = 'N', capacity = '1 kN' }\n")
	must(t, s.station.Arm(t.Context(), "frame", daq.Arming{Labels: record.Labels{Series: "old"}}))
	save(t, s, Change{RemoveRig: "frame"})
	save(t, s, Change{Add: &Rig{Name: "frame", Test: "tensile", Channels: []Channel{{Name: "force", From: "adc.a", Unit: "N", Capacity: "1 kN"}}}})
	if rig := s.station.Status().Rigs["frame"]; rig.State != daq.Idle {
		t.Errorf("it is %s for %+v", rig.State, rig.Arming)
	}
}

func TestWrongRequestsChangeNothing(t *testing.T) {
	s, file := start(t, frame)
	sim, err := simulator.Open("tensile", simulator.Options{TCP: true})
	must(t, err)
	defer sim.Close()
	port, channels := sim.Ports()[0].Port, []Channel{{Name: "force", From: "adc.b", Unit: "N", Capacity: "1 kN"}}
	for says, c := range map[string]Connection{
		"no serial port":        {Port: s.station.Lab().File()},
		"is no serial port":     {},
		"no instrument":         {Instrument: "other"},
		"change its settings":   {Instrument: "adc", Settings: "driver = 'sics'"},
		"only the instrument's": {Port: port, Settings: "driver = 'sics'\n[access]\ntoken_file = 'x'"},
		`did you mean "baud"`:   {Port: port, Settings: "driver = 'sics'\nbuad = 1200"},
	} {
		if _, err := s.Connect(t.Context(), c); !errors.Is(err, daq.ErrInvalid) || !strings.Contains(err.Error(), says) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	version := s.Overview().Version
	for says, c := range map[string]Change{
		"give the version":  {RemoveRig: "frame"},
		"edited meanwhile":  {RemoveRig: "frame", Version: "0"},
		"give one of":       {Version: version},
		"has no rigs.other": {RemoveRig: "other", Version: version},
		"no instrument has": {RemoveInstrument: "adc", Version: version},
		"already":           {Add: &Rig{Name: "frame", Test: "tensile", Channels: channels}, Version: version},
		"only letters":      {Add: &Rig{Name: "a]\n[access", Test: "tensile", Channels: channels}, Version: version},
		"width":             {Add: &Rig{Name: "a", Test: "tensile", Channels: channels, Specimen: map[string]string{"width": "2\"\n[users"}}, Version: version},
	} {
		if _, err := s.Save(t.Context(), c); err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "lab.toml:") {
			t.Errorf("want %q, got %v", says, err)
		}
	}
	if file() != frame || len(s.Live().Sources) > 0 {
		t.Errorf("the file is:\n%s", file())
	}
}

func TestADeviceServerWithGivenSettings(t *testing.T) {
	s, file := start(t, "")
	sim, err := simulator.Open("tensile", simulator.Options{TCP: true, Driver: "mark10"})
	must(t, err)
	defer sim.Close()
	address := strings.TrimPrefix(sim.Ports()[0].Port, "tcp://")
	read := func() bool {
		f := s.Live().Sources[0].Fields
		return len(f) == 1 && f[0].Value != nil && f[0].Unit == "N"
	}
	_, err = s.Connect(t.Context(), Connection{Port: address, Settings: settingsOf(config.InstrumentSamples()["mark10"])})
	must(t, err)
	await(t, "a reading", read)
	rig := Rig{Name: "pull", Test: "tensile", Channels: []Channel{{Name: "force", From: "device-1.force", Unit: "N", Reversed: true, Capacity: "20 kN"}}}
	save(t, s, Change{Add: &rig, Series: "warp"})
	if status := s.station.Status().Rigs["pull"]; status.State != daq.Armed || !strings.Contains(file(), `port = "tcp://`+address) {
		t.Errorf("the rig is %+v, from:\n%s", status, file())
	}
	// Its port is the station's now, so it is not opened a second time.
	src, err := s.Connect(t.Context(), Connection{Port: address})
	if must(t, err); !src.InLab || src.Name != "device-1" {
		t.Errorf("%+v", src)
	}
	await(t, "a reading through the station", read)
}

func TestAPortThatCannotBeOpenedSaysWhy(t *testing.T) {
	s, _ := start(t, "")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	_, err = s.Connect(t.Context(), Connection{Port: listener.Addr().String()})
	must(t, err)
	await(t, "the failure", func() bool {
		src := s.Live().Sources[0]
		return src.State == "failed" && strings.Contains(src.Problem, "cannot connect")
	})
}
