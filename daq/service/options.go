package service

import (
	"cmp"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/interval"
	"rigd/analysis/units"
	"rigd/daq/files/table"
	"rigd/daq/procedure"
	"rigd/daq/series"
)

// An Analysis says which values to take, and which limit of them. Quantities are
// texts as the user typed them, and "" is one that was not given.
type Analysis struct {
	basis.Options
	// The values are those of a Series, or else of a Column of a File.
	Series, File, Column string

	Result, Condition          string
	Duration, NominalThickness string

	// Open reads a File. The caller decides which names it may have.
	Open   func(file string, layout table.Options) (*table.Table, error)
	Layout table.Options
	// These name a file's columns other than that of the values.
	BatchColumn, ConditionColumn, CensoredColumn, ThicknessColumn string
	// CensoredAt is the value from which a file's values are only lower bounds.
	CensoredAt string
}

func (a *Analysis) checkLevel() error {
	if a.Level != "" && a.Coverage != 0 {
		return badOption("coverage", "give a level or a coverage, not both")
	}
	return as(ErrInvalid, a.Check())
}

// check refuses options that are wrong whatever the data, and those that the kind
// of source would ignore.
func (a *Analysis) check(files, stored bool) error {
	if err := a.checkLevel(); err != nil {
		return err
	}
	if a.Layout.HeaderLine != 0 && !files {
		return fileOnly("header_line", "given")
	}
	if err := fileOnly("column", a.Column, "batch_column", a.BatchColumn, "condition_column", a.ConditionColumn,
		"censored_column", a.CensoredColumn, "censored_at", a.CensoredAt, "thickness_column", a.ThicknessColumn,
		"encoding", a.Layout.Encoding, "separator", a.Layout.Separator, "decimal", a.Layout.Decimal, "sheet", a.Layout.Sheet,
	); err != nil && !files {
		return err
	}
	if a.Result != "" && !stored {
		return badOption("result", "it is for a series; a file's values are chosen by their column")
	}
	if files && (a.NominalThickness == "") != (a.ThicknessColumn == "") {
		return invalid("normalising a file needs both --thickness-column and --nominal-thickness")
	}
	return nil
}

// fileOnly refuses the first option that has a value. They come as name, value, name, value.
func fileOnly(options ...string) error {
	for i := 0; i < len(options); i += 2 {
		if options[i+1] != "" {
			return badOption(options[i], "it is for a file; a series' runs carry their own results, batches and conditions")
		}
	}
	return nil
}

// checkOne is check for a request that takes either one file or one series.
func (a *Analysis) checkOne() error {
	if (a.File == "") == (a.Series == "") {
		return errOneSource
	}
	return a.check(a.File != "", a.Series != "")
}

var errOneSource = invalid("give either a FILE or a series")

// SeriesOptions checks and returns the part of the analysis that applies to a series' runs.
func (a *Analysis) SeriesOptions() (series.Options, error) {
	duration, durationErr := positive("duration", a.Duration, "s")
	nominal, nominalErr := positive("nominal_thickness", a.NominalThickness, "mm")
	return series.Options{Options: a.Options, Result: a.Result, Duration: duration, NominalThickness: nominal},
		cmp.Or(a.checkLevel(), durationErr, nominalErr)
}

// positive reads a quantity above zero that must carry its unit. One not given is 0.
func positive(name, text, unit string) (float64, error) {
	if text == "" {
		return 0, nil
	}
	q, err := units.Parse(text)
	if err == nil {
		q.Value, err = q.In(unit)
	}
	switch {
	case err != nil:
		return 0, &OptionError{name, err}
	case q.Value <= 0:
		return 0, badOption(name, "it must be above zero, not %s", text)
	}
	return q.Value, nil
}

// value reads a value on the scale of the data. A bare number is in their unit.
func value(name, text, unit string) (float64, error) {
	q, err := units.Parse(text)
	if err == nil && q.Unit != "" {
		q.Value, err = q.In(unit)
	}
	if err != nil {
		return 0, &OptionError{name, err}
	}
	return q.Value, nil
}

func bounds(name, text string) (interval.Interval, string, error) {
	v, unit, err := interval.Parse(text)
	if err != nil {
		return v, "", &OptionError{name, err}
	}
	return v, unit, nil
}

// ParseSettings reads texts such as `width=25 mm`, which were given for the named
// option. Under "set", rules whose value is a word are returned as choices.
func ParseSettings(option string, pairs []string) (set map[string]units.Quantity, choices map[string]string, err error) {
	set, choices = map[string]units.Quantity{}, map[string]string{}
	seen := map[string]bool{}
	for _, pair := range pairs {
		key, text, ok := strings.Cut(pair, "=")
		switch key, text = strings.TrimSpace(key), strings.Trim(text, `"' `); {
		case !ok || key == "":
			return nil, nil, badOption(option, "%q must be a name and a value, as in width=\"25 mm\"", pair)
		case seen[key]:
			return nil, nil, badOption(option, "it gives %s twice", key)
		case option == "set" && isChoice(key):
			choices[key] = text
		default:
			if set[key], err = units.Parse(text); err != nil {
				return nil, nil, badOption(option, "%s: %w", key, err)
			}
		}
		seen[key] = true
	}
	return set, choices, nil
}

func isChoice(key string) bool {
	return slices.ContainsFunc(procedure.Kinds(), func(k procedure.Kind) bool {
		return slices.ContainsFunc(k.Choices, func(c procedure.Choice) bool { return c.Name == key })
	})
}
