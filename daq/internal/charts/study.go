package charts

import (
	"regexp"
	"strings"

	"rigd/daq/display"
	"rigd/daq/study"
)

var notInName = regexp.MustCompile(`[^\pL\pN]+`)

// fewPoints is the most points of a line that are each marked.
const fewPoints = 15

// Study turns a chart of a study's result, whose JSON is fixed, into one to draw.
func Study(from study.Chart) *display.Chart {
	c := &display.Chart{
		Name: strings.Trim(notInName.ReplaceAllString(strings.ToLower(from.Title), "-"), "-"), Title: from.Title,
		X: display.Axis{Label: from.X.Label, Log: from.X.Log}, Y: display.Axis{Label: from.Y.Label, Log: from.Y.Log},
	}
	for i, given := range from.Lines {
		line := display.Line{X: given.X, Y: given.Y, Colour: i}
		if len(from.Lines) > 1 {
			line.Name = given.Name
		}
		if given.Bars && !c.X.Log && !c.Y.Log {
			line.Style = display.Bars
		} else if len(line.X) <= fewPoints {
			line.Style = display.Joined
		}
		c.Lines = append(c.Lines, line)
	}
	for _, m := range from.Marks {
		c.Uprights = append(c.Uprights, c.X.Place(m.Name, m.X))
	}
	return c
}
