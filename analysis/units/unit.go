// Package units parses and converts the units that test labs use, SI and
// inch-pound, alone or combined ("lbf/in", "kN/m^3", "N·mm").
package units

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Gravity is standard gravity in m/s², which turns a mass into a force.
const Gravity = 9.80665

// A dimension holds the exponents of mass, length, time, temperature and voltage.
type dimension [5]int

// A unit maps a value v to v*factor + offset in coherent SI.
type unit struct {
	dim    dimension
	factor float64
	offset float64
}

var (
	pure        = dimension{}
	mass        = dimension{1}
	length      = dimension{0, 1}
	duration    = dimension{0, 0, 1}
	rate        = dimension{0, 0, -1}
	force       = dimension{1, 1, -2}
	pressure    = dimension{1, -1, -2}
	energy      = dimension{1, 2, -2}
	temperature = dimension{0, 0, 0, 1}
	voltage     = dimension{0, 0, 0, 0, 1}
)

// The international pound and inch are exact by definition.
const (
	pound      = 0.45359237
	inch       = 0.0254
	poundForce = pound * Gravity
	psi        = poundForce / (inch * inch)
)

var symbols = func() map[string]unit {
	m := map[string]unit{}
	add := func(d dimension, factors map[string]float64) {
		for names, f := range factors {
			for name := range strings.FieldsSeq(names) {
				m[name] = unit{dim: d, factor: f}
			}
		}
	}
	add(pure, map[string]float64{"1": 1, "%": 0.01, "ppm": 1e-6, "rad": 1, "deg °": math.Pi / 180})
	add(mass, map[string]float64{"kg kilogram kilograms": 1, "g gram grams": 1e-3, "mg": 1e-6, "t": 1e3, "lbm": pound})
	add(length, map[string]float64{
		"m": 1, "cm": 1e-2, "mm": 1e-3, "um µm μm": 1e-6, "km": 1e3,
		"in inch inches": inch, "mil thou": inch / 1000, "ft": 12 * inch, "yd": 36 * inch,
	})
	add(duration, map[string]float64{
		"s sec secs second seconds": 1, "ms msec": 1e-3, "us µs μs": 1e-6, "ns": 1e-9,
		"min mins minute minutes": 60, "h hr hour hours": 3600, "d day days": 86400,
		"week weeks": 7 * 86400, "y yr year years": 365.25 * 86400,
	})
	add(rate, map[string]float64{"Hz": 1, "kHz": 1e3})
	// In a test lab a pound is a force; "lbm" is the mass.
	add(force, map[string]float64{
		"N newton newtons": 1, "mN": 1e-3, "cN": 1e-2, "daN": 10, "kN": 1e3, "MN": 1e6,
		"lbf lb lbs": poundForce, "ozf oz": poundForce / 16, "kip kips klbf": 1000 * poundForce,
		"kgf kp": Gravity, "gf": Gravity / 1000, "tf": Gravity * 1000,
	})
	add(pressure, map[string]float64{
		"Pa": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "mbar": 100, "atm": 101325,
		"psi psig": psi, "ksi": 1e3 * psi, "Msi": 1e6 * psi, "psf": psi / 144,
		"mmHg": 133.322387415, "inHg": 3386.389, "mmH2O": Gravity, "inH2O": Gravity * 25.4,
	})
	add(dimension{1, 0, -2}, map[string]float64{"pli": poundForce / inch})
	add(dimension{1, -2, -2}, map[string]float64{"pcf": psi / (12 * 12 * 12 * inch)})
	add(energy, map[string]float64{"J Nm": 1, "mJ Nmm": 1e-3, "kJ": 1e3})
	add(voltage, map[string]float64{"V": 1, "mV": 1e-3, "uV µV μV": 1e-6})
	add(temperature, map[string]float64{"K": 1})
	for _, name := range []string{"°C", "degC"} {
		m[name] = unit{temperature, 1, 273.15}
	}
	for _, name := range []string{"°F", "degF"} {
		m[name] = unit{temperature, 5.0 / 9, 459.67 * 5 / 9}
	}
	return m
}()

// lookup finds a symbol, forgiving the wrong case ("KN", "PSI") only where
// that cannot change the meaning, as it would between "mN" and "MN".
func lookup(name string) (unit, bool) {
	if u, ok := symbols[name]; ok {
		return u, true
	}
	if name == "mPa" || name == "MJ" || name == "MV" || name == "Mg" || name == "nm" {
		return unit{}, false // real units, a thousand million times off their look-alikes
	}
	var found unit
	var ok bool
	for symbol, u := range symbols {
		if !strings.EqualFold(symbol, name) {
			continue
		}
		if ok && u != found {
			return unit{}, false
		}
		found, ok = u, true
	}
	return found, ok
}

var spelling = strings.NewReplacer("²", "2", "³", "3", "⁴", "4", "^", "", "·", " ", "⋅", " ", "*", " ", "℃", "°C")

