package machine

import (
	"math"
	"slices"

	"rigd/daq/record"
)

// staleRows is the most rows that a logger leaves over from the test before.
const staleRows = 3

// split parts a curve where another specimen starts below it, and mends its time
// where it only restarts. A time that goes back for any other reason is refused.
func (r *reading) split(c *curve) ([]*curve, error) {
	times, blocks := c.values[timeRole], c.table.blocks
	sheet, peak := c.table.sheet, largest(c.values[record.Force])
	reach := extent(c.values[record.Displacement])
	var parts []*curve
	start, first := 0, c.first
	shift := 0.0
	for i := 1; i < len(c.lines) && len(parts) <= maxSpecimens; i++ {
		line, headed := int(c.lines[i]), false
		for line > blocks[0].last {
			blocks = blocks[1:]
			headed = headed || blocks[0].headed
		}
		back := times != nil && times[i]+shift < times[i-1]
		if !back && !headed {
			if times != nil {
				times[i] += shift
			}
			continue
		}
		force := c.values[record.Force]
		loaded := math.Abs(force[i]) > 0.1*peak && math.Abs(force[i]-force[i-1]) < 0.1*peak
		fresh := false
		switch {
		case times == nil:
			travel := c.values[record.Displacement]
			fresh = !loaded && (travel == nil || math.Abs(travel[i]-travel[i-1]) > 0.05*reach)
		case !back:
			// Under a wall clock, the next specimen comes after a pause.
			times[i] += shift
			fresh = !loaded && i-start > 1 && times[i]-times[i-1] > max(50*(times[i-1]-times[start])/float64(i-1-start), 5/c.timeScale())
		case start == 0 && i <= staleRows && !headed && len(c.lines) > 2*i && times[min(i+1, len(times)-1)] < times[0]:
			r.warn("%s:%d: left out %d row(s) from before the time restarts at line %d", sheet, c.lines[0], i, line)
			start = i
		case !headed && (i-start <= staleRows || len(times)-i <= staleRows || times[i]+shift > times[start]+0.1*(times[i-1]-times[start]) && times[i] > times[i+1]-times[i] ||
			times[i+1]+shift > times[i-1]):
			return nil, sheet.Errorf(line, "%s: the time goes back; correct the row, or give --rate to use no time column", c.columns[timeRole])
		case loaded && i-start > 1:
			r.warn("%s:%d: the time restarts while the specimen is under load, so it was counted on", sheet, line)
			shift = 2*times[i-1] - times[i-2] - times[i]
			times[i] += shift
		default:
			fresh = true
		}
		if fresh {
			if !headed {
				r.warn("%s:%d: the time restarts here, which was taken as the start of another specimen", sheet, line)
			}
			parts = append(parts, c.part(start, i, first))
			if start, first = i, blocks[0]; !headed {
				first = block{first: line}
			}
			if back {
				shift = 0
			}
		}
	}
	return append(parts, c.part(start, len(c.lines), first)), nil
}

func (c *curve) part(from, to int, first block) *curve {
	p := &curve{layout: c.layout, lines: c.lines[from:to:to], values: map[string][]float64{}, first: first}
	if from > staleRows {
		p.after = int(c.lines[from-1])
	}
	for role, values := range c.values {
		p.values[role] = values[from:to:to]
	}
	return p
}

// joinSheets adds a table's curves to the others. One that filled its sheet goes on in the next.
func joinSheets(curves, more []*curve) []*curve {
	if len(curves) == 0 || len(more) != 1 {
		return append(curves, more...)
	}
	a, b := curves[len(curves)-1], more[0]
	last, times := len(a.lines)-1, b.values[timeRole]
	if !a.table.sheet.Full(int(a.lines[last])) || !a.table.equal(b.table.header) || times != nil && times[0] < a.values[timeRole][last] {
		return append(curves, b)
	}
	a.lines = append(a.lines, b.lines...)
	for role := range a.values {
		a.values[role] = slices.Concat(a.values[role], b.values[role])
	}
	return curves
}

// bounds returns the least and the greatest reading, which are infinite if there is none.
func bounds(values []float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if finite(v) {
			least, most = min(least, v), max(most, v)
		}
	}
	return least, most
}

func largest(values []float64) float64 {
	least, most := bounds(values)
	return max(-least, most)
}

func extent(values []float64) float64 {
	least, most := bounds(values)
	return most - least
}
