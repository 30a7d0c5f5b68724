package simulator

import (
	"cmp"

	"rigd/simulator/internal/device"
	"rigd/simulator/specimen"
)

// OpenCareless starts the rig that the seed of the options draws, with the faults of its sensors.
// Its specimens come from the bench. What the options leave open, such as the rate, is drawn too.
func OpenCareless(kind string, o Options) (*Rig, *specimen.Bench, error) {
	rate := o.Rate
	if driver := cmp.Or(o.Driver, "text"); driver != "text" {
		model, err := device.Find(driver)
		if err == nil {
			rate, err = model.Rate(rate)
		}
		if err != nil {
			return nil, nil, optionError{err}
		}
	}
	bench, err := specimen.NewBench(kind, o.Seed, rate)
	if err != nil {
		return nil, nil, optionError{err}
	}
	o.Like, o.Rate, o.DisplacementRate = bench.Like(), bench.Rate, cmp.Or(o.DisplacementRate, bench.DisplacementRate)
	rig, err := Open(kind, o)
	return rig, bench, err
}
