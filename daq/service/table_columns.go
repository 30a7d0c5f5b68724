package service

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rigd/daq/files/table"
)

// measured returns the table's columns of numbers that no flag has given another role.
func (a *Analysis) measured(t *table.Table) ([]*table.Column, error) {
	found := slices.Clone(t.Measured())
	for _, name := range []string{a.BatchColumn, a.ConditionColumn, a.CensoredColumn, a.ThicknessColumn} {
		if name == "" {
			continue
		}
		taken, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(col *table.Column) bool { return col == taken })
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%s has no column of measured numbers among %s; choose one with --column", t.Name, quoteColumns(t.Columns))
	}
	return found, nil
}

var indexHeading = regexp.MustCompile(`(?i)^(specimen|id|index|no|nr|number)\.?$`)

// valueColumn returns the named column or, with no name, the only one that it can be.
func (a *Analysis) valueColumn(t *table.Table, name string) (*table.Column, error) {
	if name != "" {
		return t.Column(name)
	}
	if len(t.Columns) == 1 && indexHeading.MatchString(t.Columns[0].Name) {
		return nil, fmt.Errorf("%s has no column of measured numbers, only %s; if that holds the values, name it with --column", t.Name, quoteColumns(t.Columns))
	}
	found, err := a.measured(t)
	if err != nil {
		return nil, err
	}
	if len(found) > 1 {
		return nil, fmt.Errorf("%s has several columns of numbers: %s; choose one with --column", t.Name, quoteColumns(found))
	}
	return found[0], nil
}

func isBlank(c *table.Column) bool {
	return !slices.ContainsFunc(c.Cells, func(cell string) bool { return cell != "" })
}

func quoteColumns(columns []*table.Column) string {
	var names []string
	for _, c := range columns[:min(len(columns), 20)] {
		names = append(names, fmt.Sprintf("%q", c.String()))
	}
	if more := len(columns) - len(names); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), more)
	}
	return strings.Join(names, ", ")
}

func (a *Analysis) chosenColumns(t *table.Table, names []string) ([]*table.Column, error) {
	if len(names) == 0 {
		return a.measured(t)
	}
	chosen := make([]*table.Column, len(names))
	for i, name := range names {
		var err error
		if chosen[i], err = t.Column(name); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}
