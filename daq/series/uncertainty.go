package series

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"rigd/analysis/spelling"
	"rigd/analysis/uncertainty"
	"rigd/analysis/units"
	"rigd/daq/internal/label"
	"rigd/daq/record"
)

// An Uncertainty is the budget of the mean of one result, in one condition.
type Uncertainty struct {
	uncertainty.Budget
	Result, Unit, Condition string
	N                       int
	// Parts are those of the budget other than the scatter.
	Parts []UncertaintyPart
	// Lacking names what bears on the result, and is not in the budget.
	Lacking []string
}

// An UncertaintyPart is an error that all specimens have in common.
type UncertaintyPart struct {
	Source, Stated string
	// Share is its standard uncertainty over the mean.
	Share float64
}

// factorsOf names the channels and specimen keys that a result is a product or a quotient of.
func factorsOf(result, unit string) (names []string, known bool) {
	const force, travel = record.Force, record.Displacement
	names, known = map[string][]string{
		"stress": {force, "width", "thickness"}, "elongation": {travel, "gauge_length"},
		"stiffness": {force, travel}, "energy": {force, travel},
		"mu_kinetic": {force, "normal_load"}, "mu_static": {force, "normal_load"},
	}[result]
	if !known && result != "critical_load" && result != "normal_pressure" { // those two are not measured
		names, known = map[string][]string{"N": {force}, "N/mm": {force, "width"}, "mm": {travel}, "kPa": {record.Pressure}}[unit]
	}
	return names, known
}

// Uncertainties gives the budget of a result's mean, for each condition. The tolerances
// are limits of error of specimen keys, each in the key's unit or in %.
func Uncertainties(runs []record.Run, result string, tolerances map[string]units.Quantity) (all []Uncertainty, err error) {
	d, err := Values(runs, result)
	switch {
	case err != nil:
		return nil, err
	case d.kind.Analysis.LongTerm && result == "":
		return nil, errors.New("each creep test holds a load of its own")
	case slices.Contains(d.Censored, true):
		return nil, errors.New("some results are only lower bounds")
	}
	byCondition := map[string][]int{}
	for i, r := range d.runs {
		byCondition[r.Condition] = append(byCondition[r.Condition], i)
	}
	for _, condition := range slices.Sorted(maps.Keys(byCondition)) {
		var values, shares []float64
		var group []record.Run
		for _, i := range byCondition[condition] {
			values, group = append(values, d.Values[i]), append(group, d.runs[i])
		}
		u := Uncertainty{Result: d.ResultName, Unit: d.Unit, Condition: condition, N: len(values)}
		names, known := factorsOf(d.ResultName, d.Unit)
		if !known {
			u.Lacking = append(u.Lacking, "the instruments")
		}
		for _, name := range names {
			if _, isSize := group[0].Specimen[name]; isSize {
				u.addSize(group, name, tolerances)
			} else {
				u.addChannel(group, name, stat.Mean(values, nil))
			}
		}
		for _, p := range u.Parts {
			shares = append(shares, p.Share)
		}
		if u.Budget, err = uncertainty.OfMean(values, shares...); err == nil {
			all = append(all, u)
		}
	}
	if len(all) > 0 {
		err = nil // another condition has too few specimens
	}
	return all, err
}

// CheckTolerances says which tolerance fits no specimen key of the runs.
func CheckTolerances(runs []record.Run, tolerances map[string]units.Quantity) error {
	sizes := map[string]units.Quantity{}
	for _, r := range runs {
		maps.Copy(sizes, r.Specimen)
	}
	for _, name := range slices.Sorted(maps.Keys(tolerances)) {
		size, ok := sizes[name]
		if !ok {
			return fmt.Errorf("no specimen has a %q%s", name, spelling.Suggest(name, slices.Sorted(maps.Keys(sizes))))
		}
		if share, err := shareOf(tolerances[name], size); err != nil || !(share >= 0 && share < 1) {
			return fmt.Errorf("%s is %s; it must be in %% or in a unit such as %s, and smaller than the %s itself", name, tolerances[name], size.Unit, label.Words(name))
		}
	}
	return nil
}

// shareOf gives a quantity, which may be in %, as a share of a whole.
func shareOf(part, whole units.Quantity) (float64, error) {
	if part.Unit == "%" {
		return part.Value / 100, nil
	}
	value, err := part.In(whole.Unit)
	if err == nil && whole.Value == 0 {
		err = errors.New("there is no share of zero")
	}
	return value / math.Abs(whole.Value), err
}

func (u *Uncertainty) addSize(runs []record.Run, name string, tolerances map[string]units.Quantity) {
	limit, given := tolerances[name]
	if !given {
		u.Lacking = append(u.Lacking, "the "+label.Words(name)+", for which no tolerance was given")
		return
	}
	part := UncertaintyPart{Source: label.Words(name), Stated: "within ±" + limit.String()}
	for _, r := range runs {
		if share, err := shareOf(limit, r.Specimen[name]); err == nil {
			part.Share = max(part.Share, uncertainty.WithinLimits(share))
		}
	}
	u.Parts = append(u.Parts, part)
}

// addChannel takes the worst class and the worst uncertainty among the runs' certificates.
func (u *Uncertainty) addChannel(runs []record.Run, name string, mean float64) {
	const certificateFactor = 2
	class, calibration := UncertaintyPart{Source: name + ", error of indication"}, UncertaintyPart{Source: name + ", calibration"}
	var without []string
	for _, r := range runs {
		channel, _ := r.Channel(name)
		var c record.Certificate
		if channel.Calibration != nil {
			c = channel.Calibration.Certificate
		}
		if share := uncertainty.WithinLimits(c.ClassLimit()); share > class.Share {
			class.Share, class.Stated = share, "class "+c.Class+": within ±"+units.Format(100*c.ClassLimit(), 3)+" %"
		}
		stated := c.Uncertainty != nil
		if stated {
			share, err := shareOf(*c.Uncertainty, u.reading(&r, channel, mean))
			if stated = err == nil; stated && share/certificateFactor > calibration.Share {
				calibration.Share, calibration.Stated = share/certificateFactor, c.Uncertainty.String()+", with k = 2"
			}
		}
		if !stated && c.ClassLimit() == 0 {
			without = append(without, r.ID)
		}
	}
	u.Parts = append(u.Parts, slices.DeleteFunc([]UncertaintyPart{class, calibration}, func(p UncertaintyPart) bool { return p.Share == 0 })...)
	if len(without) > 0 {
		which := ""
		if len(without) < len(runs) {
			which = " in " + runList(without)
		}
		u.Lacking = append(u.Lacking, "the "+strings.ReplaceAll(name, "_", " ")+which+", for which no calibration states a class or an uncertainty")
	}
}

// reading returns the channel's value that the result comes from, or 0 if that is not known.
func (u *Uncertainty) reading(r *record.Run, channel record.Channel, mean float64) units.Quantity {
	at := units.Quantity{Unit: channel.Unit}
	switch {
	case u.Unit == channel.Unit && u.Result != "stress":
		at.Value = mean
	case channel.Name == record.Displacement:
		at.Value = r.Results["extension"].Value
	case strings.HasPrefix(u.Result, "mu_"):
		at.Value = mean * r.Specimen["normal_load"].Value
	case u.Unit == "N/mm" && u.Result != "stiffness":
		at.Value = mean * r.Specimen["width"].Value
	default:
		at.Value = r.Results["peak_force"].Value
	}
	return at
}
