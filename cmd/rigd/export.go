package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"rigd/daq/files/export"
	"rigd/daq/service"
)

type exportFlags struct {
	format, series, output string
	raw, original          bool
}

func (a *app) exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export (RUN | --series NAME)",
		Short: "Write a run's curve or a series' results as CSV, xlsx, Parquet or JSON",
		Example: `  rigd export k7q2x > curve.csv
  rigd export --series vectran-warp -o results.xlsx --units lab
  rigd export k7q2x --original -o specimen.tra`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case (len(args) == 1) == (f.series != ""):
				return usagef("name either a run or a --series")
			case f.series != "" && (f.raw || f.original):
				return usagef("--raw and --original are for one run, not for a series")
			case f.original && (f.raw || f.format != ""):
				return usagef("--original gives the file as it came, so it takes neither --format nor --raw")
			}
			format, err := a.exportFormat(f)
			if err != nil {
				return err
			}
			file, err := a.export(cmd.Context(), cmp.Or(args...), f, format)
			if err != nil {
				return err
			}
			return a.writeOutput(f.output, file.Write)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "csv, xlsx, parquet or json (default: by the name of --output, or csv)")
	flags.StringVar(&f.series, "series", "", "write this series' results, a row for each run")
	flags.StringVarP(&f.output, "output", "o", "", "the file to write (default: standard output)")
	flags.BoolVar(&f.raw, "raw", false, "add what the instrument sent, before calibration and tare")
	flags.BoolVar(&f.original, "original", false, "write the file that the run was imported from")
	return cmd
}

func (a *app) exportFormat(f exportFlags) (export.Format, error) {
	format, err := export.ParseFormat(cmp.Or(f.format, strings.TrimPrefix(filepath.Ext(f.output), ".")))
	if err != nil {
		if f.format != "" {
			return "", usagef("--format: %v", err)
		}
		format = export.CSV
		if a.json {
			format = export.JSON
		}
	}
	if out, ok := a.stdout.(*os.File); ok && f.output == "" && term.IsTerminal(int(out.Fd())) && (format == export.XLSX || format == export.Parquet) {
		return "", usagef("%s is not text; add -o FILE.%[1]s", format)
	}
	return format, nil
}

func (a *app) export(ctx context.Context, id string, f exportFlags, format export.Format) (service.Download, error) {
	style, err := a.service.ExportUnits(a.units)
	if style != nil && (f.original || format != export.CSV && format != export.XLSX) {
		a.warn("--units is for CSV and xlsx, so this file keeps its units")
	}
	options := export.Options{Format: format, Raw: f.raw, Style: style}
	switch {
	case err != nil:
		return service.Download{}, err
	case f.original:
		return a.service.Original(ctx, id)
	case f.series == "":
		return a.service.Export(ctx, id, options)
	}
	found, err := a.service.Series(ctx, f.series, "")
	if err != nil {
		return service.Download{}, err
	}
	return found.Export(options), nil
}

// writeOutput writes to standard output, or to a file that appears only once it
// is whole, so that a failure neither leaves half a file nor spoils an older one.
func (a *app) writeOutput(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(a.stdout)
	}
	// A device, a pipe or a link must be written to, not replaced.
	info, err := os.Lstat(path)
	direct := err == nil && !info.Mode().IsRegular()
	partial := fmt.Sprintf("%s.%d.part", path, os.Getpid())
	if direct {
		partial = path
	}
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if err = errors.Join(write(file), file.Close()); direct {
		return err
	}
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return nil
}
