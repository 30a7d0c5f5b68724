package daq

import (
	"errors"
	"maps"
	"slices"
	"strconv"

	"rigd/config"
	"rigd/daq/files"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/review"
)

// Check finds what is wrong in a lab file beyond its form: the tests, specimen
// keys, rules and channels, of which only the procedures know.
func Check(lab *config.Lab) error {
	var errs []error
	for _, m := range lab.Methods {
		_, err := review.TestsOf(&m)
		errs = append(errs, locate(lab, []string{"methods", m.Name}, err))
	}
	for _, rig := range lab.Rigs {
		run := blankRun(rig)
		if err := follow(&run, lab, rig.Method); err != nil {
			errs = append(errs, lab.Errorf([]string{"rigs", rig.Name, "method"}, "%v", err))
			continue
		}
		err := procedure.Prepare(&run)
		if err == nil {
			_, err = procedure.NewDetector(&run)
		}
		errs = append(errs, locate(lab, []string{"rigs", rig.Name}, err))
	}
	for i, w := range lab.Watches {
		_, err := files.NewWatcher(w, "", nil, nil)
		errs = append(errs, locate(lab, []string{"watch", strconv.Itoa(i)}, err))
	}
	return errors.Join(errs...)
}

func locate(lab *config.Lab, table []string, err error) error {
	if err == nil {
		return nil
	}
	var setting *procedure.SettingError
	if errors.As(err, &setting) {
		table = slices.Concat(table, []string{setting.Section, setting.Key})
	}
	return lab.Errorf(table, "%v", err)
}

// blankRun returns what the lab file alone says of a rig's runs.
func blankRun(rig config.Rig) record.Run {
	run := record.Run{Rig: rig.Name, Test: rig.Test, Specimen: maps.Clone(rig.Specimen), Rules: maps.Clone(rig.Rules), Choices: maps.Clone(rig.Choices)}
	for _, c := range rig.Channels {
		from := record.Manual
		if c.Instrument != "" {
			from = c.Instrument + "." + c.Field
		}
		run.Channels = append(run.Channels, record.Channel{
			Name: c.Name, Unit: c.Unit, From: from, Capacity: c.Capacity, Polynomial: []float64{c.Intercept, c.Slope},
		})
	}
	return run
}
