package config

import "rigd/analysis/units"

// unitKeys are the keys of [units] beside "system", each with a unit of its kind.
var unitKeys = [][2]string{{"force", "N"}, {"length", "mm"}, {"strength", "N/mm"}, {"pressure", "kPa"}, {"stress", "MPa"}, {"speed", "mm/min"}}

// readUnits reads the units that people see. It is nil where none is given.
func readUnits(t *table) map[string]string {
	defer t.done()
	out := map[string]string{}
	if system := t.choice("system", "", "si", "us"); system != "" {
		out["system"] = system
	}
	for _, key := range unitKeys {
		switch unit := t.text(key[0], ""); {
		case unit == "":
		case !units.Known(unit):
			t.fail(key[0], "%s: unknown unit %q", key[0], unit)
		case !units.Same(unit, key[1]):
			t.fail(key[0], "%q is no unit of %s, as %s is", unit, key[0], key[1])
		default:
			out[key[0]] = unit
		}
	}
	return overlay(nil, out)
}
