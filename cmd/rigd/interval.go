package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/interval"
	"rigd/daq/series"
)

type intervalFlags struct {
	resistance, load          string
	series, result, condition string
	pressure, radius, length  string
}

func (a *app) intervalCommand() *cobra.Command {
	var f intervalFlags
	cmd := &cobra.Command{
		Use:   "interval (--resistance LO..HI | --series NAME) [--load LO..HI]",
		Short: "Compute the interval reliability index",
		Long: `The index eta needs only bounds on the resistance and the load. It is above 1, and the
structure reliable, when the lowest resistance is above the highest load.

A series' resistance is the range of its results. A beam series also gives eta against
load, for its theoretical wrinkle load and for its measured collapse load.`,
		Example: `  rigd interval --resistance 10..12 --load 9..10.5
  rigd interval --series vectran-warp --load "90..110 N/mm"
  rigd interval --series beam-10kpa
  rigd interval --pressure "9.5..10.5 kPa" --radius "80 mm" --length "800 mm" --load 7..8`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.series != "" {
				return a.seriesInterval(cmd.Context(), &f)
			}
			return a.givenInterval(&f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.resistance, "resistance", "", `the bounds of the resistance, such as 10..12 or "10..12 kN"`)
	flags.StringVar(&f.load, "load", "", "the bounds of the load; with no unit, in that of the resistance")
	flags.StringVar(&f.series, "series", "", "the stored series whose range is the resistance")
	flags.StringVar(&f.result, "result", "", "the series' result to use (default: its kind of test's main one)")
	flags.StringVar(&f.condition, "condition", "", "use only the runs of this condition")
	flags.StringVar(&f.pressure, "pressure", "", "an inflated cantilever's pressure bounds (kPa); its wrinkle load is the resistance")
	flags.StringVar(&f.radius, "radius", "", `the cantilever's radius, such as "80 mm"`)
	flags.StringVar(&f.length, "length", "", `the distance from its root to the load, such as "800 mm"`)
	cmd.MarkFlagsOneRequired("resistance", "series", "pressure")
	cmd.MarkFlagsMutuallyExclusive("resistance", "series", "pressure")
	cmd.MarkFlagsRequiredTogether("pressure", "radius", "length")
	return cmd
}

func boundsFlag(name, text string) (interval.Interval, string, error) {
	v, unit, err := interval.Parse(text)
	if err != nil {
		return v, "", usagef("--%s: %v", name, err)
	}
	return v, unit, nil
}

func (f *intervalFlags) givenResistance() (interval.Interval, string, error) {
	if f.pressure == "" {
		return boundsFlag("resistance", f.resistance)
	}
	pressure, unit, pressureErr := boundsFlag("pressure", f.pressure)
	radius, radiusErr := positiveFlag("radius", f.radius, "mm")
	length, lengthErr := positiveFlag("length", f.length, "mm")
	if err := cmp.Or(pressureErr, radiusErr, lengthErr); err != nil {
		return pressure, "", err
	}
	pressure, err := pressure.Convert(unit, "kPa")
	if err != nil {
		return pressure, "", usagef("--pressure: %v", err)
	}
	wrinkle := interval.WrinkleInterval(pressure, radius, length)
	if _, err := interval.New(wrinkle.Lo, wrinkle.Hi); err != nil || wrinkle.Lo < 0 || wrinkle.Hi == 0 {
		return wrinkle, "", usagef("--pressure, --radius and --length give no wrinkle load; each must be above zero, and of a real beam's size")
	}
	return wrinkle, "N", nil
}

func (a *app) givenInterval(f *intervalFlags) error {
	if f.result+f.condition != "" {
		return usagef("--result and --condition are for a series")
	}
	resistance, unit, err := f.givenResistance()
	if err != nil {
		return err
	}
	if f.load == "" {
		return usagef("give the load to set against the resistance, as in --load 7..8")
	}
	load, loadUnit, err := boundsFlag("load", f.load)
	if err != nil {
		return err
	}
	unit = cmp.Or(unit, loadUnit)
	if load, err = load.Convert(loadUnit, unit); err != nil {
		return usagef("--load does not suit the resistance: %v", err)
	}
	answer := struct {
		series.Index
		Unit     string   `json:"unit"`
		Warnings []string `json:"warnings"`
	}{series.NewIndex(resistance, &load), unit, []string{}}
	return a.print(answer, func(w io.Writer) { printTable(w, indexRows(answer.Index, unit, "", "")) })
}

func (a *app) seriesInterval(ctx context.Context, f *intervalFlags) error {
	options := series.IntervalOptions{Result: f.result}
	if f.load != "" {
		load, unit, err := boundsFlag("load", f.load)
		if err != nil {
			return err
		}
		options.Load, options.LoadUnit = &load, unit
	}
	runs, err := a.runsToAnalyse(ctx, f.series, f.condition)
	if err != nil {
		return err
	}
	r, err := series.Interval(runs, options)
	if err != nil {
		return fmt.Errorf("series %s: %w", f.series, err)
	}
	return a.printWarned(&r, &r.Warnings, func(w io.Writer) { writeSeriesInterval(w, &r) })
}

func writeSeriesInterval(w io.Writer, r *series.IntervalResult) {
	var loadNote string
	if r.LoadIsWrinkle {
		loadNote = "the theoretical wrinkle load; give --load for another"
	}
	rows := indexRows(r.Index, r.Unit, fmt.Sprintf("%s: n = %d", valueSource{Origin: &r.Origin}.describe(), r.N), loadNote)
	if r.Wrinkle != nil {
		rows = append(rows, []string{"wrinkling", fmt.Sprintf("eta %s against the theoretical wrinkle load of %s N", etaVerdict(*r.Wrinkle.Eta), r.Wrinkle.Resistance)})
	}
	printTable(w, slices.Concat(rows, originRows(&r.Origin)))
	for _, c := range r.Curves {
		rows := [][]string{{"", "LOAD (N)", "DEFLECTION (mm)", "ETA"}}
		for _, p := range c.Points {
			rows = append(rows, []string{"", fmt.Sprintf("%.2f", p.Load), fmt.Sprintf("%.2f..%.2f", p.Deflection.Lo, p.Deflection.Hi), p.Eta.String()})
		}
		writeSection(w, fmt.Sprintf("Against the %s load of %s, eta falls to 1 at %s", c.Name, designFigure(c.Threshold, "N"), designFigure(c.Limit, "N")), rows)
	}
}

func indexRows(index series.Index, unit, resistanceNote, loadNote string) [][]string {
	row := func(name string, v interval.Interval, note string) []string {
		text := strings.TrimSpace(v.String() + " " + unit)
		if note != "" {
			text += "  (" + note + ")"
		}
		return []string{name, text}
	}
	resistance := row("resistance", index.Resistance, resistanceNote)
	if index.Load == nil {
		return [][]string{resistance, {"eta", "above 1 for any load below " + designFigure(index.Resistance.Lo, unit) + "; give --load for its value"}}
	}
	return [][]string{{"eta", etaVerdict(*index.Eta)}, resistance, row("load", *index.Load, loadNote)}
}

func etaVerdict(eta interval.Eta) string {
	if eta.Reliable() {
		return eta.String() + " (reliable)"
	}
	return eta.String() + " (not reliable)"
}
