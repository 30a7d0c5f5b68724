package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/service"
)

func (a *app) armCommand() *cobra.Command {
	var arming daq.Arming
	var set, fields []string
	cmd := &cobra.Command{
		Use:   "arm RIG --series NAME",
		Short: "Wait for a specimen, or with --repeat for one after another",
		Example: `  rigd arm tensile --series vectran-warp --repeat
  rigd arm tensile --series hull-warp --method iso1421-strip --field direction=warp
  rigd arm tensile --series vectran-warp --batch 7 --set width="25 mm"`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if arming.Set, arming.Choices, err = service.ParseSettings("set", set); err != nil {
				return err
			}
			if arming.Fields, err = service.ParseFields(fields); err != nil {
				return err
			}
			if err := arming.Check(); err != nil {
				return usagef("--series and the other labels: %v", err)
			}
			var rig daq.RigStatus
			if err := a.call(cmd.Context(), arming, &rig, "rigs", args[0], "arm"); err != nil {
				return err
			}
			for name, c := range rig.Channels {
				if c.Reading == nil {
					a.warn(fmt.Sprintf("%s has no reading of %s yet; \"rigd status\" tells why", args[0], name))
				}
			}
			return a.print(rig, func(w io.Writer) {
				what := "one specimen"
				if arming.Repeat {
					what = "one specimen after another"
				}
				fmt.Fprintf(w, "%s is armed for %s of %s.\n", rigName(args[0], rig), what, arming.Series)
			})
		},
	}
	cmd.Flags().BoolVar(&arming.Repeat, "repeat", false, "stay armed after each specimen, until \"rigd stop\"")
	specimenFlags(cmd, &arming.Labels, &set)
	methodFlags(cmd.Flags(), &arming.Method, &fields)
	return cmd
}

// specimenFlags adds the flags that say what a specimen is.
func specimenFlags(cmd *cobra.Command, labels *record.Labels, set *[]string) {
	f := cmd.Flags()
	f.StringVar(&labels.Series, "series", "", "the series that the specimen belongs to")
	f.StringVar(&labels.Name, "name", "", "the specimen's name (default: its number in the series)")
	f.StringVar(&labels.Batch, "batch", "", "the batch of material")
	f.StringVar(&labels.Condition, "condition", "", "the condition, such as wet or dry")
	f.StringVar(&labels.Operator, "operator", "", "who runs the test")
	f.StringArrayVar(set, "set", nil, "a specimen key or rule, as in width=\"25 mm\" (repeatable)")
}
