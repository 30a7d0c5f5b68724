package machine

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rigd/analysis/units"
	"rigd/daq/files/internal/grid"
	"rigd/daq/record"
)

// A layout says which of a table's columns belong to one specimen.
type layout struct {
	table   *table
	columns map[string]column // by role
	leads   string
	// rivals are other columns that might be the leading one; they must turn out to agree with it.
	rivals []column
	// date is a column of dates beside a column of times of day, or of stamps beside a time.
	date     *column
	from, to int // the first and last of its own columns
	label    string
	namesIn  int  // the column that names the specimen in each row, or -1
	stepsIn  int  // the column that counts steps or tests, or -1
	beside   bool // other specimens stand beside it
}

func (l *layout) leading() column { return l.columns[l.leads] }

// roles lists those that a column may have, the leading one first.
func (r *reading) roles() []string {
	if r.Leads == record.Pressure {
		return []string{record.Pressure, timeRole, record.Displacement, record.Force, temperature, barometer}
	}
	if r.Slides {
		return []string{record.Force, timeRole, record.Displacement, normalLoad, record.Pressure, temperature, barometer}
	}
	return []string{record.Force, timeRole, record.Displacement, record.Pressure, temperature, barometer}
}

// candidates returns the columns for each role: those that the user named, or else the best.
func (r *reading) candidates(t *table) (map[string][]column, error) {
	found, taken := map[string][]column{}, map[int]string{}
	for _, role := range r.roles() {
		named, err := t.named(role, r.Columns[role])
		if err != nil {
			return nil, err
		}
		for _, c := range named {
			if other, twice := taken[c.index]; twice {
				return nil, t.errorf("%s is named by both --%s and --%s", c, other, role)
			}
			taken[c.index] = role
		}
		found[role] = named
	}
	for _, role := range r.roles() {
		// A pressure in MPa would pass for a stress, so a force that does not lead must be named.
		if r.Columns[role] != nil || role == record.Force && role != r.Leads {
			continue
		}
		free := slices.DeleteFunc(slices.Clone(t.columns), func(c column) bool { return taken[c.index] != "" })
		found[role], _ = r.best(free, role)
		if role == temperature && r.Leads == record.Pressure {
			found[role] = ofTheGas(found[role])
		}
		// A logger's only column of numbers is its leading one.
		numbers := slices.DeleteFunc(free, func(c column) bool {
			return c.stamp || c.text || c.rank(timeRole) > 0 || stepWords.MatchString(c.folded) || r.Slides && normalWords.MatchString(c.folded)
		})
		if role == r.Leads && found[role] == nil && len(numbers) == 1 && (numbers[0].Unit == "" || role == record.Pressure && converts(numbers[0].Unit, "kPa")) {
			found[role] = numbers
		}
		for _, c := range found[role] {
			taken[c.index] = role
		}
	}
	if found[r.Leads] == nil && found[normalLoad] != nil {
		return nil, t.errorf("%s is the normal load, and no column is clearly the force along the slide (%s); export that too, or name it with --force",
			found[normalLoad][0], t.describe())
	}
	if found[r.Leads] == nil {
		return nil, t.errorf("no column is clearly the %s (%s); name it with --%[1]s and --%[1]s-unit, and likewise --time and --displacement", r.Leads, t.describe())
	}
	if r.Rate > 0 {
		found[timeRole] = nil
	}
	return found, nil
}

// layouts parts a table's columns into specimens.
func (r *reading) layouts(t *table) ([]*layout, error) {
	found, err := r.candidates(t)
	if err != nil {
		return nil, err
	}
	leading, rivals := found[r.Leads], []column(nil)
	if r.Columns[r.Leads] == nil && !r.sideBySide(t, found) {
		leading, rivals = leading[:1], leading[1:]
	}
	if len(leading) > maxSpecimens {
		return nil, t.errorf("the table has more than the limit of %d specimens; split it", maxSpecimens)
	}
	var layouts []*layout
	for i, first := range leading {
		l := &layout{table: t, leads: r.Leads, columns: map[string]column{}, rivals: rivals, from: first.index, to: first.index, beside: len(leading) > 1}
		for _, role := range r.roles() {
			options := found[role]
			if role == timeRole && slices.ContainsFunc(options, func(c column) bool { return c.stamp && hasClock(t.head[0].Cell(c.index)) }) {
				options = slices.DeleteFunc(slices.Clone(options), func(c column) bool { return !hasClock(t.head[0].Cell(c.index)) })
			}
			if len(options) == 0 {
				continue
			}
			c := options[0]
			if len(options)%len(leading) == 0 {
				c = options[i*len(options)/len(leading)]
				l.from, l.to = min(l.from, c.index), max(l.to, c.index)
			} else if len(options) > 1 {
				return nil, t.errorf("%d specimens stand side by side with %d columns of %s; name one for each with --%[3]s, or give --%[3]s none", len(leading), len(options), role)
			}
			l.columns[role] = c
		}
		l.findDate()
		l.namesIn = slices.IndexFunc(t.columns, func(c column) bool { return !l.beside && specimenWords.MatchString(c.folded) })
		l.stepsIn = slices.IndexFunc(t.columns, func(c column) bool { return !l.beside && c.Unit == "" && stepWords.MatchString(c.folded) })
		if r.Slides {
			r.settleSliding(l)
		}
		r.warnOfStrain(l)
		if r.Leads == record.Pressure && !l.beside {
			r.warnOfAir(l, found[temperature])
		}
		if err := r.settleUnits(l); err != nil {
			return nil, err
		}
		layouts = append(layouts, l)
	}
	if len(layouts) > 1 {
		label(t, layouts)
	}
	return layouts, nil
}

