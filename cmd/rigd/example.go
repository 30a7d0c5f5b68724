package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/config"
)

func (a *app) exampleCommand() *cobra.Command {
	var names []string
	for _, e := range config.Examples() {
		names = append(names, e.Name)
	}
	return &cobra.Command{
		Use:       "example [NAME]",
		Short:     "Print a ready study file, or list them",
		Example:   "  rigd example plug > plug.toml\n  rigd example pipe | rigd study -",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.print(config.Examples(), func(w io.Writer) {
					var rows [][]string
					for _, e := range config.Examples() {
						rows = append(rows, []string{e.Name, e.Summary})
					}
					printTable(w, rows)
				})
			}
			text, err := config.Example(args[0])
			if err != nil {
				return usageError{err}
			}
			return a.print(map[string]string{"name": args[0], "text": string(text)}, func(w io.Writer) { fmt.Fprint(w, string(text)) })
		},
	}
}
