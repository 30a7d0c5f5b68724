package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/spelling"
	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/study"
)

func (a *app) studyCommand() *cobra.Command {
	var method, samples string
	var seed uint64
	cmd := &cobra.Command{
		Use:   "study FILE",
		Short: "Find a structure's failure probability, or design it",
		Long: `Run a study file: limit states as formulas, or one of the designs (plug, beam,
pipe, cladding). Variables may be fitted to stored series. "rigd example" prints
files to start from, and a FILE of "-" is read from standard input.`,
		Example: `  rigd example plug > plug.toml
  rigd study plug.toml
  rigd study plug.toml --method mc --samples 1e7 --json`,
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.StringVar(&method, "method", "", strings.Join(config.StudyMethods(), ", ")+" (default: the file's, or auto)")
	flags.StringVar(&samples, "samples", "", "how many samples to draw, such as 1e7 (default: the file's, or the method's own)")
	flags.Uint64Var(&seed, "seed", 1, "the seed of the random numbers, in place of the file's")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.Changed("method") && !slices.Contains(config.StudyMethods(), method) {
			return usagef("unknown method %q%s", method, spelling.Suggest(method, config.StudyMethods()))
		}
		n, err := strconv.ParseFloat(samples, 64)
		if flags.Changed("samples") && (err != nil || n != math.Trunc(n) || n < config.MinSamples || n > config.MaxSamples) {
			return usagef("--samples is %q; it must be a whole number from %d to %d", samples, config.MinSamples, int64(config.MaxSamples))
		}
		s, err := a.readStudy(args[0])
		if err != nil {
			return err
		}
		if method != "" {
			s.Method = method
		}
		if samples != "" {
			s.Samples = int64(n)
		}
		if flags.Changed("seed") {
			s.Seed = seed
		}
		result, err := a.runStudy(cmd.Context(), s)
		if err != nil {
			return err
		}
		defer a.warn(result.Warnings...)
		return a.print(result, func(w io.Writer) { printStudy(w, result) })
	}
	return cmd
}

func (a *app) runStudy(ctx context.Context, s *config.Study) (result *study.Result, err error) {
	var source record.Source
	if s.UsesSeries() {
		if source, err = a.source(); err != nil {
			return nil, err
		}
	}
	report, clearBar := a.studyProgress()
	defer clearBar()
	if result, err = study.Run(ctx, s, source, study.Options{Progress: report}); err == nil && a.joined != nil {
		result.Warnings = append(result.Warnings, a.joined.Warnings()...)
	}
	return result, err
}

func (a *app) readStudy(path string) (*config.Study, error) {
	if path != "-" {
		return config.LoadStudy(path)
	}
	// Anything near this size is refused by the reader, with its own limit.
	data, err := io.ReadAll(io.LimitReader(a.stdin, 16<<20))
	if err != nil {
		return nil, err
	}
	return config.ParseStudy("standard input", data)
}

// printStudy writes the tables and notes of a result. Its charts are for pages and reports.
func printStudy(w io.Writer, result *study.Result) {
	fmt.Fprintln(w, printable(result.Title))
	for _, s := range result.Sections {
		title := printable(s.Title)
		fmt.Fprintf(w, "\n%s\n%s\n", title, strings.Repeat("-", columns(title)))
		for i, t := range s.Tables {
			if i > 0 {
				fmt.Fprintln(w)
			}
			printTable(w, append([][]string{t.Header}, t.Rows...))
		}
		for _, note := range s.Notes {
			fmt.Fprintln(w, printable(note))
		}
	}
}
