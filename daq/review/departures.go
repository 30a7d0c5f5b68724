package review

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"rigd/analysis/method"
	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

const (
	// A crosshead needs time to reach its speed, and a gauge may lag or jump at the break.
	// So the speed is fitted without this share of the test at each end.
	speedMargin = 0.15
	// fewestForSpeed readings give a slope that one of them cannot set alone.
	fewestForSpeed = 5
	// restTime before the start is long enough to average a load cell's noise.
	restTime = 0.5 // s
	// zeroShare of the peak is how far a sound zero may be off, and so no pretension.
	zeroShare = 0.005
	// rateSlack allows for an instrument's clock, and for the ends of a short test.
	rateSlack = 0.02
)

// measure finds how a run was tested, as far as its channels tell.
func measure(run *record.Run, samples record.Samples) (map[string]units.Quantity, error) {
	start, hasStart := run.Marks["start"]
	peak, hasPeak := run.Marks["peak"]
	if !hasStart || !hasPeak {
		return nil, nil
	}
	found := map[string]units.Quantity{}
	set := func(name string, v float64, unit string) {
		if v-v == 0 {
			found[name] = units.Quantity{Value: units.Round(v), Unit: unit}
		}
	}
	leading, _ := run.Channel(procedure.KindOf(run.Test).Leads)
	if leading.Capacity > 0 {
		set(record.MeasuredRange, 100*peak.Value()/leading.Capacity, "%")
	}
	if leading.Name == record.Force {
		rest, err := fitLine(run, samples, leading, start.Time-restTime, start.Time)
		if err != nil {
			return nil, err
		} else if rest.n > 0 {
			set(record.MeasuredPretension, rest.meanValue, leading.Unit)
		}
	}
	if run.File != nil && run.File.Untimed {
		return found, nil
	}
	from, to := start.Time, peak.Time
	if steady, ok := run.Marks["steady_to"]; ok {
		from, to = run.Marks["steady_from"].Time, steady.Time
	}
	load, err := fitLine(run, samples, leading, from, to)
	if err != nil {
		return nil, err
	} else if load.n > 1 && leading.From != record.Manual {
		set(record.MeasuredSampleRate, (load.n-1)/(load.last-load.first), "Hz")
	}
	if gauge, ok := run.Channel(record.Displacement); ok {
		margin := speedMargin * (to - from)
		travel, err := fitLine(run, samples, gauge, from+margin, to-margin)
		if err != nil {
			return nil, err
		} else if travel.n >= fewestForSpeed {
			set(record.MeasuredSpeed, math.Abs(travel.sumProducts/travel.sumSquares), "mm/s")
		}
	}
	return found, nil
}

// A line is the least-squares fit of values on time, in Welford's running sums.
type line struct{ n, first, last, meanTime, meanValue, sumSquares, sumProducts float64 }

func fitLine(run *record.Run, samples record.Samples, c record.Channel, from, to float64) (l line, err error) {
	for b, err := range samples(c.Name, record.Span{From: run.Nanos(from), To: run.Nanos(to)}) {
		if err != nil {
			return l, fmt.Errorf("reading the samples: %w", err)
		}
		for i, at := range b.Times {
			t, v := run.Seconds(at), c.Value(b.Raw[i])
			if l.n++; l.n == 1 {
				l.first = t
			}
			dt := t - l.meanTime
			l.last, l.meanTime, l.meanValue = t, l.meanTime+dt/l.n, l.meanValue+(v-l.meanValue)/l.n
			l.sumSquares, l.sumProducts = l.sumSquares+dt*(t-l.meanTime), l.sumProducts+dt*(v-l.meanValue)
		}
	}
	return l, nil
}

// departures says where a run's settings, and what was measured, are not as its method prescribes.
func departures(run *record.Run) (all []string) {
	m := run.MethodUsed
	add := func(name string, was, wanted any) {
		all = append(all, fmt.Sprintf("the %s was %v, and the method asks for %v", strings.ReplaceAll(name, "_", " "), was, wanted))
	}
	compare := func(given, wanted map[string]units.Quantity, percent float64) {
		for _, key := range slices.Sorted(maps.Keys(wanted)) {
			q := given[key]
			if want, err := wanted[key].In(q.Unit); err == nil && units.Round(100*math.Abs(q.Value-want)) > units.Round(percent*want) {
				add(key, q, units.Quantity{Value: want, Unit: q.Unit})
			}
		}
	}
	const sameRule = 1e-3 // %; a form gives a rule back with fewer digits
	compare(run.Specimen, m.Specimen, m.SizeTolerance.Value)
	compare(run.Rules, m.Rules, sameRule)
	for _, key := range slices.Sorted(maps.Keys(m.Choices)) {
		if run.Choices[key] != m.Choices[key] {
			add(key, run.Choices[key], m.Choices[key])
		}
	}
	brief := func(q units.Quantity) string { return units.Format(q.Value, 4) + " " + q.Unit }
	perMinute := func(v float64) string { return brief(units.Quantity{Value: 60 * v, Unit: "mm/min"}) }
	lowest, highest := m.SpeedRange()
	if q, ok := run.Measured[record.MeasuredSpeed]; ok && m.Speed.Value > 0 && (q.Value < lowest || q.Value > highest) {
		add("speed", perMinute(q.Value), perMinute(lowest)+" to "+perMinute(highest))
	}
	if q, ok := run.Measured[record.MeasuredSampleRate]; ok && q.Value < (1-rateSlack)*m.MinSampleRate.Value {
		add("sample rate", brief(q), "at least "+brief(m.MinSampleRate))
	}
	if q, ok := run.Measured[record.MeasuredRange]; ok && m.Range.Verdict(q, false, 0) == method.Fail {
		add("peak", brief(q)+" of the sensor's range", strings.TrimPrefix(m.Range.Text(brief), "from "))
	}
	most := max(m.MaxPretension.Value, m.Rules["pretension"].Value)
	if q, ok := run.Measured[record.MeasuredPretension]; ok && most > 0 && q.Value > most+zeroShare*run.Marks["peak"].Value() {
		add("pretension", brief(q), "at most "+brief(units.Quantity{Value: most, Unit: q.Unit}))
	}
	return all
}
