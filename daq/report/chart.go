package report

import (
	"bytes"
	"html/template"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"rigd/daq/display"
)

// The palette is Okabe and Ito's, which colour-blind readers can tell apart.
// Traces differ in their dashes too, for print in black and white.
var (
	palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}}
	dashes  = [][]vg.Length{nil, {7, 2}, {2, 1.5}, {7, 2, 2, 2}, {11, 3}}
	ink     = color.RGBA{30, 36, 44, 255}
)

// A trace is a line with only the points that its chart's axes can show. At others the library would panic.
type trace struct {
	display.Line
	points plotter.XYs
	labels []string
}

func traceOf(c *display.Chart, l display.Line) trace {
	t := trace{Line: l}
	for i, x := range l.X {
		if shows(c.X, x) && shows(c.Y, l.Y[i]) {
			t.points = append(t.points, plotter.XY{X: x, Y: l.Y[i]})
			if l.Labels != nil {
				t.labels = append(t.labels, l.Labels[i])
			}
		}
	}
	return t
}

func isEmpty(c *display.Chart) bool {
	return c == nil || !slices.ContainsFunc(c.Lines, func(l display.Line) bool { return len(traceOf(c, l).points) > 0 })
}

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// inlineSVG returns the chart as an element of a page.
func inlineSVG(c *display.Chart) (template.HTML, error) {
	var b bytes.Buffer
	if err := drawChart(&b, c, "", "svg"); err != nil {
		return "", err
	}
	_, element, _ := bytes.Cut(b.Bytes(), []byte("<svg"))
	return template.HTML(`<svg role="img" aria-label="` + template.HTMLEscapeString(c.Title) + `"` + string(element)), nil // vgsvg escapes its text
}

func drawChart(w io.Writer, c *display.Chart, title, format string) error {
	const width, height = 170 * vg.Millimeter, 68 * vg.Millimeter
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, lettering(11).Font, 6
	legend.TextStyle, legend.Top, legend.Left, legend.Padding = lettering(8), true, true, 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)

	var legendWidth vg.Length
	for _, line := range c.Lines {
		t := traceOf(c, line)
		if len(t.points) == 0 {
			continue
		}
		thumbs := t.addTo(p)
		if t.Name != "" {
			legend.Add(t.Name, thumbs...)
			legendWidth = min(width/3, max(legendWidth, legend.TextStyle.Width(t.Name)+legend.ThumbnailWidth+16))
		}
	}
	for i, r := range slices.Concat(c.Uprights, c.Levels) {
		on, along, upright := &p.Y, c.Y, i < len(c.Uprights)
		if upright {
			on, along = &p.X, c.X
		}
		if shows(along, r.At) {
			on.Min, on.Max = min(on.Min, r.At), max(on.Max, r.At)
			p.Add(placedRule{r, upright, i})
		}
	}
	setAxis(&p.X, c.X)
	setAxis(&p.Y, c.Y)
	// The library makes room for this label at the axis's arithmetic middle, which on a logarithmic one is near its top.
	side := p.Y.Label.TextStyle
	p.Y.Label.Text, side.Rotation, side.XAlign, side.YAlign = "", math.Pi/2, text.XCenter, text.YTop

	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	}
	whole := draw.Crop(draw.New(canvas), 4, -6, 4, -6)
	area := draw.Crop(whole, 16, -legendWidth, 0, 0)
	p.Draw(area)
	data := p.DataCanvas(area)
	whole.FillText(side, vg.Point{X: whole.Min.X, Y: data.Center().Y}, c.Y.Label)
	legend.Draw(draw.Crop(whole, whole.Size().X-legendWidth+10, 0, 0, data.Max.Y-whole.Max.Y))
	_, err := canvas.WriteTo(w)
	return err
}

