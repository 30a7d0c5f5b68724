package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rigd/daq/series"
)

func (a *app) seriesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "series",
		Short: "List every series with its design value",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			all, err := a.service.Summaries(cmd.Context())
			return a.printWarned(all, nil, err, func(w io.Writer) { a.printSeries(w, all) })
		},
	}
}

func (a *app) printSeries(w io.Writer, all []series.Summary) {
	if len(all) == 0 {
		fmt.Fprintln(w, "No series.")
		return
	}
	rows := [][]string{{"SERIES", "TEST", "RUNS", "INCLUDED", "UNSETTLED", "METHOD", "VERDICT", "MEAN", "COV", "DESIGN VALUE"}}
	for _, s := range all {
		name, mean, cov := s.Name, "", ""
		if s.Simulated {
			name += " (simulated)"
		}
		if s.Mean != nil {
			mean = a.style.Unit(s.Result, s.Unit).Digits(4).Text(*s.Mean)
		}
		if s.CoV != nil {
			cov = fmt.Sprintf("%.1f%%", 100**s.CoV)
		}
		rows = append(rows, []string{name, s.Test, strconv.Itoa(s.Runs), strconv.Itoa(s.Included), strconv.Itoa(s.Unsettled),
			s.TestMethod, strings.Trim(s.Verdict+", "+s.Progress(), ", "), mean, cov, s.HeadlineIn(a.style)})
	}
	printTable(w, withoutEmpty(rows, "METHOD", "VERDICT"))
}
