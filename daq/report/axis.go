package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"rigd/analysis/units"
	"rigd/daq/display"
)

func shows(a display.Axis, v float64) bool { return finite(v) && (!a.Log || v > 1e-300) }

// setAxis labels an axis, and gives the data on it a margin.
func setAxis(to *plot.Axis, a display.Axis) {
	to.Label.Text, to.Label.TextStyle.Font, to.Label.Padding = a.Label, lettering(9).Font, 4
	to.Tick.Label.Font, to.Padding = lettering(8).Font, 0
	to.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.Log {
		margin := math.Pow(max(to.Max/to.Min, 1.01), 0.04)
		if !finite(margin) {
			margin = 1
		}
		to.Min, to.Max = to.Min/margin, to.Max*margin
		to.Scale, to.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	} else {
		margin := 0.05 * max(to.Max-to.Min, 1e-3*math.Abs(to.Max), 1e-12)
		if to.Max += margin; to.Min != 0 {
			to.Min -= margin / 2
		}
	}
	var ticks plot.ConstantTicks
	for _, t := range a.Ticks {
		ticks = append(ticks, plot.Tick{Value: t.At, Label: t.Name})
		to.Tick.Marker = ticks
	}
}

// roundTicks gives four to nine ticks, at multiples of 1, 2 or 5.
func roundTicks(lo, hi float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/9)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > 9 {
			step *= factor
		}
	}
	for n := math.Ceil(lo / step); n*step <= hi && len(ticks) < 12; n++ {
		ticks = append(ticks, plot.Tick{Value: n * step, Label: units.Format(n*step+0, 8)}) // +0 makes -0 print as 0
	}
	return ticks
}

// logTicks marks powers of ten or, within little more than one, round numbers.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	first, last := math.Log10(lo), math.Log10(hi)
	if last-first < 1 {
		return roundTicks(lo, hi)
	}
	multiples, every := []float64{1}, int(math.Ceil((last-first)/9))
	if last-first < 3 {
		multiples = []float64{1, 2, 5}
	}
	for power := int(math.Floor(first)); float64(power) <= last; power++ {
		for _, m := range multiples {
			v, label := m*math.Pow10(power), units.Format(m, 1)+"e"+strconv.Itoa(power)
			if first > -4 && last < 7 {
				label = units.Format(v, 1)
			}
			if power%every == 0 && v >= lo && v <= hi {
				ticks = append(ticks, plot.Tick{Value: v, Label: label})
			}
		}
	}
	return ticks
}
