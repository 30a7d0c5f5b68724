package formula

import (
	"fmt"
	"math"
	"strings"

	"rigd/analysis/units"
)

// A dimension holds the exponents of the base units. A root can make them fractions.
type dimension [4]float64

var baseUnits = [...]string{"kg", "m", "s", "K"}

func (d dimension) plus(e dimension, times float64) dimension {
	for i := range d {
		// Rounding lets a cube root, cubed, be whole again.
		d[i] = math.Round((d[i]+times*e[i])*720720) / 720720
	}
	return d
}

// String gives the coherent SI unit.
func (d dimension) String() string {
	var terms []string
	for i, exponent := range d {
		if exponent == 1 {
			terms = append(terms, baseUnits[i])
		} else if exponent != 0 {
			terms = append(terms, fmt.Sprintf("%s^%.3g", baseUnits[i], exponent))
		}
	}
	return strings.Join(terms, " ")
}

// dimensionOf returns what a unit measures. A voltage has no dimension here.
func dimensionOf(unit string) (d dimension, ok bool) {
	exponents, err := units.Exponents(unit)
	for i, base := range baseUnits {
		d[i] = float64(exponents[base])
	}
	return d, err == nil && exponents["V"] == 0
}

type unitChecker struct {
	of     map[string]dimension // by variable
	names  map[dimension]string // the first unit that was seen of each kind
	values map[string]float64
}

// WithUnits checks that the formula adds and compares only like with like, given
// the unit of each variable ("" for a pure number). It returns a formula that
// takes each variable in its own unit, and the unit of that formula's value.
// Fixed holds the values of any variables that may serve as exponents.
func (f *Formula) WithUnits(unitOf map[string]string, fixed map[string]float64) (*Formula, string, error) {
	c := unitChecker{map[string]dimension{}, map[dimension]string{{}: ""}, fixed}
	for _, name := range f.Names() {
		d, ok := dimensionOf(unitOf[name])
		if !ok {
			return nil, "", fmt.Errorf("%s is in %s, which formulas cannot work with; they take units of mass, length, time and temperature", name, unitOf[name])
		}
		c.of[name] = d
		// A margin is a difference, which a unit such as °C would shift.
		_, offset, _ := units.Conversion(unitOf[name], d.String())
		if _, ok := c.names[d]; !ok && offset == 0 {
			c.names[d] = unitOf[name]
		}
	}
	d, err := c.check(f.root)
	if err != nil {
		return nil, "", err
	}
	root := f.root.replace(func(n *node) *node {
		// The two units are of one kind, so there is no error.
		scale, offset, _ := units.Conversion(unitOf[n.name], c.of[n.name].String())
		if scale != 1 {
			n = &node{op: multiply, args: []*node{n, number(scale)}, name: n.name}
		}
		if offset != 0 {
			n = &node{op: add, args: []*node{n, number(offset)}, name: n.name}
		}
		return n
	})
	unit := c.unit(d)
	if scale, offset, err := units.Conversion(d.String(), unit); err != nil || offset != 0 {
		unit = d.String()
	} else if scale != 1 {
		root = apply(multiply, root, number(scale))
	}
	return &Formula{root}, unit, nil
}

func (c unitChecker) unit(d dimension) string {
	if name, ok := c.names[d]; ok {
		return name
	}
	return units.Standard(d.String())
}

func (c unitChecker) describe(n *node, d dimension) string {
	if d == (dimension{}) {
		return n.quoted() + " has no unit"
	}
	return n.quoted() + " is in " + c.unit(d)
}

// alike returns the dimension that two trees share. A written zero fits any.
func (c unitChecker) alike(a, b *node, da, db dimension) (dimension, error) {
	switch {
	case da == db || b.op == constant && b.value == 0:
		return da, nil
	case a.op == constant && a.value == 0:
		return db, nil
	}
	return da, fmt.Errorf("mismatched units: %s, but %s; make every number that has a unit a variable, as in r = \"610 mm\"",
		c.describe(a, da), c.describe(b, db))
}

func (c unitChecker) check(n *node) (dimension, error) {
	var pure dimension
	var d [4]dimension
	for i, a := range n.args {
		var err error
		if d[i], err = c.check(a); err != nil {
			return pure, err
		}
	}
	switch a := n.args; {
	case n.op == constant:
		return pure, nil
	case n.op == variable:
		return c.of[n.name], nil
	case n.op == multiply:
		return d[0].plus(d[1], 1), nil
	case n.op == divide:
		return d[0].plus(d[1], -1), nil
	case n.op == negate, n.name == "abs":
		return d[0], nil
	case n.name == "sqrt":
		return pure.plus(d[0], 0.5), nil
	case n.op == call && d[0] != pure:
		return pure, fmt.Errorf("mismatched units: %s takes a pure number, but %s", n.name, c.describe(a[0], d[0]))
	case n.op == power && d[1] != pure:
		return pure, fmt.Errorf("mismatched units: an exponent is a pure number, but %s", c.describe(a[1], d[1]))
	case n.op == call, n.op == power && d[0] == pure:
		return pure, nil
	case n.op == power:
		exponent := a[1].at(c.values)
		if math.IsNaN(exponent) {
			return pure, fmt.Errorf("mismatched units: %s, so its exponent must be a fixed number", c.describe(a[0], d[0]))
		}
		return pure.plus(d[0], exponent), nil
	case n.op == choose:
		if _, err := c.alike(a[0], a[1], d[0], d[1]); err != nil {
			return pure, err
		}
		return c.alike(a[2], a[3], d[2], d[3])
	default:
		return c.alike(a[0], a[1], d[0], d[1])
	}
}