// addTo draws the trace, and returns what stands for it in a legend.
func (t trace) addTo(p *plot.Plot) (thumbs []plot.Thumbnailer) {
	pen := draw.LineStyle{Color: color.Gray{150}, Width: 1}
	switch {
	case t.Colour == display.Black:
		pen.Color = ink
	case t.Colour >= 0:
		pen.Color, pen.Dashes = palette[t.Colour%len(palette)], dashes[t.Colour%len(dashes)]
	}
	if t.Style == display.Dashed {
		pen.Dashes = []vg.Length{3, 2}
	}
	if t.Style == display.Bars {
		histogram := &plotter.Histogram{FillColor: pen.Color, LineStyle: draw.LineStyle{Color: color.White, Width: 0.3}}
		half := (t.points[len(t.points)-1].X - t.points[0].X) / float64(2*max(1, len(t.points)-1))
		for _, at := range t.points {
			histogram.Bins = append(histogram.Bins, plotter.HistogramBin{Min: at.X - half, Max: at.X + half, Weight: at.Y})
		}
		p.Add(histogram)
		return []plot.Thumbnailer{histogram}
	}
	if t.Style != display.Dots && t.Style != display.Rings {
		line := &plotter.Line{XYs: t.points, LineStyle: pen}
		p.Add(line)
		thumbs = append(thumbs, line)
	}
	if t.Style != "" && t.Style != display.Dashed || len(t.points) == 1 {
		scatter := &plotter.Scatter{XYs: t.points, GlyphStyle: draw.GlyphStyle{Color: pen.Color, Radius: 2.4, Shape: draw.CircleGlyph{}}}
		switch t.Style {
		case display.Joined:
			scatter.Radius = 1.6
		case display.Rings:
			scatter.Shape, scatter.Radius = draw.RingGlyph{}, 3
		}
		p.Add(scatter)
		thumbs = append(thumbs, scatter)
	}
	if t.labels != nil {
		p.Add(pointLabels(t))
	}
	return thumbs
}

// pointLabels names a trace's points, each on the first side that is free.
type pointLabels trace

func (t pointLabels) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	letters := lettering(8)
	var taken []vg.Rectangle
	for i, label := range t.labels {
		at, size := vg.Point{X: x(t.points[i].X), Y: y(t.points[i].Y)}, vg.Point{X: letters.Width(label), Y: letters.Height(label)}
		for _, offset := range []vg.Point{{X: -size.X - 4, Y: 3}, {X: 5, Y: 3}, {X: 5, Y: -size.Y - 3}, {X: -size.X - 4, Y: -size.Y - 3}} {
			box := vg.Rectangle{Min: at.Add(offset), Max: at.Add(offset).Add(size)}
			if box.Min.X >= c.Min.X && box.Max.X <= c.Max.X+6 && !slices.ContainsFunc(taken, func(r vg.Rectangle) bool {
				return r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y
			}) {
				c.FillText(letters, box.Min, label)
				taken = append(taken, box)
				break
			}
		}
	}
}

// A placedRule is the nth line across its chart, whose label takes the nth row.
type placedRule struct {
	display.Place
	upright bool
	n       int
}

func (r placedRule) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	pen, letters := draw.LineStyle{Color: ink, Width: 0.7, Dashes: []vg.Length{4, 2}}, lettering(8)
	if !r.upright {
		c.StrokeLine2(pen, c.Min.X, y(r.At), c.Max.X, y(r.At))
		c.FillText(letters, vg.Point{X: c.Min.X + 4, Y: y(r.At) + 2}, r.Name)
		return
	}
	c.StrokeLine2(pen, x(r.At), c.Min.Y, x(r.At), c.Max.Y)
	at := vg.Point{X: x(r.At) + 4, Y: c.Max.Y - 11*vg.Length(r.n+1)}
	if at.X+letters.Width(r.Name) > c.Max.X {
		at.X, letters.XAlign = x(r.At)-4, text.XRight
	}
	c.FillText(letters, at, r.Name)
}

func finite(v float64) bool { return math.Abs(v) < 1e300 }
