package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/analysis/basis"
)

func (a *app) outlookCommand() *cobra.Command {
	var f analysisFlags
	var name, column, target string
	cmd := &cobra.Command{
		Use:   "outlook (FILE | --series NAME)",
		Short: "Say what more specimens would do for a basis value",
		Long: `A basis value from few specimens is low because little is known. This gives the value
to expect after 1, 5 and 10 more, if they scatter like those so far, and how many
more a target would need.`,
		Example: `  rigd outlook --series vectran-warp --target "340 N/mm"`,
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := a.basisOf(cmd.Context(), args, column, name, &f)
			if err != nil {
				return err
			}
			var want *float64
			if target != "" {
				v, err := valueFlag("target", target, r.Unit)
				if err != nil {
					return err
				}
				want = &v
			}
			outlook, err := r.Outlook(want)
			if err != nil {
				return fmt.Errorf("%s: %w", r.describe(), err)
			}
			answer := struct {
				*tracedBasis
				basis.Outlook
			}{&r, outlook}
			return a.printWarned(answer, &r.Warnings, func(w io.Writer) { writeOutlook(w, &r, outlook) })
		},
	}
	f.addAll(cmd)
	addSampleSource(cmd, &name, &column)
	cmd.Flags().StringVar(&target, "target", "", "the basis value that the design needs")
	return cmd
}

func writeOutlook(w io.Writer, r *tracedBasis, outlook basis.Outlook) {
	fmt.Fprintln(w, printable(fmt.Sprintf("%s: %s, %s by %s", r.describe(), sampleSize(&r.Result), r.Title(), r.Method)))
	rows := [][]string{nil, {"MORE", "N", "BASIS", "CHANGE"}, {"0", fmt.Sprint(r.N), designFigure(r.Basis, r.Unit)}}
	row := func(more, n string, value float64) {
		rows = append(rows, []string{more, n, designFigure(value, r.Unit), fmt.Sprintf("%+.3g", value-r.Basis)})
	}
	for _, f := range outlook.Forecasts {
		row(fmt.Sprint(f.More), fmt.Sprint(f.N), f.Basis)
	}
	row("without end", "", outlook.Limit)
	printTable(w, append(rows, nil))

	if t := outlook.Target; t != nil {
		verdict := t.Reason
		if t.More != nil {
			verdict = fmt.Sprintf("about %d more, for %d in all", *t.More, r.N+*t.More)
			if *t.More == 0 {
				verdict = "already met"
			}
		}
		fmt.Fprintf(w, "Target %s: %s.\n", designFigure(t.Basis, r.Unit), verdict)
	}
	fmt.Fprintln(w, "These are middle forecasts: the real value is about as likely to fall short as to do better.")
}
