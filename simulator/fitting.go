package simulator

import (
	"cmp"
	"fmt"
	"strings"

	"rigd/simulator/internal/device"
	"rigd/simulator/specimen"
)

var roles = [...]device.Channel{
	{Name: "force", Unit: "N"}, {Name: "displacement", Unit: "mm"}, {Name: "pressure", Unit: "kPa"},
	{Name: "temperature", Unit: "K"}, {Name: "barometer", Unit: "kPa"},
}

// channelsOf lists the channels that have a capacity.
func channelsOf(capacity specimen.State) []device.Channel {
	var out []device.Channel
	for _, c := range roles {
		if c.Capacity = valueOf(capacity, c.Name); c.Capacity > 0 {
			out = append(out, c)
		}
	}
	return out
}

func valueOf(s specimen.State, channel string) float64 {
	switch channel {
	case "force":
		return s.Force
	case "displacement":
		return s.Displacement
	case "temperature":
		return s.Temperature
	case "barometer":
		return s.Barometer
	}
	return s.Pressure
}

// fitOut shares a rig's channels out among instruments, each named after its first channel.
func fitOut(like specimen.Specimen, o Options) ([]*instrument, error) {
	driver := cmp.Or(o.Driver, "text")
	model, err := device.Find(driver)
	if err != nil {
		return nil, err
	}
	type fitting struct {
		driver   string
		rate     float64
		channels []device.Channel
	}
	main := &fitting{driver: driver, rate: o.Rate}
	fittings := []*fitting{main}
	ownPort := func(rate float64) *fitting {
		fittings = append(fittings, &fitting{driver: "text", rate: rate})
		return fittings[len(fittings)-1]
	}
	var force *fitting
	for _, c := range channelsOf(like.Capacity) {
		to := main
		switch transducer := model.Measures == "pressure"; {
		case c.Name == "force":
			if transducer {
				to = ownPort(0)
			}
			force = to
		case c.Name == "displacement" && (o.DisplacementRate != 0 || force == nil || model.Single && !transducer):
			to = ownPort(o.DisplacementRate)
		case c.Name == "displacement":
			to = force
		case c.Name != "pressure":
			to = ownPort(10)
		case transducer || force == nil && model.Measures == "" && !model.Single:
			main.rate = cmp.Or(o.PressureRate, o.Rate)
		case o.PressureRate != 0 || !model.Shares:
			to = ownPort(cmp.Or(o.PressureRate, 10))
		}
		to.channels = append(to.channels, c)
	}
	if len(main.channels) == 0 {
		name, _, _ := strings.Cut(driver, ":")
		return nil, fmt.Errorf("a %s device measures %s, which a %s rig does not have; simulate a beam rig", name, cmp.Or(model.Measures, "force"), like.Kind)
	}

	var out []*instrument
	for _, f := range fittings {
		in, err := newInstrument(f.driver, f.channels, f.rate)
		if err != nil {
			return nil, err
		}
		out = append(out, in)
	}
	return out, nil
}

// Drivers lists what Options.Driver may be: each protocol, plain and with each of its
// variants. Several variants can be joined with commas.
func Drivers() []string { return device.Names() }
