package display

// A Chart is a plot as plain data. Pages draw its JSON, and reports draw it as SVG or PNG.
type Chart struct {
	// Name chooses it among the plots of a report.
	Name    string `json:"-"`
	Title   string `json:"title"`
	Caption string `json:"-"`
	X       Axis   `json:"x"`
	Y       Axis   `json:"y"`
	Lines   []Line `json:"lines"`
	// Uprights are named values of x, and Levels of y. Each is a line across the plot.
	Uprights []Place `json:"uprights,omitempty"`
	Levels   []Place `json:"levels,omitempty"`
}

// Add adds those lines that have points. They are in the stored units, which it converts.
func (c *Chart) Add(lines ...Line) {
	for _, l := range lines {
		stored := l
		l.X, l.Y = nil, nil
		for i, x := range stored.X {
			l.Add(c.X.unit.Value(x), c.Y.unit.Value(stored.Y[i]))
		}
		if len(l.X) > 0 {
			c.Lines = append(c.Lines, l)
		}
	}
}

// An Axis has a label that ends in its unit, if it has one.
type Axis struct {
	Label string `json:"label"`
	Log   bool   `json:"log,omitempty"`
	// Whole says that its values are counts.
	Whole bool `json:"whole,omitempty"`
	// Range, on a page, fixes its two ends.
	Range []float64 `json:"range,omitempty"`
	// Ticks take the place of round numbers.
	Ticks []Place `json:"ticks,omitempty"`

	unit Unit
}

// Axis returns an axis for values of the unit.
func (u Unit) Axis(name string) Axis { return Axis{Label: u.Heading(name), unit: u} }

// Place names a stored value on the axis.
func (a Axis) Place(name string, at float64) Place { return Place{name, a.unit.Value(at)} }

// A Place is a named value on an axis.
type Place struct {
	Name string  `json:"name"`
	At   float64 `json:"at"`
}

// A Line is a set of points, and the way they are drawn.
type Line struct {
	// Name is for the legend; "" leaves it out.
	Name  string    `json:"name"`
	Style LineStyle `json:"style,omitempty"`
	X     []float64 `json:"x"`
	Y     []float64 `json:"y"`
	// Notes are what a page's cursor says of each point, in place of its y.
	Notes []string `json:"notes,omitempty"`
	// Labels are printed beside the points.
	Labels []string `json:"-"`
	// Colour, in print, is a place in the palette, or Grey or Black.
	Colour int `json:"-"`
}

// Add adds a point.
func (l *Line) Add(x, y float64) { l.X, l.Y = append(l.X, x), append(l.Y, y) }

// A LineStyle says how a line's points are drawn. The zero value joins them.
type LineStyle string

// The styles of a line.
const (
	Dashed LineStyle = "dashed"
	Joined LineStyle = "both" // a line with its points
	Dots   LineStyle = "points"
	Rings  LineStyle = "rings"
	Bars   LineStyle = "bars" // a histogram; X holds the middles of bins of one width
)

// The colours that are not in the palette.
const (
	Grey  = -1
	Black = -2
)
