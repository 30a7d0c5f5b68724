package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"rigd/analysis/reliability"
)

// maxLoads bounds a sample of loads, which is meant to be small.
const maxLoads = 10_000

// fewLoads is the number below which a percentile bootstrap falls clearly short of its confidence.
const fewLoads = 10

// sampleOfLoads returns the loads in the units in which the limit states take them.
func (r *runner) sampleOfLoads() ([]reliability.Load, error) {
	var loads []reliability.Load
	for _, v := range r.loads {
		if len(v.values) > maxLoads {
			return nil, r.errorAt(v, "%s has %d values; the limit is %d, and so many can be fitted with a distribution", v.Name, len(v.values), maxLoads)
		}
		if r.kind.inputs != nil {
			var err error
			if v, err = r.convertInput(v); err != nil {
				return nil, err
			}
		}
		load := reliability.Load{Name: v.Name, Values: v.values}
		for _, value := range v.values {
			if len(v.Parameters) > 0 {
				load.SD = append(load.SD, v.Parameters["sd"]+v.Parameters["cov"]*math.Abs(value))
			}
		}
		loads = append(loads, load)
	}
	return loads, nil
}

// bootstrap assesses limit states under a small sample of loads.
func (r *runner) bootstrap(ctx context.Context, a *assessment, q request) error {
	if r.Method != "auto" && r.Method != "mc" {
		return r.Errorf([]string{"loads"}, "a sample of [loads] is analysed by the nested bootstrap, which samples; use the method auto or mc, not %s", r.Method)
	}
	loads, err := r.sampleOfLoads()
	if err != nil {
		return err
	}
	b := r.Bootstrap
	plan := reliability.Nested{Loads: loads, Draws: b.Draws, Resamples: b.Resamples, Confidence: b.Confidence, Percentile: b.Percentile, Specimens: a.setting.specimens()}
	for _, v := range a.setting.variables {
		if v.Epistemic {
			plan.Epistemic = append(plan.Epistemic, v.Name)
		}
	}
	found, err := a.model.Bootstrap(ctx, a.states, plan, r.engineOptions(q))
	if err != nil {
		return r.engineError(err)
	}
	a.record(&found.Outcome, nil)
	a.Bootstrap = &Bootstrap{
		Limit: found.Limit, StandardError: found.Error, UpperBound: found.Bound,
		Confidence: b.Confidence, Percentile: b.Percentile, Loads: len(loads[0].Values), Draws: b.Draws, Samples: found.Samples,
	}
	if found.Bound {
		a.warn("%d samples for each load cannot tell a probability below %.2g from zero, so the conservative value is that upper bound; more samples will lower it", found.Samples, found.Limit)
	}
	if len(loads[0].Values) < fewLoads {
		a.warn("a percentile bootstrap of only %d loads gives less confidence than it states", len(loads[0].Values))
	}
	if q.detailed {
		uncertain := slices.ContainsFunc(loads, func(l reliability.Load) bool { return l.SD != nil })
		a.extra = append(a.extra, a.Bootstrap.section(found.Limits, uncertain))
	}
	return nil
}

func (b *Bootstrap) section(limits []float64, uncertain bool) Section {
	data := map[bool]string{false: "crisp", true: "uncertain, drawn anew each time"}[uncertain]
	return Section{
		Title: "Nested bootstrap",
		Tables: []Table{{Header: []string{"figure", "value"}, Rows: [][]string{
			{"conservative failure probability", probability(b.Limit, b.UpperBound)},
			{"its standard error", digits(b.StandardError, 2)},
			{"loads", strconv.Itoa(b.Loads) + " (" + data + ")"},
			{"outer draws", strconv.Itoa(b.Draws)},
			{"samples for each load in a draw", strconv.Itoa(b.Samples)},
		}}},
		Notes: []string{fmt.Sprintf("Each draw gives an upper limit at %s confidence; %s of the limits are below the conservative value. The limit states show mean probabilities.",
			percent(b.Confidence), percent(b.Percentile))},
		Charts: histogram("Upper limits of the draws", "failure probability", limits, Mark{"conservative value", b.Limit}),
	}
}
