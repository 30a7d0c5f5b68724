package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"rigd/config"
)

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init",
		Short: "Write a commented lab file",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			path := cmp.Or(a.configPath, defaultLabFile)
			f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s exists, and was left as it is; name another file with -c", path)
			}
			if err != nil {
				return err
			}
			_, err = io.WriteString(f, config.SampleLab())
			if err := errors.Join(err, f.Close()); err != nil {
				return err
			}
			return a.print(map[string]string{"file": path}, func(w io.Writer) {
				fmt.Fprintf(w, "Wrote %s. Next:\n", path)
				printTable(w, [][]string{
					{"  rigd ports", "find your instrument's port"},
					{"  rigd probe PORT", "get its block for the lab file"},
					{"  rigd check", "check the file"},
					{"  rigd serve", "start recording"},
				})
			})
		},
	}
}
