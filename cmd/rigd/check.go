package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq"
	"rigd/daq/record"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Check the lab file",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			path, err := a.labFile()
			if err != nil {
				return err
			}
			lab, err := a.lab()
			if err != nil {
				return err
			}
			if err := daq.Check(lab); err != nil {
				return err
			}
			warnings := labWarnings(lab)
			a.warn(warnings...)
			return a.print(map[string]any{"file": path, "ok": true, "warnings": warnings}, func(w io.Writer) {
				fmt.Fprintf(w, "%s is valid.\n", path)
				var rows [][]string
				for _, rig := range lab.Rigs {
					var channels []string
					for _, c := range rig.Channels {
						channels = append(channels, c.Name)
					}
					rows = append(rows, []string{"  rig " + rig.Name, rig.Test, strings.Join(channels, ", ")})
				}
				for _, in := range lab.Instruments {
					rows = append(rows, []string{"  instrument " + in.Name, in.Driver, in.Port})
				}
				printTable(w, rows)
			})
		},
	}
}

// labWarnings finds what is allowed in the file, but not ready on this computer or probably not meant.
func labWarnings(lab *config.Lab) []string {
	warnings := []string{}
	add := func(keys []string, format string, args ...any) {
		warnings = append(warnings, lab.Errorf(keys, format, args...).Error())
	}
	for _, in := range lab.Instruments {
		// A Windows port is no file, and to ask about it would open it.
		if runtime.GOOS == "windows" || strings.HasPrefix(in.Port, "tcp://") {
			continue
		}
		if _, err := os.Stat(in.Port); errors.Is(err, fs.ErrNotExist) {
			add([]string{"instruments", in.Name, "port"}, "there is no port %s now; \"rigd ports\" lists them", in.Port)
		}
	}
	for _, rig := range lab.Rigs {
		free := []string{record.Force, record.Displacement, record.Pressure}
		for _, c := range rig.Channels {
			free = slices.DeleteFunc(free, func(role string) bool { return role == c.Name })
		}
		for _, c := range rig.Channels {
			if hint := spelling.Suggest(c.Name, free); strings.HasSuffix(hint, "?") {
				add([]string{"rigs", rig.Name, "channels", c.Name}, "a channel called %q is recorded, but gives no result%s", c.Name, hint)
			}
		}
	}
	if lab.Influx != nil {
		if _, err := lab.Influx.Token.Read(); err != nil {
			add([]string{"influx"}, "%v", err)
		}
	}
	unreadable, short := lab.CheckTokens()
	for _, err := range unreadable {
		warnings = append(warnings, err.Error())
	}
	return append(warnings, short...)
}
