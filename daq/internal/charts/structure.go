package charts

import (
	"rigd/daq/display"
	"rigd/daq/structure"
	"rigd/daq/study"
)

// Structure shows a structure's answers, in the order in which they came, against its target.
func Structure(v *structure.View) *display.Chart {
	c := &display.Chart{
		Name: "history", Title: "History against the target", Caption: "Each point is an answer after a change of the runs or of the study.",
		X: display.Axis{Label: "answer", Whole: true}, Y: display.Axis{Label: "predictive failure probability", Log: true},
	}
	if v.Target == nil {
		return c
	}
	byIndex, level := v.Target.Measure == "eta", study.TargetPF(*v.Target)
	if byIndex {
		c.Y = display.Axis{Label: "eta"}
	}
	answers, target := display.Line{Name: "answers", Style: display.Joined}, display.Line{Name: "target", Style: display.Dashed, Colour: 1}
	for i, a := range v.History {
		switch {
		case byIndex && a.Eta != nil && !a.Eta.Unbounded():
			answers.Add(float64(i+1), float64(*a.Eta))
		case !byIndex && a.ConservativePF != nil:
			answers.Add(float64(i+1), max(*a.ConservativePF, *a.PredictivePF))
		case !byIndex && a.PredictivePF != nil && *a.PredictivePF > 0:
			answers.Add(float64(i+1), *a.PredictivePF)
		default:
			continue
		}
		answers.Notes = append(answers.Notes, a.Headline()+": "+a.Cause)
	}
	if len(answers.X) == 0 {
		return c
	}
	// The target is a line and no level, so that the axis reaches it.
	const leastSpan = 4 // so that the ticks are whole numbers
	target.Add(answers.X[0], level)
	target.Add(max(answers.X[len(answers.X)-1], answers.X[0]+leastSpan), level)
	c.Lines = []display.Line{answers, target}
	return c
}
