package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rigd/analysis/units"
	"rigd/daq"
)

func (a *app) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show the rigs, instruments and problems of the running daemon",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var status daq.Status
			if err := a.call(cmd.Context(), nil, &status, "status"); err != nil {
				return err
			}
			return a.print(status, func(w io.Writer) { a.printStatus(w, status) })
		},
	}
}

func (a *app) printStatus(w io.Writer, status daq.Status) {
	rows := [][]string{{"RIG", "STATE", "SERIES", "NOW", "LAST RUN"}}
	for _, name := range slices.Sorted(maps.Keys(status.Rigs)) {
		rig := status.Rigs[name]
		series, last := "", ""
		if rig.Arming != nil {
			series = rig.Arming.Series
		}
		if rig.Latest != nil {
			last = rig.Latest.Run.ID + " " + a.verdict(&rig.Latest.Run)
			if s := rig.Latest.Series; s.Progress() != "" {
				last += strings.TrimSuffix("; "+s.Progress()+", "+s.Verdict, ", ")
			}
		}
		rows = append(rows, []string{rigName(name, rig), rig.State, series, a.liveValues(rig), last})
	}
	printTable(w, rows)

	rows = [][]string{{}, {"INSTRUMENT", "CONNECTED", "RATE", "FRAMES", "BAD", "PORT"}}
	for _, name := range slices.Sorted(maps.Keys(status.Instruments)) {
		h := status.Instruments[name]
		rows = append(rows, []string{name, yesNo(h.Connected), units.Format(h.Rate, 3) + "/s",
			strconv.FormatInt(h.Frames, 10), strconv.FormatInt(h.BadFrames, 10), h.Port})
	}
	printTable(w, rows)

	rows = [][]string{{}, {"Data", fmt.Sprintf("%s, %s; %s free", status.Store.Folder, byteSize(status.Store.Bytes), byteSize(status.Store.FreeBytes))}}
	if status.Influx != nil {
		rows = append(rows, []string{"InfluxDB", fmt.Sprintf("%d samples to send", status.Influx.Backlog)})
	}
	for _, watch := range status.Watches {
		rows = append(rows, []string{"Watching", fmt.Sprintf("%s for %s: %d runs imported, %d files waiting, %d refused",
			watch.Folder, watch.Series, watch.Imported, watch.Waiting, watch.Refused)})
	}
	printTable(w, rows)
	for _, p := range status.Problems {
		level := "Warning"
		if p.Fault {
			level = "FAULT"
		}
		fmt.Fprintf(w, "\n%s, %s: %s\n", level, p.Where, printable(p.Text))
		if name, ok := strings.CutPrefix(p.Where, "instrument "); ok {
			if frame := status.Instruments[name].LastBadFrame; frame != "" && !strings.Contains(p.Text, frame) {
				fmt.Fprintf(w, "  Last bad frame: %s\n", printable(frame))
			}
		}
		if p.Remedy != "" {
			fmt.Fprintf(w, "  What to do: %s\n", printable(p.Remedy))
		}
	}
}

// rigName tells a simulated rig from a real one, as a demo may answer at the lab's address.
func rigName(name string, rig daq.RigStatus) string {
	if rig.Simulated {
		return name + " (simulated)"
	}
	return name
}

func (a *app) liveValues(rig daq.RigStatus) string {
	var values []string
	for _, name := range slices.Sorted(maps.Keys(rig.Channels)) {
		switch c := rig.Channels[name]; {
		case c.Reading != nil:
			values = append(values, a.style.Unit(name, c.Unit).Text(*c.Reading))
		case c.Fault != "":
			values = append(values, name+": "+string(c.Fault))
		default:
			values = append(values, "no "+name)
		}
	}
	return strings.Join(values, ", ")
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func byteSize(n int64) string {
	switch {
	case n < 0:
		return "unknown space"
	case n < 1e9:
		return units.Format(float64(n)/1e6, 3) + " MB"
	}
	return units.Format(float64(n)/1e9, 3) + " GB"
}
