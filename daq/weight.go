package daq

import (
	"slices"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
)

// A Weight is what a technician enters on a beam rig that has no load cell.
type Weight struct {
	// Weight is a force or a mass. It is added to what hangs, unless Total is set.
	Weight units.Quantity `json:"weight"`
	Total  bool           `json:"total,omitempty"`
}

// EnterWeight records a weight, and returns the whole load now on the beam.
func (s *Station) EnterWeight(name string, w Weight) (total units.Quantity, err error) {
	r, err := s.rig(name)
	if err != nil {
		return total, err
	}
	newtons, err := w.Weight.In("N")
	if err != nil {
		return total, invalid("the weight: %v", err)
	}
	err = r.change(func() error {
		i := slices.IndexFunc(r.channels, func(c channel) bool { return c.From == record.Manual })
		switch {
		case i < 0:
			return invalid("%s measures its force; weights are entered only where force has from = \"manual\"", name)
		case r.arming == nil:
			return conflict("%s is not armed, so the weight would belong to no run; arm it first", name)
		case !w.Total:
			newtons = units.Round(newtons + r.channels[i].raw)
		}
		if newtons < 0 {
			return invalid("that would leave %s N on the beam; give the whole load with --total", units.Format(newtons, 4))
		}
		total = units.Quantity{Value: newtons, Unit: "N"}
		// The newest sample's time is the one that is sure to be no later than the next's.
		t := max(r.front, r.channels[i].time+int64(time.Microsecond))
		if r.front == 0 {
			return conflict("%s has had no reading from its instruments; \"rigd status\" tells why", name)
		}
		if r.act(r.onSample(i, t, newtons)); r.current == nil && newtons > 0 {
			r.channels[i].raw = 0
			return conflict("the last run on %[1]s has ended and its beam is still down, so this weight is not counted; "+
				"if this is a new beam, enter \"rigd weight %[1]s 0 N --total\" and then the weight again", name)
		}
		return nil
	})
	return total, err
}