// sideBySide tells several specimens from one specimen with several load cells.
func (r *reading) sideBySide(t *table, found map[string][]column) bool {
	leading := found[r.Leads]
	all := func(same func(a, b column) bool) bool {
		return !slices.ContainsFunc(leading, func(c column) bool { return !same(c, leading[0]) })
	}
	numbered := all(func(a, b column) bool { return withoutDigits(a.folded) == withoutDigits(b.folded) })
	between := func(role string) bool {
		return len(found[role]) > 0 && len(found[role])%len(leading) == 0 &&
			slices.ContainsFunc(found[role], func(c column) bool { return c.index > leading[0].index && c.index < leading[1].index })
	}
	return len(leading) > 1 && (between(timeRole) || numbered && between(record.Displacement) ||
		all(func(a, b column) bool { return a.Heading == b.Heading }) && (leading[0].Name != "" || t.labels.Filled() > 1))
}

func label(t *table, layouts []*layout) {
	last := -1
	for _, l := range layouts {
		for i := last + 1; i <= l.to; i++ {
			if cell := t.labels.Cell(i); cell != "" && (l.label == "" || i <= l.from) && t.labels.Filled() >= len(layouts) {
				l.label = cell
			}
		}
		if l.label == "" && layouts[0].leading().Name != layouts[1].leading().Name {
			l.label = l.leading().Name
		}
		last = l.to
	}
}

// warnOfStrain names a strain that cannot be the displacement, since 2 may be 2% or 200%.
func (r *reading) warnOfStrain(l *layout) {
	_, found := l.columns[record.Displacement]
	i := slices.IndexFunc(l.table.columns, column.isBareStrain)
	if !found && i >= 0 && r.Columns[record.Displacement] == nil && !l.beside {
		r.warn("%s: %s has no unit, and was left out; to use it, give --displacement %d and %s", l.table.sheet, l.table.columns[i], i+1, strainUnits)
	}
}

const strainUnits = "--displacement-unit mm/mm if it is a ratio, or --displacement-unit % if it is in percent"

func (c column) isBareStrain() bool {
	return c.Unit == "" && !c.text && strainWords.MatchString(c.folded) && !asideWords.MatchString(c.folded) && !forceWords.MatchString(c.folded)
}

func (l *layout) findDate() {
	for _, c := range l.table.columns {
		s, ok := parseStamp(l.table.head[0].Cell(c.index))
		if time, timed := l.columns[timeRole]; ok && s.dated && !l.beside && (!timed || c.index != time.index) {
			l.date = &c
			return
		}
	}
}

var (
	// "Force x1000 (N)" means kilonewtons to some, and millinewtons to others.
	multiplier = regexp.MustCompile(`(^|[^\pL\d])[x×*] ?10`)
	// A word in brackets that is still part of a name may be a unit that is not known.
	ownUnit = regexp.MustCompile(`[(\[]\pL+[)\]]$`)
)

// likeSeconds reports whether a column starts low, as no count of days does, and has decimals, as no count of ticks has.
func (t *table) likeSeconds(c column) bool {
	start, _ := grid.Decimal(t.head[0].Cell(c.index))
	return start < 1e4 && slices.ContainsFunc(t.head, func(row grid.Row) bool { return decimals(row.Cell(c.index)) > 0 })
}

// settleUnits gives each column its unit, and asks for all that are missing at once.
func (r *reading) settleUnits(l *layout) error {
	var missing, flags []string
	for _, role := range r.roles() {
		c, ok := l.columns[role]
		if !ok {
			continue
		}
		switch unit := r.Units[role]; {
		case unit != "":
			c.Unit, c.unitIn = unit, 0
		case multiplier.MatchString(c.Name):
			return l.table.errorf("%s has a multiplier in its name; say what unit its numbers are in with --%s-unit", c, role)
		case c.Unit == "" && !ownUnit.MatchString(c.Name):
			c.Unit = r.statedUnit(l.table, role)
		}
		if c.Unit == "" && role == timeRole && !c.stamp {
			c.Unit = evidentTimeUnit(c, l.table.head[0].Cell(c.index))
		}
		if c.Unit == "" && role == timeRole && !c.stamp && r.Timeless && l.table.likeSeconds(c) {
			c.Unit = "s"
			r.warn("%s: %s has no unit, and was taken as seconds; if it is not, give --time-unit", l.table.sheet, c)
		}
		l.columns[role] = c
		indirect := role == record.Force && (converts(c.Unit, "MPa") || converts(c.Unit, "N/mm") || r.Slides && c.Unit == ratio) ||
			role == record.Displacement && units.Same(c.Unit, "%")
		if c.Unit == "" && !c.stamp {
			flag := fmt.Sprintf("--%s-unit %s", role, StandardUnit(role))
			if role == record.Displacement && c.isBareStrain() && !extensometerWords.MatchString(c.folded) {
				flag = strainUnits
			} else if role == record.Force && stressWords.MatchString(c.folded) {
				flag = "--force-unit MPa"
			} else if role == record.Force && r.Slides && !forceWords.MatchString(c.folded) {
				flag += " if it is a force, or --force-unit " + ratio + " if it is a coefficient"
			}
			missing, flags = append(missing, c.String()), append(flags, flag)
		} else if _, _, err := units.Conversion(c.Unit, StandardUnit(role)); err != nil && !c.stamp && !indirect {
			return l.table.errorf("%s cannot be the %s: %w; choose another with --%[2]s, or give --%[2]s-unit", c, role, err)
		}
	}
	if missing != nil {
		return l.table.errorf("the file gives no unit for %s; say what it is, as in %s", strings.Join(missing, " and "), strings.Join(flags, " "))
	}
	return nil
}
