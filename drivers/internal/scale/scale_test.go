package scale

import (
	"testing"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/wire"
)

const kg, g, lb = 9.80665, 0.00980665, 4.448222 // in N, by NIST SP 811

var over, spoilt = wire.Overload, wire.Invalid

func good(bytes string, want ...float64) drivertest.Case {
	return drivertest.Case{Bytes: bytes + "\r\n", Want: want}
}

func bad(bytes string) drivertest.Case { return drivertest.Case{Bytes: bytes + "\r\n", Bad: 1} }

var layouts = map[string][]drivertest.Case{
	`unit = "kg"`: {
		good("-  29.182 g", -29.182*g), good("US,NT,+  23.45kg", 23.45*kg), good("  1.5 lb ? G", 1.5*lb), good("1.50- kg", -1.5*kg),
		good("SI ? -   58.237 kg ", -58.237*kg), good("N     +  123.5[6]g  ", 123.56*g), good("ST,GS,1\xc0,   12.34 kg", 12.34*kg),
		good("OL,GS,  300.90,Kg", over), good("UL,GS,  -30.90,Kg", over), good("SI ^     0.000 kg", over), good("-------", over),
		good("      L       ", over), good("Stat     Err 54", spoilt), good("+9999999E+19", over),
		good("  1.00 lb\r\n  2.00   ", 1*lb, 2*lb), good("   999.99 g", 999.99*g), good("+001.00 g\r\n+999.99 g", g, over),
		good("USGS+ 1.5kg", 1.5*kg), good("OLGS+ 1.5kg", over), good("1.5 lb GrossM", 1.5*lb), good("1.5 lb GrossO", over), good("10:23 -1.5 grams", -1.5*g),
		good("- 1.5 KG GR -", -1.5*kg), bad("  1.5 KG GR -"), bad("STTR+ 1.5kg"), bad("G-W 1.5 kg"), bad("1.5 kg GROSSE"),
		bad("ST,TR,+0012.34kg"), bad("  12 pcs"), bad("12.34 ct"), bad("12.34 GN"), bad("12.34 N"), bad("12.34KN"), bad("1.5 mm"), bad("X 1.5 kg"),
		bad("1,234 kg"), bad("1 2.5 kg"), bad("--1.5 kg"), bad("WG004.139kg3D"), bad("*10"), bad("12.34G - kg"), bad("1\xff.5 kg"), bad("\x00 1.5 kg"), bad("4.5 kg Peak"),
		{Bytes: "  1.00 kg\r\n  2000   \r\n", Want: []float64{kg}, Bad: 1},
		good("  15.80 lb\r\n\x00  15.90 lb\r\n\x00  116.00 lb", 15.8*lb, 15.9*lb, 116*lb),
	},
	`unit = "lbf"`:                          {good("4.285 N", 4.285), good("-18.78 lbF", -18.78*lb), good("HELP lbf", over)},
	"":                                      {good("+00012.34", 12.34), good("+99999999", over), bad("1.5 kg"), bad("\x0241550200001234")},
	"marks = ['01', 'A']\nnegative = ['C']": {good("01A+00012.34", 12.34), good("01A C 2.5", -2.5), bad("02A+00012.34"), bad("01")},
	"marks = ['A']":                         {good("+012.34A", 12.34), good("+012.34A M", 12.34), bad("+300.90G"), bad("+012.34M")},
	"unit = 'kg'\nmarks = ['-']":            {good("\x02   12.34G  - kg\x03", 12.34*kg), good("\x02-  12.34NM -   \x03", -12.34*kg)},
	"unit = 'kg'\ntare = true":              {good("US,  -5.67kg,PT  -1.00kg", -5.67*kg), bad("US,  -5.67kg")},
	"select = 'G'\nunit = 'kg'":             {good("G 5.0 kg\r\nN 4.0 kg\r\nT 1.0 kg", 5*kg)},
	"decimal = ','\nunit = 'kg'":            {good("  -5,67 kg", -5.67*kg), bad("1.234,5 kg")},
	"frame_end = '='":                       {{Bytes: "=0003.000=-0001.00=", Want: []float64{3, -1}}},
	"checksum = 'xor-byte'\nframe_end = \"\\u0003\"": {
		{Bytes: "\x02+1.5\x03\x02\x02+1.4\x03\x03\x02+1.6\x03\x03", Want: []float64{1.5, 1.4}, Bad: 1},
	},
	"preset = 'xk3190'\nunit = 'kg'": {
		good("WG004.139kg3D", 4.139*kg), bad("WG004.189kg3D"), good("         LO23", over),
		{Bytes: "\x02+00003301B\x03\x02+00001301B\x03", Want: []float64{33 * kg}, Bad: 1}, // it would fit with STX counted
		{Bytes: "\x02+00003301B\x03\x02-00123421B\x03", Want: []float64{33 * kg, -12.34 * kg}},
	},
	"preset = 'xk3190-reversed'": {{Bytes: "=000.3000=00.1000-=", Want: []float64{3, -1}}},
	"preset = 'toledo'": {
		good("\x02,2    567     0", -5.67*kg), good("\x02+(   1234", 123.4*lb), good("\x02*0!  1234     0", 1234*g),
		good("\x02,4  99999     0", over), good("\x02,p   1234     0", spoilt), bad("\x02,0   234     0"),
	},
	"preset = 'toledo'\nchecksum = 'minus-sum-byte'": { // the first frame's bytes add up to 0x265
		{Bytes: "\x02,0   1234     0\r\x1b\x02,0   1235     0\r\x1b", Want: []float64{12.34 * kg}, Bad: 1},
	},
	"preset = 'condec'\nunit = 'kg'": {good("\x02-   5.67KNM", -5.67*kg), good("\x02   10.00LG ", 10*lb), good("\x02^^^^^^^^LGO", over)},
	"preset = 'nci'": {
		{Bytes: "\n-005.67lb\r\n10\r\x03\n 300.90lb\r\n0r0\r\x03\n  12.34kg\r\nS80\r\x03\n00\r\x03", Want: []float64{-5.67 * lb, over, spoilt}, Bad: 1},
	},
	"preset = 'bilanciai'": {good("$    -5.67      1.00 kg 0010", -5.67*kg), good("$    12.34      0.00  g 0202", spoilt), bad("$    12.34 kg 0200")},
	"unit = 'mm'":          {good("+ 5.23", 5.23), good("+9.9E+37", over), good("+9.91E+37", spoilt), bad("+ 5.23 ?"), bad("*  5.23"), bad("01:12 mm"), bad("01:12.34")},
	"preset = 'sma'":       {good(" 1GM      -5.67kg ", -5.67*kg), good("O1G      999.00lb ", over), bad(" 1T        5.67kg ")},
	"preset = 'lutron'":    {good("\x0241591100001234", -123.4), good("\x0241570000000250", 250*g), bad("\x0241010100000235")},
	"preset = 'imada'":     {good("-005.67NTL", -5.67), good("+999.99NTE", over), bad("+012.34NPO"), bad("+012.34KTO")},
	"preset = 'sauter'":    {{Bytes: "1021.15", Want: []float64{21.15}}, good("0011.70", -11.7), bad("021.15")},
	"preset = 'sylvac'":    {good("-005.67", -5.67), good("ERR3", over), good("SY233.1"), bad("ERR1")},
}

func open(t testing.TB, keys string) func() wire.Decoder {
	in := drivertest.Instrument(t, "driver = 'scale'\n"+keys)
	return func() wire.Decoder { return New(in) }
}

func TestLayouts(t *testing.T) {
	for keys, cases := range layouts {
		t.Run(keys, func(t *testing.T) { drivertest.Check(t, open(t, keys), cases...) })
	}
}

func FuzzDecode(f *testing.F) {
	var all []func() wire.Decoder
	for keys, cases := range layouts {
		all = append(all, open(f, keys))
		f.Add(cases[0].Bytes + cases[len(cases)-1].Bytes)
	}
	f.Fuzz(func(t *testing.T, data string) {
		for _, open := range all {
			drivertest.Decode(t, open, data)
		}
	})
}
