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
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"rigd/analysis/basis"
	"rigd/daq/report"
)

// subjectFlags say what a report or a plot is of.
type subjectFlags struct {
	analysisFlags
	series, study, output string
}

func (f *subjectFlags) add(cmd *cobra.Command, output string) {
	flags := cmd.Flags()
	flags.StringVar(&f.series, "series", "", "a series, in place of a run")
	flags.StringVar(&f.study, "study", "", "a study file to run, in place of a run")
	flags.StringVarP(&f.output, "output", "o", "", "the file to write (default: standard output, or "+output+" at a terminal)")
	f.addLevel(cmd)
	flags.StringVar(&f.options.Method, "method", "", "of a series' basis value: "+strings.Join(basis.Methods(), ", "))
	flags.StringVar(&f.result, "result", "", "a series' result to analyse (default: its kind of test's main one)")
	flags.StringVar(&f.condition, "condition", "", "use only a series' specimens of this condition")
	flags.StringVar(&f.duration, "duration", "", `for a creep series, how long the load is held (default "28 days")`)
}

func (a *app) reportCommand() *cobra.Command {
	var f subjectFlags
	cmd := &cobra.Command{
		Use:   "report (RUN | --series NAME | --study FILE)",
		Short: "Write one HTML file that needs nothing else, and prints well",
		Example: `  rigd report k7q2x -o specimen.html
  rigd report --series vectran-warp --level B -o warp.html
  rigd report --study plug.toml -o plug.html`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if ext := strings.ToLower(filepath.Ext(f.output)); ext == ".pdf" || ext == ".svg" || ext == ".png" {
				return usagef("a report is HTML, which a browser prints to PDF; \"rigd plot\" writes SVG and PNG")
			}
			r, err := a.reportOn(cmd.Context(), args, &f)
			if err != nil {
				return err
			}
			return a.deliver(f.output, "report.html", func(w io.Writer) error { return r.WriteHTML(w, time.Now()) })
		},
	}
	f.add(cmd, "report.html")
	return cmd
}

func (a *app) reportOn(ctx context.Context, args []string, f *subjectFlags) (*report.Report, error) {
	if len(args) == 1 && f.study == "" && strings.EqualFold(filepath.Ext(args[0]), ".toml") {
		f.study, args = args[0], nil
	}
	if len(args)+min(1, len(f.series))+min(1, len(f.study)) != 1 {
		return nil, usagef("name one run, or one --series, or one --study")
	}
	if name := f.firstGiven("level", "coverage", "confidence", "method", "result", "condition", "duration"); name != "" && f.series == "" {
		return nil, usagef("--%s is for the basis value of a --series", name)
	}
	if f.study != "" {
		s, err := a.readStudy(f.study)
		if err != nil {
			return nil, err
		}
		result, err := a.runStudy(ctx, s)
		if err != nil {
			return nil, err
		}
		return report.OfStudy(result), nil
	}
	source, err := a.source()
	if err != nil {
		return nil, err
	}
	if f.series == "" {
		run, err := source.Run(ctx, args[0])
		if err != nil {
			return nil, err
		}
		return report.OfRun(&run, source.Samples(ctx, &run))
	}
	options, err := f.seriesOptions()
	if err := cmp.Or(err, f.check(false, true)); err != nil {
		return nil, err
	}
	runs, err := a.runsToAnalyse(ctx, f.series, f.condition)
	if err != nil {
		return nil, err
	}
	r, err := report.OfSeries(ctx, source, runs, options)
	if err == nil {
		r.Warn(source.Warnings()...)
	}
	return r, err
}

// deliver is writeOutput for what nobody reads at a terminal.
func (a *app) deliver(path, fallback string, write func(io.Writer) error) error {
	if out, ok := a.stdout.(*os.File); path == "" && (a.json || ok && term.IsTerminal(int(out.Fd()))) {
		if _, err := os.Stat(fallback); !errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("%s exists; name the file to write with -o", fallback)
		}
		path = fallback
	}
	if err := a.writeOutput(path, write); err != nil || path == "" || path == "-" {
		return err
	}
	return a.print(map[string]string{"file": path}, func(w io.Writer) { fmt.Fprintf(w, "Wrote %s.\n", path) })
}
