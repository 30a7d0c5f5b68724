package series

import (
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/record"
)

// A kind says how the series of one kind of test is analysed.
type kind struct {
	result, method string
	// bounds are the results that a test stopped early leaves as lower bounds.
	bounds []string
	// alike are the specimen's settings on which its results depend.
	alike []string
}

const (
	tensile = "tensile"
	beam    = "beam"
	creep   = "creep"
)

var kinds = map[string]kind{
	tensile:    {"strength", basis.Weibull, []string{"strength", "peak_force", "elongation", "energy"}, nil},
	"friction": {"mu_kinetic", basis.Lognormal, []string{"mu_kinetic", "mu_static"}, []string{"normal_load"}},
	beam:       {"collapse_load", basis.Weibull, []string{"collapse_load"}, []string{"radius", "length"}},
	creep:      {"load", basis.Weibull, []string{"time_to_failure"}, nil},
}

func censored(r *record.Run, result string) bool {
	return (r.Censored || r.End == record.Runout) && slices.Contains(kinds[r.Test].bounds, result)
}

func (d *Data) chooseResult() {
	d.ResultName = kinds[d.Test].result
	switch {
	case d.Test == tensile && !d.has("strength") && d.has("peak_force"):
		d.ResultName = "peak_force"
		d.warn("no run has a width, so this is peak_force, not strength")
	case d.Test == creep:
		d.warn("these are the loads that the creep tests held, each for a time of its own; \"rigd long-term\" gives the strength at one duration")
	}
}

// review warns of runs that may not belong together.
func (d *Data) review() {
	var simulated, flagged []string
	for _, r := range d.runs {
		if r.Simulated {
			simulated = append(simulated, r.ID)
		}
		if len(r.Flags) > 0 {
			flagged = append(flagged, r.ID+" ("+strings.Join(r.Flags, ", ")+")")
		}
	}
	if d.Simulated = len(simulated) > 0; d.Simulated && len(simulated) < len(d.runs) {
		d.warn("simulated data are mixed with measured ones: exclude %s before using this value", runList(simulated))
	}
	if len(flagged) > 0 {
		d.warn("included although flagged: %s", runList(flagged))
	}

	alike := kinds[d.Test].alike
	if d.ResultName == "peak_force" || d.ResultName == "energy" {
		alike = []string{"width"}
	}
	for _, name := range alike {
		d.warnIfUnlike(name, func(r *record.Run) units.Quantity { return r.Specimen[name] })
	}
	if d.Test == beam {
		d.warnIfUnlike("pressure", func(r *record.Run) units.Quantity { return r.Results["pressure_max"] })
	}
	if d.ResultName == "time_to_failure" {
		d.warnIfUnlike("load", func(r *record.Run) units.Quantity { return r.Results["load"] })
	}
}

// warnIfUnlike warns if the runs differ by more than 10% in a setting that they have.
func (d *Data) warnIfUnlike(name string, setting func(*record.Run) units.Quantity) {
	var values []float64
	var unit string
	for i := range d.runs {
		q := setting(&d.runs[i])
		if len(values) == 0 {
			unit = q.Unit
		}
		if v, err := q.In(unit); err == nil && v > 0 {
			values = append(values, v)
		}
	}
	if len(values) > 0 && slices.Max(values) > 1.1*slices.Min(values) {
		d.warn("the runs differ in %s, from %s to %s %s, and %s depends on it",
			name, units.Format(slices.Min(values), 4), units.Format(slices.Max(values), 4), unit, d.ResultName)
	}
}
