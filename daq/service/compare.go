package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"rigd/analysis/basis"
	"rigd/analysis/units"
)

// A Comparison sets several basis values side by side.
type Comparison struct {
	Governing string  `json:"governing"`
	Basis     float64 `json:"basis"`
	Unit      string  `json:"unit"`
	// WorstMean is the one that the means alone would have picked.
	WorstMean string       `json:"worst_mean"`
	Results   []NamedBasis `json:"results"`
	Warnings  []string     `json:"warnings"`
}

// A NamedBasis is one basis value of a comparison.
type NamedBasis struct {
	Name string `json:"name"`
	Basis
}

// Candidates are what a comparison is of. With no Columns, it takes all of each file's.
type Candidates struct{ Series, Files, Columns []string }

// Compare says which of several basis values governs. It fails if any one has no
// basis value, since that one might govern.
func (s *Service) Compare(ctx context.Context, of Candidates, a Analysis) (c Comparison, err error) {
	if len(of.Files)+len(of.Series) == 0 {
		return c, invalid("give the files or the series to compare")
	}
	a.Column = cmp.Or(of.Columns...)
	if err := a.check(len(of.Files) > 0, len(of.Series) > 0); err != nil {
		return c, err
	}
	c.Warnings = []string{}
	var missing []string
	for _, name := range of.Series {
		r, lacking, err := s.seriesBasis(ctx, name, a)
		if err != nil {
			return c, err
		}
		c.Results, missing = append(c.Results, NamedBasis{name, r}), addNew(missing, lacking)
	}
	for _, file := range of.Files {
		if err := s.addColumns(&c, file, of, a); err != nil {
			return c, as(ErrNoAnswer, err)
		}
	}
	err = c.rank()
	c.Warnings = append(c.Warnings, missing...)
	return c, err
}

func (s *Service) addColumns(c *Comparison, file string, of Candidates, a Analysis) error {
	t, err := a.Open(file, a.Layout)
	if err != nil {
		return err
	}
	chosen, err := a.chosenColumns(t, of.Columns)
	if err != nil {
		return err
	}
	for _, column := range t.Columns {
		if len(of.Columns) == 0 && !slices.Contains(chosen, column) && isBlank(column) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s: the column %q is empty, and is not compared", t.Name, column.Name))
			s.warn(c.Warnings...) // it may be why there is too little to compare
		}
	}
	for _, column := range chosen {
		sample, err := a.read(t, column)
		if err != nil {
			return err
		}
		r, err := s.fileBasis(sample, a)
		if err != nil {
			return err
		}
		name := r.Column
		if len(of.Files)+len(of.Series) > 1 {
			name = r.Describe()
		}
		c.Results = append(c.Results, NamedBasis{name, r})
	}
	return nil
}

func (c *Comparison) rank() error {
	results := c.Results
	if len(results) < 2 {
		return invalid("there is only %s to compare; name at least two series or columns", results[0].Name)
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
			return refuse(ErrNoAnswer, "%s (in %q) and %s (in %q) do not measure the same thing; choose what to compare with --column or --result",
				first.Describe(), first.Unit, r.Describe(), r.Unit)
		}
		bases[i], means[i] = r.Result.Basis*scale+offset, r.Mean*scale+offset
		for _, w := range r.Warnings {
			c.Warnings = append(c.Warnings, r.Name+": "+w)
		}
	}
	worst := func(values []float64) NamedBasis {
		if first.Tail == basis.Upper {
			return results[slices.Index(values, slices.Max(values))]
		}
		return results[slices.Index(values, slices.Min(values))]
	}
	governing := worst(bases)
	c.Governing, c.Basis, c.Unit, c.WorstMean = governing.Name, governing.Result.Basis, governing.Unit, worst(means).Name
	return nil
}
