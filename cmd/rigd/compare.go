package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/daq/service"
)

func (a *app) compareCommand() *cobra.Command {
	var f analysisFlags
	var of service.Candidates
	cmd := &cobra.Command{
		Use:   "compare (FILE... | --series NAME --series NAME...)",
		Short: "Say which of several basis values governs",
		Long: `Computes a basis value for each series, or for each column of numbers in the files.
The lowest governs (for a load, the highest), and it need not belong to the lowest mean.`,
		Example: `  rigd compare --series smooth-dry --series smooth-wet --series rough-wet
  rigd compare friction-concrete.csv --method lognormal`,
		RunE: func(cmd *cobra.Command, files []string) error {
			of.Files = files
			c, err := a.service.Compare(cmd.Context(), of, f.Analysis)
			return a.printWarned(c, c.Warnings, err, func(w io.Writer) { a.writeComparison(w, &c) })
		},
	}
	f.addAll(cmd)
	cmd.Flags().StringArrayVar(&of.Series, "series", nil, "a stored series; give it once for each")
	cmd.Flags().StringArrayVar(&of.Columns, "column", nil, "a column of values; give it once for each (default: all)")
	return cmd
}

func (a *app) writeComparison(w io.Writer, c *service.Comparison) {
	rows := [][]string{resultHeadings("NAME")}
	var governing string
	for i := range c.Results {
		r := &c.Results[i]
		name := r.Name
		if r.Origin != nil && r.Simulated {
			name += " (simulated)"
		}
		unit := a.unitOf(r.Source, r.Unit)
		if r.Name == c.Governing {
			if governing = "a basis value of " + unit.Text(c.Basis); r.Unusable() != nil {
				governing = "no basis value above zero"
			}
		}
		rows = append(rows, resultRow(name, &r.Result, unit, r.Name == c.Governing))
	}
	printTable(w, append(rows, nil))
	fmt.Fprintf(w, "%s governs, with %s", printable(c.Governing), governing)
	if c.WorstMean != c.Governing {
		fmt.Fprintf(w, ", although %s has the worse mean", printable(c.WorstMean))
	}
	fmt.Fprintln(w, ".")
}
