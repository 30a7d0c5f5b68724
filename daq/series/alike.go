package series

import (
	"cmp"
	"slices"
	"strings"

	"rigd/analysis/units"
)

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

	d.warnOfMethods()
	for _, name := range slices.Concat(d.kind.Analysis.Alike[""], d.kind.Analysis.Alike[d.ResultName]) {
		d.warnIfUnlike(name)
	}
}

// alikeRatio is how far the largest of a setting may be above the smallest. Specimens
// that are cut or loaded to one figure differ by less.
const alikeRatio = 1.1

// warnIfUnlike warns if the runs differ in a specimen key or a result that they have.
func (d *Data) warnIfUnlike(name string) {
	var values []float64
	var unit string
	for i := range d.runs {
		q := cmp.Or(d.runs[i].Specimen[name], d.runs[i].Results[name])
		if len(values) == 0 {
			unit = q.Unit
		}
		if v, err := q.In(unit); err == nil && v > 0 {
			values = append(values, v)
		}
	}
	if len(values) > 0 && slices.Max(values) > alikeRatio*slices.Min(values) {
		d.warn("the runs differ in %s, from %s to %s %s, and %s depends on it",
			name, units.Format(slices.Min(values), 4), units.Format(slices.Max(values), 4), unit, d.ResultName)
	}
}
