package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/spelling"
	"rigd/config"
)

func (a *app) driversCommand() *cobra.Command {
	samples := config.InstrumentSamples()
	names := slices.Sorted(maps.Keys(samples))
	type driver struct {
		Name   string `json:"name"`
		For    string `json:"for"`
		Config string `json:"config"`
	}
	describe := func(name string) driver {
		title, _, _ := strings.Cut(samples[name], "\n")
		return driver{name, strings.TrimSpace(strings.TrimPrefix(title, "#")), samples[name]}
	}
	return &cobra.Command{
		Use:       "drivers [NAME]",
		Short:     "List the drivers and presets, or print one's block for the lab file",
		Example:   "  rigd drivers\n  rigd drivers modbus >> lab.toml",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				if samples[args[0]] == "" {
					return usagef("there is no driver or preset %q%s", args[0], spelling.Suggest(args[0], names))
				}
				d := describe(args[0])
				return a.print(d, func(w io.Writer) { fmt.Fprint(w, "\n", d.Config) })
			}
			var all []driver
			rows := [][]string{{"NAME", "FOR"}}
			for _, name := range names {
				d := describe(name)
				all, rows = append(all, d), append(rows, []string{d.Name, d.For})
			}
			return a.print(all, func(w io.Writer) { printTable(w, rows) })
		},
	}
}
