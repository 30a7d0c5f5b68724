package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rigd/daq/files"
	"rigd/daq/procedure"
	"rigd/daq/record"
	"rigd/daq/service"
)

func (a *app) importCommand() *cobra.Command {
	var o files.Options
	var set, fields []string
	var method string
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "import FILE... --test KIND --series NAME",
		Short: "Turn the files of test machines and loggers into runs",
		Long: `Turn the files of test machines and loggers into runs.

rigd finds the curves, their units and the specimen's dimensions by itself, and
shows what it understood. Each file is kept with its runs, and is imported only
once. A file that is refused leaves nothing behind, and the others go on.`,
		Example: `  rigd import Specimen_*.csv --test tensile --series vectran-warp --dry-run
  rigd import pull.tra --test tensile --series vectran-warp --set width="25 mm"
  rigd import log.txt --test tensile --series cord --force 2 --force-unit lbf --rate "80 Hz"`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if o.Set, o.Choices, err = service.ParseSettings("set", set); err != nil {
				return err
			}
			if err := a.service.UseMethod(&o, method, fields); err != nil {
				return err
			}
			if err := service.CheckImport(o); err != nil {
				return err
			}
			lab, err := a.lab()
			if err != nil {
				return err
			}
			o.Bench = lab.Bench
			return a.importFiles(cmd.Context(), expandPatterns(paths), o, dryRun)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.Test, "test", "", "the kind of test: "+strings.Join(procedure.Names(), ", "))
	flags.StringVar(&o.Series, "series", "", "the series that the runs join")
	flags.StringArrayVar(&set, "set", nil, `a specimen key or rule, as in width="25 mm"; it outranks the file`)
	methodFlags(flags, &method, &fields)
	flags.BoolVar(&dryRun, "dry-run", false, "show what was understood, and store nothing")
	flags.StringVar(&o.Batch, "batch", "", "the batch of material")
	flags.StringVar(&o.Condition, "condition", "", "the test condition, such as wet")
	flags.StringVar(&o.Operator, "operator", "", "who did the tests")
	flags.StringVar(&o.Name, "name", "", "the specimen's name (default: from the file)")
	flags.StringVar(&o.Rig, "rig", "", `the machine's name (default "import")`)
	importLayoutFlags(flags, &o.Layout)
	return cmd
}

func importLayoutFlags(flags *pflag.FlagSet, l *files.Layout) {
	for _, role := range l.Roles() {
		help := ", or none"
		if role.Name == record.Force {
			help = "; repeat it for several specimens"
		}
		flags.StringArrayVar(role.Columns, role.Flag(), nil, "the `COLUMN` of "+strings.ReplaceAll(role.Name, "_", " ")+", by name or number"+help)
		flags.StringVar(role.Unit, role.Flag()+"-unit", "", "its unit, such as "+role.Example)
	}
	flags.StringVar(&l.Rate, "rate", "", `the sampling rate or interval, as in "100 Hz", in place of a time column`)
	flags.StringVar(&l.Sign, "sign", "", "whether the load is logged as positive or negative")
	flags.StringVar(&l.Sheet, "sheet", "", "read only this sheet of a workbook")
	flags.StringVar(&l.Encoding, "encoding", "", "the text's encoding, such as windows-1251")
	flags.StringVar(&l.Separator, "separator", "", "comma, semicolon, tab, bar, space or none")
	flags.StringVar(&l.Decimal, "decimal", "", "the decimal mark: point or comma")
}

// expandPatterns does for "*.csv" what a Windows shell leaves undone.
func expandPatterns(paths []string) []string {
	var expanded []string
	for _, path := range paths {
		matches, _ := filepath.Glob(path) // a bad pattern matches nothing, and is taken as a name
		if _, err := os.Lstat(path); err == nil || len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

func (a *app) importFiles(ctx context.Context, paths []string, o files.Options, dryRun bool) error {
	runs, refused := []record.Run{}, 0
	var failure error
	for _, path := range paths {
		if failure = ctx.Err(); failure != nil {
			break
		}
		stored, err := a.importFile(ctx, path, o, dryRun)
		runs = append(runs, stored...)
		if err != nil && len(paths) == 1 {
			failure = err
		} else if err != nil {
			fmt.Fprintln(a.stderr, "rigd:", printable(err.Error()))
			refused++
		}
	}
	if failure == nil && refused > 0 {
		failure = fmt.Errorf("%d of %d files were refused", refused, len(paths))
	}
	return errors.Join(failure, a.print(runs, func(w io.Writer) {
		if dryRun && len(runs) > 0 {
			fmt.Fprintln(w, "Nothing was stored (--dry-run).")
		}
	}))
}

// largeImport is the size in bytes from which a file's columns outweigh the rest of rigd.
const largeImport = 32 << 20

func (a *app) importFile(ctx context.Context, path string, o files.Options, dryRun bool) ([]record.Run, error) {
	name, in := "standard input", a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("there is no file %s", path)
		} else if err != nil {
			return nil, err
		}
		defer file.Close()
		name, in = path, file
		// A large file's columns are nearly all of the heap, which the default would leave room to double.
		if info, err := file.Stat(); err == nil && info.Size() >= largeImport && os.Getenv("GOGC") == "" {
			defer debug.SetGCPercent(debug.SetGCPercent(3))
		}
	}
	got, err := a.service.Import(ctx, name, in, o, dryRun)
	switch {
	case dryRun && got.File != nil:
		if err != nil {
			a.warn(fmt.Sprintf("%s would not be stored: %v", name, err))
		}
		got.Runs = nil
		for _, s := range got.File.Specimens {
			got.Runs = append(got.Runs, s.Run)
		}
	case err != nil:
		return nil, err
	case !got.Added:
		a.warn(fmt.Sprintf("%s was imported before, into the series %q, so no run was added; \"rigd amend %s\" changes a run", name, got.Runs[0].Series, got.Runs[0].ID))
		return got.Runs, nil
	}
	// Under --json, standard output holds the runs alone.
	out := a.stdout
	if a.json {
		out = a.stderr
	}
	a.printUnderstood(out, got.File, got.Runs)
	a.warn(got.File.Warnings...)
	return got.Runs, nil
}
