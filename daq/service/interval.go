package service

import (
	"cmp"

	"rigd/analysis/interval"
	"rigd/daq/series"
)

// Bounds are a resistance and a load, as texts such as "7..8 N".
type Bounds struct {
	Resistance, Load string
	// In place of Resistance, these give the wrinkle load of an inflated cantilever.
	Pressure, Radius, Length string
}

// An Index is the interval index of bounds that were given.
type Index struct {
	series.Index
	Unit     string   `json:"unit"`
	Warnings []string `json:"warnings"`
}

// Interval sets a resistance against a load.
func Interval(b Bounds) (Index, error) {
	if b.Resistance+b.Pressure == "" {
		return Index{}, invalid("give both intervals, such as a resistance of 9.5..10.5 and a load of 7..8")
	}
	resistance, unit, err := b.resistance()
	if err != nil {
		return Index{}, err
	}
	if b.Load == "" {
		return Index{}, badOption("load", "give the load to set against the resistance, such as 7..8")
	}
	load, loadUnit, err := bounds("load", b.Load)
	if err != nil {
		return Index{}, err
	}
	unit = cmp.Or(unit, loadUnit)
	if load, err = load.Convert(loadUnit, unit); err != nil {
		return Index{}, badOption("load", "it does not suit the resistance: %w", err)
	}
	return Index{series.NewIndex(resistance, &load), unit, []string{}}, nil
}

func (b Bounds) resistance() (interval.Interval, string, error) {
	if b.Pressure == "" {
		return bounds("resistance", b.Resistance)
	}
	pressure, unit, pressureErr := bounds("pressure", b.Pressure)
	radius, radiusErr := positive("radius", b.Radius, "mm")
	length, lengthErr := positive("length", b.Length, "mm")
	if err := cmp.Or(pressureErr, radiusErr, lengthErr); err != nil {
		return pressure, "", err
	}
	pressure, err := pressure.Convert(unit, "kPa")
	if err != nil {
		return pressure, "", &OptionError{"pressure", err}
	}
	wrinkle := interval.WrinkleInterval(pressure, radius, length)
	if _, err := interval.New(wrinkle.Lo, wrinkle.Hi); err != nil || wrinkle.Lo < 0 || wrinkle.Hi == 0 {
		return wrinkle, "", invalid("--pressure, --radius and --length give no wrinkle load; each must be above zero, and of a real beam's size")
	}
	return wrinkle, "N", nil
}

// Interval sets the range of one of the series' results against a load. Either may be "".
func (s *Series) Interval(result, load string) (series.IntervalResult, error) {
	options := series.IntervalOptions{Result: result}
	if load != "" {
		given, unit, err := bounds("load", load)
		if err != nil {
			return series.IntervalResult{}, err
		}
		options.Load, options.LoadUnit = &given, unit
	}
	r, err := series.Interval(s.Runs, options)
	r.Warnings = append(r.Warnings, s.missing...)
	return r, as(ErrNoAnswer, s.named(err))
}