// parseUnit reads a product of symbols with powers, over at most one "/".
func parseUnit(text string) (unit, error) {
	text = strings.TrimSpace(text)
	if u, ok := symbols[text]; ok {
		return u, nil
	}
	out := unit{factor: 1}
	if text == "" {
		return out, nil
	}
	plain := spelling.Replace(text)
	if u, ok := lookup(plain); ok {
		return u, nil
	}
	for side, part := range strings.SplitN(plain, "/", 2) {
		terms := strings.Fields(part)
		if len(terms) == 0 {
			return unit{}, fmt.Errorf("unknown unit %q", text)
		}
		for i, term := range terms {
			// Textile strengths are given per strip: "N/5cm", "N/50 mm".
			if rest := strings.TrimLeft(term, "0123456789."); side == 1 && i == 0 && rest != term && (rest != "" || len(terms) > 1) {
				width, err := strconv.ParseFloat(term[:len(term)-len(rest)], 64)
				if err != nil || width < 1e-3 || width > 1e6 {
					return unit{}, fmt.Errorf("unknown unit %q", text)
				}
				out.factor, term = out.factor/width, cmp.Or(rest, "1")
			}
			u, power, ok := parseTerm(term)
			if !ok {
				return unit{}, fmt.Errorf("unknown unit %q", text)
			}
			if side == 1 {
				power = -power
			}
			out.factor *= math.Pow(u.factor, float64(power))
			for base := range out.dim {
				out.dim[base] += power * u.dim[base]
			}
		}
	}
	return out, nil
}

func parseTerm(term string) (u unit, power int, ok bool) {
	if u, ok := lookup(term); ok {
		return u, 1, u.offset == 0
	}
	name := strings.TrimRight(term, "-0123456789")
	power, err := strconv.Atoi(term[len(name):])
	if err != nil || power < -6 || power > 6 {
		return unit{}, 0, false
	}
	u, ok = lookup(name)
	return u, power, ok && u.offset == 0 && u.dim != pure
}

// A kind is a dimension that has a name, and the unit in which rigd reports it.
type kind struct {
	dim      dimension
	name     string
	standard string
}

var kinds = []kind{
	{pure, "a pure number", ""},
	{force, "a force", "N"},
	{length, "a length", "mm"},
	{pressure, "a pressure", "kPa"},
	{duration, "a time", "s"},
	{mass, "a mass", "kg"},
	{energy, "an energy", "J"},
	{rate, "a rate", "Hz"},
	{temperature, "a temperature", "°C"},
	{voltage, "a voltage", "V"},
	{dimension{1, 0, -2}, "a force per width", "N/mm"},
	{dimension{0, 2}, "an area", "mm²"},
	{dimension{0, 1, -1}, "a speed", "mm/s"},
}

func describe(text string, u unit) string {
	for _, k := range kinds {
		if k.dim == u.dim {
			return k.name
		}
	}
	return "in units of " + text
}

// Known reports whether the text is a unit. The empty text is a pure number.
func Known(unit string) bool {
	_, err := parseUnit(unit)
	return err == nil
}

// Same reports whether two known units measure the same kind of thing.
func Same(a, b string) bool {
	ua, errA := parseUnit(a)
	ub, errB := parseUnit(b)
	return errA == nil && errB == nil && ua.dim == ub.dim
}

// Exponents returns the powers of "kg", "m", "s", "K" and "V" that make up a unit.
func Exponents(unit string) (map[string]int, error) {
	u, err := parseUnit(unit)
	return map[string]int{"kg": u.dim[0], "m": u.dim[1], "s": u.dim[2], "K": u.dim[3], "V": u.dim[4]}, err
}

// Standard returns the unit in which rigd reports what the given unit
// measures: N, mm, kPa, N/mm, s and so on. Any other unit is returned as it is.
func Standard(unit string) string {
	u, err := parseUnit(unit)
	if err != nil || u.dim == pure {
		return unit
	}
	for _, k := range kinds {
		if k.dim == u.dim {
			return k.standard
		}
	}
	return unit
}

// Conversion returns the scale and offset that take a value from one unit to
// another: to = from*scale + offset. A mass converts to a force by standard
// gravity, since load cells and weights are marked in kg.
func Conversion(from, to string) (scale, offset float64, err error) {
	if from == to {
		return 1, 0, nil
	}
	a, err := parseUnit(from)
	if err != nil {
		return 0, 0, err
	}
	b, err := parseUnit(to)
	if err != nil {
		return 0, 0, err
	}
	if a.dim == mass && b.dim == force {
		a = unit{dim: force, factor: a.factor * Gravity}
	}
	if a.dim != b.dim {
		return 0, 0, fmt.Errorf("%q is %s, but %s is needed, such as %s", from, describe(from, a), describe(to, b), to)
	}
	return Round(a.factor / b.factor), Round((a.offset - b.offset) / b.factor), nil
}

// Round trims a value to 15 significant digits, which removes the binary dust
// that scaling leaves: 3.379 kN is 3379 N, not 3379.0000000000005.
func Round(v float64) float64 {
	r, err := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
	if err != nil {
		return v
	}
	return r
}
