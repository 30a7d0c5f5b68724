package machine

import (
	"regexp"
	"slices"
)

// ofTheGas leaves out the temperatures of the room, unless there is no other.
func ofTheGas(temperatures []column) []column {
	if gas := slices.DeleteFunc(slices.Clone(temperatures), func(c column) bool { return ambientWords.MatchString(c.folded) }); len(gas) > 0 {
		return gas
	}
	return temperatures
}

// warnOfAir names the columns that could have corrected a pressure, and were left out.
func (r *reading) warnOfAir(l *layout, temperatures []column) {
	if len(temperatures) > 1 {
		r.warn("%s: %s was taken as the temperature of the gas, and %s was left out; if that is wrong, remove the first from the file",
			l.table.sheet, temperatures[0], temperatures[1])
	}
	unused := func(role string, names *regexp.Regexp) {
		_, found := l.columns[role]
		i := slices.IndexFunc(l.table.columns, func(c column) bool {
			return !c.text && names.MatchString(c.folded) && !asideWords.MatchString(c.folded)
		})
		if !found && i >= 0 {
			r.warn("%s: %s has no clear unit, and was left out; to use it as the %s, add one to its heading, as in (%s)",
				l.table.sheet, l.table.columns[i], role, StandardUnit(role))
		}
	}
	unused(temperature, temperatureWords)
	unused(barometer, barometerWords)
}
