package study

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/units"
)

func (v variable) describe() Variable {
	out := Variable{Dist: cmp.Or(v.Dist, "fixed"), Unit: v.Unit, Parameters: v.Parameters, Epistemic: v.Epistemic, Duration: v.Duration}
	if v.load {
		out.Dist = "sample"
	}
	out.Mean, out.SD, _ = v.moments() // it has been assessed, so there is no error
	for _, set := range v.sets {
		// A design may have changed the variable's unit since its data were read.
		scale, _, _ := units.Conversion(set.unit, v.Unit)
		d := set.Data
		if d.Mean *= scale; d.Basis != nil {
			d.Basis = optional(*d.Basis * scale)
		}
		out.Data = append(out.Data, d)
	}
	return out
}

func variableSection(inputs []variable, s setting) Section {
	table := Table{Header: []string{"variable", "distribution", "mean", "sd", "parameters"}}
	var constants, notes []string
	for _, v := range inputs {
		d := v.describe()
		mean := quantity(units.Quantity{Value: d.Mean, Unit: d.Unit})
		if v.form() == fixed {
			constants = append(constants, v.Name+" = "+mean)
			continue
		}
		var parameters []string
		for _, key := range slices.Sorted(maps.Keys(d.Parameters)) {
			if key != "mean" && key != "sd" || v.load {
				parameters = append(parameters, key+" "+digits(d.Parameters[key], 6))
			}
		}
		if i := slices.IndexFunc(parameters, func(p string) bool { return strings.HasPrefix(p, "max ") }); i >= 0 {
			parameters[i], parameters[i+1] = parameters[i+1], parameters[i] // min before max
		}
		if _, onlyCoV := d.Parameters["cov"]; d.Unit != "" && len(parameters) > 0 && (!onlyCoV || len(parameters) > 1) {
			parameters[len(parameters)-1] += "; of values in " + d.Unit
		}
		if d.Epistemic {
			d.Dist += ", epistemic"
		}
		if d.Duration > 0 {
			d.Dist = "strength at " + basis.FormatDuration(d.Duration)
		}
		sd := strings.TrimSpace(digits(d.SD, 4) + " " + d.Unit)
		if v.form() == bounded {
			sd = "-"
		}
		table.Rows = append(table.Rows, []string{v.Name, d.Dist, mean, sd, strings.Join(parameters, ", ")})
	}
	if constants != nil {
		notes = append(notes, "Fixed: "+strings.Join(constants, ", ")+".")
	}
	for _, c := range s.correlations {
		notes = append(notes, fmt.Sprintf("The correlation of %s and %s is %g.", c.Between[0], c.Between[1], c.Rho))
	}
	return Section{Title: "Variables", Tables: []Table{table}, Notes: notes}
}

const dataTitle = "Data"

func dataSection(inputs []variable) Section {
	table := Table{Header: []string{"variable", "data", "n", "mean", "basis value", "governs"}}
	var notes []string
	hasBasis := false
	for _, v := range inputs {
		for _, d := range v.describe().Data {
			row := []string{v.Name, d.Name, strconv.Itoa(d.N), quantity(units.Quantity{Value: d.Mean, Unit: v.Unit}), "-", ""}
			if d.Basis != nil {
				row[4], hasBasis = label(quantity(units.Quantity{Value: *d.Basis, Unit: v.Unit}), d.BasisMethod), true
			}
			if d.Governs {
				row[5] = "yes"
			}
			if table.Rows = append(table.Rows, row); d.Origin != nil {
				notes = append(notes, d.provenance())
			}
		}
	}
	if !hasBasis {
		table.Header = table.Header[:4]
		for i, row := range table.Rows {
			table.Rows[i] = row[:4]
		}
	}
	return Section{Title: dataTitle, Tables: []Table{table}, Notes: notes}
}

// provenance names the runs of a series that were used, and those that were not.
func (d Data) provenance() string {
	runs := "runs"
	if d.Simulated {
		runs = "simulated runs"
	}
	text := fmt.Sprintf("%s: %s of the %s %s.", d.Name, d.ResultName, runs, strings.Join(d.Runs, ", "))
	for _, left := range d.LeftOut {
		text += fmt.Sprintf(" Left out: %s (%s).", left.Run, left.Reason)
	}
	return text
}
