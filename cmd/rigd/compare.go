package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
	"rigd/analysis/units"
	"rigd/daq/files/table"
)

// A basisComparison sets several basis values side by side.
type basisComparison struct {
	Governing string  `json:"governing"`
	Basis     float64 `json:"basis"`
	Unit      string  `json:"unit"`
	// WorstMean is the one that the means alone would have picked.
	WorstMean string       `json:"worst_mean"`
	Results   []namedBasis `json:"results"`
	Warnings  []string     `json:"warnings"`
}

type namedBasis struct {
	Name string `json:"name"`
	tracedBasis
}

func (a *app) compareCommand() *cobra.Command {
	var f analysisFlags
	var names, columns []string
	cmd := &cobra.Command{
		Use:   "compare (FILE... | --series NAME --series NAME...)",
		Short: "Say which of several basis values governs",
		Long: `Computes a basis value for each series, or for each column of numbers in the files.
The lowest governs (for a load, the highest), and it need not belong to the lowest mean.`,
		Example: `  rigd compare --series smooth-dry --series smooth-wet --series rough-wet
  rigd compare friction-concrete.csv --method lognormal`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files)+len(names) == 0 {
				return usagef("give files, or --series for each series to compare")
			}
			if err := f.check(len(files) > 0, len(names) > 0); err != nil {
				return err
			}
			results, err := a.basesToCompare(cmd.Context(), files, columns, names, &f)
			if err != nil {
				return err
			}
			c, err := compareBases(results)
			if err != nil {
				return err
			}
			return a.printWarned(&c, &c.Warnings, c.write)
		},
	}
	f.addAll(cmd)
	cmd.Flags().StringArrayVar(&names, "series", nil, "a stored series; give it once for each")
	cmd.Flags().StringArrayVar(&columns, "column", nil, "a column of values; give it once for each (default: all)")
	return cmd
}

// basesToCompare fails if any one has no basis value, since that one might govern.
func (a *app) basesToCompare(ctx context.Context, files, columns, names []string, f *analysisFlags) ([]namedBasis, error) {
	var results []namedBasis
	for _, name := range names {
		r, err := a.seriesBasis(ctx, name, f)
		if err != nil {
			return nil, err
		}
		results = append(results, namedBasis{name, r})
	}
	for _, path := range files {
		t, err := table.Open(path, a.stdin, f.layout)
		if err != nil {
			return nil, err
		}
		chosen, err := f.chosenColumns(t, columns)
		if err != nil {
			return nil, err
		}
		for _, c := range t.Columns {
			if len(columns) == 0 && !slices.Contains(chosen, c) && isBlank(c) {
				a.warn(fmt.Sprintf("%s: the column %q is empty, and is not compared", t.Name, c.Name))
			}
		}
		for _, column := range chosen {
			s, err := f.read(t, column)
			if err != nil {
				return nil, err
			}
			r, err := a.fileBasis(s, f)
			if err != nil {
				return nil, err
			}
			name := r.Column
			if len(files)+len(names) > 1 {
				name = r.describe()
			}
			results = append(results, namedBasis{name, r})
		}
	}
	return results, nil
}

func (c *sampleColumns) chosenColumns(t *table.Table, names []string) ([]*table.Column, error) {
	if len(names) == 0 {
		return c.measured(t)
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

func compareBases(results []namedBasis) (basisComparison, error) {
	c := basisComparison{Results: results, Warnings: []string{}}
	if len(results) < 2 {
		return c, usagef("there is only %s to compare; name at least two series or columns", results[0].Name)
	}
	// Each keeps its own unit; they are ranked in the first one's.
	first := results[0]
	bases, means := make([]float64, len(results)), make([]float64, len(results))
	for i, r := range results {
		scale, offset, err := 1.0, 0.0, error(nil)
		if r.Unit != first.Unit {
			scale, offset, err = units.Conversion(r.Unit, first.Unit)
		}
		if err != nil || r.Origin != nil && first.Origin != nil && r.ResultName != first.ResultName {
			return c, fmt.Errorf("%s (in %q) and %s (in %q) do not measure the same thing; choose what to compare with --column or --result",
				first.describe(), first.Unit, r.describe(), r.Unit)
		}
		bases[i], means[i] = r.Basis*scale+offset, r.Mean*scale+offset
		for _, w := range r.Warnings {
			c.Warnings = append(c.Warnings, r.Name+": "+w)
		}
	}
	worst := func(values []float64) namedBasis {
		if first.Tail == basis.Upper {
			return results[slices.Index(values, slices.Max(values))]
		}
		return results[slices.Index(values, slices.Min(values))]
	}
	governing := worst(bases)
	c.Governing, c.Basis, c.Unit, c.WorstMean = governing.Name, governing.Basis, governing.Unit, worst(means).Name
	return c, nil
}

func (c *basisComparison) write(w io.Writer) {
	rows := [][]string{resultHeadings("NAME")}
	for i := range c.Results {
		r := &c.Results[i]
		name := r.Name
		if r.Origin != nil && r.Simulated {
			name += " (simulated)"
		}
		rows = append(rows, resultRow(name, &r.Result, r.Name == c.Governing))
	}
	printTable(w, append(rows, nil))
	fmt.Fprintf(w, "%s governs, with a basis value of %s", printable(c.Governing), designFigure(c.Basis, c.Unit))
	if c.WorstMean != c.Governing {
		fmt.Fprintf(w, ", although %s has the worse mean", printable(c.WorstMean))
	}
	fmt.Fprintln(w, ".")
}
