package charts

import (
	"cmp"

	"rigd/daq/display"
	"rigd/daq/record"
)

// Strain plots the strain of creep runs against their time under load. It is nil if none has any.
func Strain(runs ...record.Run) *display.Chart {
	const mostRuns = 20 // as many as one plot can tell apart
	c := &display.Chart{
		Name: "strain", Title: "strain against time under load", X: display.Unit{Symbol: "h"}.Axis("time under load"), Y: display.Unit{Symbol: "%"}.Axis("strain"),
		Caption: "Strain is the travel since the start of the loading, over the gauge length.",
	}
	c.X.Log = true
	for i, run := range runs {
		if len(runs) > 1 && !run.Included {
			continue
		}
		line := display.Line{Style: display.Joined, Colour: i}
		if len(runs) > 1 {
			line.Name = cmp.Or(run.Name, run.ID)
		}
		for _, s := range run.Strains {
			line.Add(s.Time/3600, s.Strain)
		}
		c.Add(line)
	}
	if c.Lines = c.Lines[max(0, len(c.Lines)-mostRuns):]; len(c.Lines) == 0 {
		return nil
	}
	return c
}
