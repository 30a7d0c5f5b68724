package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rigd/daq/files/table"
)

// sampleColumns say how to read a table, and what its columns other than the values are.
type sampleColumns struct {
	layout table.Options

	batchColumn, conditionColumn, censoredColumn, thicknessColumn string
	censoredAt                                                    string
}

var fileOnlyFlags = []string{
	"column", "batch-column", "condition-column", "censored-column", "censored-at", "thickness-column",
	"load-column", "time-column", "time-unit", "qualified-column", "encoding", "separator", "decimal", "sheet", "header-line",
}

func (c *sampleColumns) addColumns(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&c.batchColumn, "batch-column", "", "the column that names each specimen's batch")
	flags.StringVar(&c.conditionColumn, "condition-column", "", "the column that names each specimen's test condition")
	flags.StringVar(&c.censoredColumn, "censored-column", "", "the column in which yes, 1 or runout marks a specimen that had not failed")
	flags.StringVar(&c.layout.Encoding, "encoding", "", "the file's encoding, such as windows-1251 (default: detect)")
	flags.StringVar(&c.layout.Separator, "separator", "", "comma, semicolon, tab, bar, space or none (default: detect)")
	flags.StringVar(&c.layout.Decimal, "decimal", "", "the decimal mark: point or comma (default: detect)")
	flags.StringVar(&c.layout.Sheet, "sheet", "", "a workbook's sheet, by name or number")
	flags.IntVar(&c.layout.HeaderLine, "header-line", 0, "the line of the columns' names, or -1 for none (default: detect)")
}

// measured returns the table's columns of numbers that no flag has given another role.
func (c *sampleColumns) measured(t *table.Table) ([]*table.Column, error) {
	found := slices.Clone(t.Measured())
	for _, name := range []string{c.batchColumn, c.conditionColumn, c.censoredColumn, c.thicknessColumn} {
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
func (c *sampleColumns) valueColumn(t *table.Table, name string) (*table.Column, error) {
	if name != "" {
		return t.Column(name)
	}
	if len(t.Columns) == 1 && indexHeading.MatchString(t.Columns[0].Name) {
		return nil, fmt.Errorf("%s has no column of measured numbers, only %s; if that holds the values, name it with --column", t.Name, quoteColumns(t.Columns))
	}
	found, err := c.measured(t)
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
