package series

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// DefaultDuration is that of a long-term strength where none is chosen: 28 days, in seconds.
const DefaultDuration = 28 * 86400

// Options say which basis value of a series is wanted. The zero value asks for the
// C-basis of the kind of test's main result, by its usual method.
type Options struct {
	basis.Options
	Result string
	// Duration, in seconds, is that of a creep series' long-term strength. A creep
	// series gives that unless Result or a Method other than auto asks for something else.
	Duration float64
	// NominalThickness, in mm, turns strength into the stress at that thickness.
	NominalThickness float64
}

// A BasisResult is a series' basis value, and the runs behind it.
type BasisResult struct {
	basis.Result
	Origin
}

// Basis returns the basis value of a series, or the plain reason why it has none.
func Basis(runs []record.Run, o Options) (BasisResult, error) {
	a, err := prepare(runs, o)
	if err != nil {
		return BasisResult{}, err
	}
	r, err := a.compute(len(a.sample))
	return BasisResult{r, a.Origin}, err
}

// An analysis is a series made ready for a basis value.
type analysis struct {
	Data
	sample  basis.Sample
	options basis.Options
	// seconds and duration are set for a long-term strength.
	seconds  []float64
	duration float64
}

func prepare(runs []record.Run, o Options) (*analysis, error) {
	d, err := usable(runs)
	if err != nil {
		return nil, err
	}
	a := &analysis{options: o.Options}
	if d.kind.Analysis.LongTerm && o.Result == "" && (o.Method == "" || strings.EqualFold(o.Method, basis.Auto)) {
		a.duration = cmp.Or(o.Duration, DefaultDuration)
		err = a.loadCreep(runs)
	} else {
		err = a.load(runs, d.kind, o)
	}
	if err == nil && o.NominalThickness != 0 {
		err = a.toStress(o.NominalThickness)
	}
	return a, err
}

func (a *analysis) load(runs []record.Run, kind procedure.Kind, o Options) (err error) {
	if o.Duration != 0 {
		return fmt.Errorf("a duration belongs to the long-term strength of a creep series, which takes no method or result; this is a %s series", kind.Name)
	}
	if kind.Analysis.LongTerm {
		o.Result = cmp.Or(o.Result, "time_to_failure")
	}
	if o.Method == "" {
		a.options.Method = kind.Analysis.Method
		if o.Sigma != 0 || o.ModifiedCV {
			a.options.Method = basis.Normal
		}
	}
	if a.Data, err = Values(runs, o.Result); err != nil {
		return err
	}
	if a.ResultName == "collapse_load" {
		a.warn("a collapse load is known only to within a weight step, which can hide scatter; with few beams, see the interval index")
	}
	a.sample = a.Sample()
	return nil
}

func (a *analysis) loadCreep(runs []record.Run) (err error) {
	a.Data, a.seconds, err = Creep(runs)
	a.sample = a.Sample()
	return err
}

// Creep returns the load that each creep test held, and for how many seconds. Censored marks the runouts.
func Creep(runs []record.Run) (d Data, seconds []float64, err error) {
	if d, err = usable(runs); err != nil {
		return Data{}, nil, err
	}
	if !d.kind.Analysis.LongTerm {
		return Data{}, nil, fmt.Errorf("a duration needs creep tests, and these are %s tests", d.Test)
	}
	d.ResultName = "load"
	if err = d.require("time_to_failure"); err == nil {
		err = d.collect()
	}
	if err != nil {
		return Data{}, nil, err
	}
	for i := range d.runs {
		d.Censored[i] = d.censored(&d.runs[i], "time_to_failure")
	}
	seconds, err = d.column("time_to_failure", "s")
	return d, seconds, err
}

// toStress normalises by thickness. Stress times measured over nominal thickness is
// force per width over nominal thickness, so the measured one is not needed.
func (a *analysis) toStress(nominal float64) error {
	scale, _, err := units.Conversion(a.Unit, "N/mm")
	switch {
	case !(nominal > 0) || math.IsInf(nominal, 0):
		return fmt.Errorf("the nominal thickness must be above zero, not %g mm", nominal)
	case err != nil || a.ResultName == "stiffness":
		return fmt.Errorf("only a strength per width can be normalised by thickness, not %s in %q", a.ResultName, a.Unit)
	}
	for i := range a.sample {
		a.sample[i].Value *= scale / nominal
	}
	a.Unit = "MPa"
	return nil
}

// compute returns the basis value of the first n specimens.
func (a *analysis) compute(n int) (r basis.Result, err error) {
	if a.seconds != nil {
		r, err = basis.LongTerm(a.sample[:n], a.seconds[:n], a.duration, a.options)
	} else {
		r, err = basis.Compute(a.sample[:n], a.options)
	}
	if err == nil {
		err = r.Unusable()
	}
	if err != nil {
		return basis.Result{}, err
	}
	r.SetUnit(a.Unit)
	r.Warnings = append(slices.Clone(a.Warnings), r.Warnings...)
	return r, nil
}

// Plot returns the probability plot behind the series' basis value: that of the
// governing condition, where there are several. Its values are in the basis value's unit.
func Plot(runs []record.Run, o Options) (basis.ProbabilityPlot, error) {
	a, err := prepare(runs, o)
	if err != nil {
		return basis.ProbabilityPlot{}, err
	}
	if a.seconds != nil {
		return basis.ProbabilityPlot{}, errors.New("a long-term strength has no probability plot; plot load against time")
	}
	r, err := a.compute(len(a.sample))
	if err != nil {
		return basis.ProbabilityPlot{}, err
	}
	return r.Plot(a.sample)
}
