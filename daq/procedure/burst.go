package procedure

import (
	"slices"

	"rigd/analysis/basis"
	"rigd/daq/record"
)

func burstKind() Kind {
	return Kind{
		Name: "burst", Help: "a specimen is inflated until it bursts",
		Leads: record.Pressure, Needs: []string{record.Pressure}, Uses: []string{record.Displacement},
		Rules: []Setting{
			startPressure, preTrigger, fallsTo, settleTime, breakTime, bumpTime.withDefault(0.5),
			{Name: "min_peak", Unit: "kPa", Default: 1, OfCapacity: true, Help: "a run with a lower peak is left out of its series"},
			maxGap, maxDuration,
		},
		Results: []Result{
			{Name: "burst_pressure", Unit: "kPa", LowerBound: true, Help: "largest sound reading, unfiltered"},
			{Name: "ramp_time", Unit: "s", LowerBound: true, Help: "time from the start of the rise to the burst"},
		},
		// The height of a dome follows the pressure, and says nothing of the pump. So it is only drawn.
		watch: watchPull(record.Burst), judge: judgeBurst, breaks: true, ignoresGauge: true,
		Counts: []record.End{record.Burst}, Exclusions: []string{"burst at the clamp", "fitting leaked"},
		Flags:    slices.Clone(failureFlags),
		Analysis: Analysis{Results: []string{"burst_pressure"}, Method: basis.Weibull},
	}
}

// footTime of the ramp's time is the most that passes before the pressure clearly leaves its rest.
const footTime = 2 * emptyShare

func judgeBurst(j *judgement) {
	j.set("burst_pressure", j.peak)
	_, f := j.judgeFailure(record.Burst)
	from := max(j.from, j.start-longestFoot)
	trace := j.zoom(j.lead, from, min(j.to, f.gone+patience)).raw
	// Hum hides the foot of the rise, so the start is no earlier than the rise itself allows.
	start := min(j.start, max(j.slackEnd(trace.Within(from, j.peakT)), j.start-footTime*(j.peakT-j.start)))
	j.markFailure(trace, start)
	j.set("ramp_time", j.peakT-start)
}
