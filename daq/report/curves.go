package report

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"

	"rigd/analysis/curve"
	"rigd/daq/display"
	"rigd/daq/internal/label"
	"rigd/daq/internal/thin"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// thinned returns a run's curve within a span, without the lone spikes that its
// results pass over, which would set the scale of the plot.
func thinned(run *record.Run, samples record.Samples, span record.Span, points int) (*thin.Curve, error) {
	if run.Losses.Spikes == 0 {
		return thin.Run(run, samples, span, points)
	}
	converted := *run
	converted.Channels = slices.Clone(run.Channels)
	for i := range converted.Channels {
		converted.Channels[i].Polynomial, converted.Channels[i].Tare = []float64{0, 1}, 0
	}
	return thin.Run(&converted, func(name string, span record.Span) iter.Seq2[record.Block, error] {
		channel, _ := run.Channel(name)
		return func(yield func(record.Block, error) bool) {
			scale := channel.Capacity
			if scale == 0 && name == procedure.KindOf(run.Test).Leads { // an imported run has no capacity
				scale = run.Marks["peak"].Value()
			}
			despiker := curve.NewDespiker(scale)
			var out record.Block
			keep := func(sound []curve.Sample) {
				for _, s := range sound {
					out.Append(s.T, s.V)
				}
			}
			for b, err := range samples(name, span) {
				out.Reset()
				for i, t := range b.Times {
					if channel.From == record.Manual {
						out.Append(t, channel.Value(b.Raw[i]))
					} else {
						keep(despiker.Push(t, channel.Value(b.Raw[i])))
					}
				}
				if !yield(out, err) || err != nil {
					return
				}
			}
			out.Reset()
			keep(despiker.Close())
			yield(out, nil)
		}
	}, span, points)
}

// testSpan leaves out what precedes a test, or follows it by more than a moment, such as the way back.
func testSpan(run *record.Run) record.Span {
	span := record.Whole
	if start, ok := run.Marks["start"]; ok {
		span.From = run.Nanos(start.Time)
	}
	if end, ok := run.Marks["end"]; ok {
		span.To = run.Nanos(end.Time + max(0.6, 0.02*end.Time))
	}
	return span
}

// timeUnit picks the unit in which a duration reads best.
func timeUnit(seconds float64) (name string, size float64) {
	switch {
	case seconds > 3*86400:
		return "days", 86400
	case seconds > 2*3600:
		return "h", 3600
	case seconds > 600:
		return "min", 60
	}
	return "s", 1
}

// pieces makes traces of a curve, with a break wherever the channel had a fault.
func pieces(run *record.Run, channel string, times, x, y []float64, like display.Line) []display.Line {
	all := []display.Line{like}
	for i, t := range times {
		if i > 0 && len(all) < 50 && slices.ContainsFunc(run.Faults, func(f record.Fault) bool {
			return f.Channel == channel && f.From < t && f.To > times[i-1] && f.To > f.From
		}) {
			like.Name = ""
			all = append(all, like)
		}
		all[len(all)-1].Add(x[i], y[i])
	}
	return all
}

func (r *Report) channelAxis(run *record.Run, name string) display.Axis {
	channel, _ := run.Channel(name)
	return r.style.Unit(name, channel.Unit).Axis(label.Words(name))
}

func (r *Report) stepAxes() (x, y display.Axis) {
	return r.style.Unit("deflection", "mm").Axis("deflection"), r.style.Unit("load", "N").Axis("load")
}

// timeChart plots one channel of a run against time.
func (r *Report) timeChart(run *record.Run, channel string, c *thin.Curve) *display.Chart {
	unit, size := timeUnit(run.Duration)
	values := c.Channels[channel]
	var times, x, y []float64
	for i, t := range values.Time {
		if values.Held && i > 0 {
			times, x, y = append(times, t), append(x, t/size), append(y, values.Value[i-1])
		}
		times, x, y = append(times, t), append(x, t/size), append(y, values.Value[i])
	}
	out := &display.Chart{
		Name: channel, Title: label.Words(channel) + " against time",
		X: display.Unit{Symbol: unit}.Axis("time"), Y: r.channelAxis(run, channel),
	}
	if out.Add(pieces(run, channel, times, x, y, display.Line{})...); channel != c.Leads {
		return out
	}
	addMarks(out, run, func(t float64) float64 { return t / size })
	if values.Samples > int64(len(values.Time)) {
		out.Caption += fmt.Sprintf("Thinned from %d samples, keeping the highest and lowest of each stretch. ", values.Samples)
	}
	if run.Losses.Spikes > 0 {
		out.Caption += fmt.Sprintf("Lone spikes (%d) are left out, as they are of the results.", run.Losses.Spikes)
	}
	return out
}

// addMarks draws a run's marks, and the stretch and the peaks that its result used, at the x that each one's time has.
func addMarks(c *display.Chart, run *record.Run, x func(seconds float64) float64) {
	stretch, peaks := display.Line{Style: display.Dashed, Colour: display.Black}, display.Line{Style: display.Rings, Colour: display.Black}
	if to, ok := run.Marks["steady_to"]; ok {
		from := run.Marks["steady_from"]
		stretch.Add(x(from.Time), from.Value())
		stretch.Add(x(to.Time), to.Value())
		c.Caption = "The dashed line spans the stretch that the result used. "
	}
	for _, p := range run.Peaks {
		peaks.Add(x(p.Time), p.Value())
	}
	if len(run.Peaks) > 0 {
		c.Caption += fmt.Sprintf("Rings mark the %d points that it used. ", len(run.Peaks))
	}
	c.Add(stretch, marked(run, x), peaks)
}

