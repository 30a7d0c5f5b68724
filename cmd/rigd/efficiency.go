package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/daq/display"
	"rigd/daq/series"
	"rigd/daq/service"
)

func (a *app) efficiencyCommand() *cobra.Command {
	var seam service.Analysis
	var parent string
	cmd := &cobra.Command{
		Use:   "efficiency --series SEAM --parent FABRIC",
		Short: "Give a seam's mean strength over that of its fabric, with a lower limit",
		Long: `Give a seam's mean strength over that of its parent fabric, and the one-sided 95%
lower limit of that ratio, by Fieller's method. In JSON both are shares: 0.85 is 85%.`,
		Example: `  rigd efficiency --series hull-seam --parent hull-warp`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			e, err := a.service.Efficiency(cmd.Context(), seam, parent)
			return a.printWarned(e, e.Warnings, err, func(w io.Writer) {
				side := func(role string, s series.EfficiencySide) []string {
					return []string{role, fmt.Sprintf("%s: n = %d, mean %s %s", s.Series, s.N, s.ResultName, a.style.Unit(s.ResultName, s.Mean.Unit).Text(s.Mean.Value))}
				}
				lower := "none"
				if e.Lower != nil {
					lower = fmt.Sprintf("%.4f (%s), one-sided, with %s confidence", *e.Lower, display.Percent(*e.Lower), display.Percent(e.Confidence))
				}
				printTable(w, [][]string{
					{"efficiency", fmt.Sprintf("%.4f (%s)", e.Efficiency, display.Percent(e.Efficiency))}, {"lower limit", lower},
					side("seam", e.Seam), side("parent", e.Parent),
				})
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&seam.Series, "series", "", "the series of seams")
	flags.StringVar(&parent, "parent", "", "the series of the fabric without a seam")
	flags.StringVar(&seam.Result, "result", "", "the result to compare (default: strength, or else peak_force)")
	flags.StringVar(&seam.Condition, "condition", "", "use only the specimens of this condition")
	return cmd
}
