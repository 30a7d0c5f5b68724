package procedure

import (
	"testing"

	"rigd/analysis/basis"
	"rigd/daq/record"
)

// This file is all that a new kind of test needs. The kind is made up, and led by pressure.

// RegisterBalloon adds the kind for the length of a test, which must not be parallel.
func RegisterBalloon(t *testing.T) { register(t, balloonKind) }

func balloonKind() Kind {
	return Kind{
		Name: "balloon", Help: "a balloon is blown up until it pops",
		Leads: record.Pressure, Needs: []string{record.Pressure},
		Rules:   []Setting{startPressure, preTrigger, fallsTo, settleTime, breakTime, maxGap},
		Choices: []Choice{{Name: "gauge", Words: []string{"relative", "absolute"}, Help: "what the pressure is counted from"}},
		Results: []Result{{Name: "pop_pressure", Unit: "kPa", LowerBound: true, Help: "highest pressure"}},
		Counts:  []record.End{record.Break}, Exclusions: []string{"knot slipped"},
		Flags:    []Flag{{"dangerous", "the balloon held more than 50 kPa"}},
		Analysis: Analysis{Results: []string{"pop_pressure"}, Method: basis.Normal},
		watch:    watchPull(record.Break), judge: judgeBalloon,
	}
}

func judgeBalloon(j *judgement) {
	j.judgeFailure(record.Break)
	peak := j.peak
	j.mark("peak", j.peakT, peak)
	if peak > 50 {
		j.run.Flag("dangerous")
	}
	if j.run.Choices["gauge"] == "absolute" {
		peak += 100
	}
	j.set("pop_pressure", peak)
}