// marked returns a run's marked points, at the x that each one's time has.
func marked(run *record.Run, x func(seconds float64) float64) display.Line {
	marks := display.Line{Style: display.Dots, Colour: 1}
	names := slices.SortedFunc(maps.Keys(run.Marks), func(a, b string) int {
		return cmp.Or(cmp.Compare(run.Marks[a].Time, run.Marks[b].Time), cmp.Compare(b, a))
	})
	names = slices.DeleteFunc(names, func(name string) bool { return name == "steady_from" || name == "steady_to" }) // they are a line
	for i, name := range names {
		m := run.Marks[name]
		if i > 0 && m == run.Marks[names[i-1]] {
			marks.Labels[len(marks.Labels)-1] += ", " + label.Words(name)
			continue
		}
		marks.Add(x(m.Time), m.Value())
		marks.Labels = append(marks.Labels, label.Words(name))
	}
	return marks
}

// along returns a function that gives the displacement at about a time.
func along(path *thin.Path) func(seconds float64) float64 {
	return func(seconds float64) float64 {
		i, _ := slices.BinarySearch(path.Time, seconds)
		return path.Displacement[min(i, len(path.Time)-1)]
	}
}

// stepTrace joins a beam's settled steps.
func stepTrace(run *record.Run, like display.Line) display.Line {
	like.Style = display.Joined
	for _, s := range run.Steps {
		like.Add(s.Deflection, s.Load)
	}
	return like
}

// pathChart plots a run's leading channel against its displacement, if it has one.
func (r *Report) pathChart(run *record.Run, c *thin.Curve) *display.Chart {
	out := &display.Chart{Name: "curve", Title: c.Leads + " against displacement", X: r.channelAxis(run, record.Displacement), Y: r.channelAxis(run, c.Leads)}
	switch {
	case len(run.Steps) > 0:
		out.Title, out.Caption = "load against deflection", "Each point is one weight, once the beam had settled."
		out.X, out.Y = r.stepAxes()
		out.Add(stepTrace(run, display.Line{}))
		for _, name := range []string{"wrinkle_load", "collapse_load"} {
			if q, ok := run.Results[name]; ok {
				out.Levels = append(out.Levels, out.Y.Place(label.Words(name)+" "+r.style.Unit(name, q.Unit).Text(q.Value), q.Value))
			}
		}
	case c.Path != nil && len(c.Path.Time) > 0:
		out.Add(pieces(run, c.Leads, c.Path.Time, c.Path.Displacement, c.Path.Values(), display.Line{})...)
		addMarks(out, run, along(c.Path))
	}
	return out
}

// mostCurves is as many as one plot can tell apart.
const mostCurves = 20

// overlay plots a series' curves together, each from its own start.
func (r *Report) overlay(runs []record.Run, samples func(*record.Run) record.Samples) (*display.Chart, []string) {
	kind := procedure.KindOf(runs[0].Test)
	out := &display.Chart{Name: "curves", Title: "the specimens' curves", Y: r.channelAxis(&runs[0], kind.Leads)}
	out.Caption = "Numbers are those of the table of specimens. A grey curve is left out of the statistics."
	first := max(0, len(runs)-mostCurves)
	if first > 0 {
		out.Caption += fmt.Sprintf(" Only the newest %d are shown.", mostCurves)
	}
	byTime, longest := kind.Plot.LogTime, 0.0
	for _, run := range runs[first:] {
		byTime, longest = byTime || run.Samples[record.Displacement] == 0, max(longest, run.Duration)
	}
	unit, size := timeUnit(longest)
	switch {
	case kind.Plot.LogTime:
		out.X = display.Unit{Symbol: unit}.Axis("time under load")
		out.X.Log = true
	case byTime:
		out.X = display.Unit{Symbol: unit}.Axis("time from the start")
	case kind.Plot.Steps:
		out.X, out.Y = r.stepAxes()
	default:
		out.X = r.style.Unit(record.Displacement, "mm").Axis("displacement from the start")
	}
	var warnings []string
	for i := first; i < len(runs); i++ {
		run := &runs[i]
		like := display.Line{Name: fmt.Sprint(i + 1), Colour: i}
		if !run.Included {
			like.Name, like.Colour, like.Style = like.Name+" (left out)", display.Grey, display.Dashed
		}
		if kind.Plot.Steps && !byTime {
			out.Add(stepTrace(run, like))
			continue
		}
		start, span := run.Marks["start"].Time, testSpan(run)
		if loaded, ok := run.Marks["loaded"]; ok && out.X.Log {
			start, span.From = loaded.Time, run.Nanos(loaded.Time)
		}
		c, err := thinned(run, samples(run), span, 500)
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("the curve of run %s is missing from the plot: %v", run.ID, err))
			continue
		}
		var times, x, y []float64
		if leading := c.Channels[c.Leads]; byTime && leading != nil {
			for _, t := range leading.Time {
				x = append(x, (t-start)/size)
			}
			times, y = leading.Time, leading.Value
		} else if c.Path != nil {
			for _, d := range c.Path.Displacement {
				x = append(x, d-c.Path.Displacement[0])
			}
			times, y = c.Path.Time, c.Path.Values()
		}
		out.Add(pieces(run, c.Leads, times, x, y, like)...)
	}
	return out, warnings
}
