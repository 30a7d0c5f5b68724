package charts

import (
	"rigd/daq/display"
	"rigd/daq/internal/label"
	"rigd/daq/series"
)

// leastEta ends a curve where it is far past failure, since a logarithmic axis has no zero.
const leastEta = 0.1

// Eta shows a series' interval index against load.
func Eta(style display.Style, curves []series.Curve) *display.Chart {
	// Near no load the index is so large that only a logarithmic axis shows where it falls to 1.
	c := &display.Chart{
		Name: "eta", Title: "the index against load", X: style.Unit("load", "N").Axis("load"), Y: display.Axis{Label: "index η", Log: true},
		Caption: "At each load, the beams' range of deflection is set against their range at the threshold load.",
		Levels:  []display.Place{{Name: "η = 1", At: 1}},
	}
	for i, curve := range curves {
		line := display.Line{Name: curve.Name, Colour: i}
		for _, p := range curve.Points {
			if p.Eta >= leastEta && !p.Eta.Unbounded() {
				line.Add(p.Load, float64(p.Eta))
			}
		}
		c.Add(line)
	}
	return c
}

// Deflection shows the range of deflection behind the curves of Eta.
func Deflection(style display.Style, curves []series.Curve) *display.Chart {
	c := &display.Chart{Title: "range of deflection", X: style.Unit("load", "N").Axis("load"), Y: style.Unit("deflection", "mm").Axis("deflection")}
	least, most := display.Line{Name: "least"}, display.Line{Name: "most"}
	for _, curve := range curves {
		for _, p := range curve.Points {
			if n := len(least.X); n == 0 || p.Load > least.X[n-1] {
				least.Add(p.Load, p.Deflection.Lo)
				most.Add(p.Load, p.Deflection.Hi)
			}
		}
		c.Uprights = append(c.Uprights, c.X.Place(label.Of(curve.Name), curve.Threshold))
	}
	c.Add(least, most)
	return c
}
