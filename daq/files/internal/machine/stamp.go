package machine

import (
	"strings"
	"time"

	"rigd/daq/files/internal/grid"
)

// A stamp is a date, a time of day or both, as it was written.
type stamp struct {
	dated  bool
	date   [3]int // in the order written
	long   int    // which of them has four digits, or -1
	dotted bool   // 01.02.2024, which is day first everywhere

	fields   int     // of the time: 0, 2 or 3
	seconds  float64 // with two fields, as if they were minutes and seconds
	fraction bool
	zoned    bool
	offset   int // seconds east of UTC
}

func isStamp(cell string) bool {
	_, ok := parseStamp(cell)
	return ok
}

func hasClock(cell string) bool {
	s, _ := parseStamp(cell)
	return s.fields > 0
}

var dateMarks = strings.NewReplacer("年", "/", "月", "/", "日", " ")

var halfDays = [][2]string{{"AM", "PM"}, {"am", "pm"}, {"a.m.", "p.m."}, {"午前", "午後"}, {"上午", "下午"}, {"오전", "오후"}}

// numberMonth rewrites a date that starts like "14-Mar-2024" with its year first and its month as a number.
func numberMonth(text string) string {
	for _, layout := range []string{"02-Jan-2006", "2-Jan-2006", "02 Jan 2006", "2 Jan 2006"} {
		if n := len(layout); len(text) >= n && text[n-5] == layout[n-5] && text[n-6] >= 'A' {
			if day, err := time.Parse(layout, text[:n]); err == nil {
				return day.Format(time.DateOnly) + text[n:]
			}
		}
	}
	return text
}

// digitsOf reads the number at the start of text.
func digitsOf(text string) (value, length int) {
	for length < len(text) && length < 9 && text[length]-'0' <= 9 {
		value, length = value*10+int(text[length]-'0'), length+1
	}
	return value, length
}

// parseStamp reads the likes of "2024-02-01T12:00:00.5Z", "1/2/24 1:05:07 PM" and "05:07.2".
func parseStamp(text string) (s stamp, ok bool) {
	if len(text) < 4 || len(text) > 48 || !strings.ContainsAny(text, "0123456789") {
		return s, false
	}
	half := -1
	if strings.ContainsFunc(text, func(r rune) bool { return r > 'Z' || r == 'M' }) {
		text = numberMonth(dateMarks.Replace(text))
		for _, pair := range halfDays {
			for i, word := range pair {
				if before, after, found := strings.Cut(text, word); found {
					text, half = strings.TrimSpace(strings.TrimSpace(before)+" "+strings.TrimSpace(after)), i
				}
			}
		}
	}
	if text = s.cutDate(text); s.dated && text == "" {
		return s, true
	}
	var parts [3]int
	for ; s.fields < 3 && (s.fields == 0 || strings.HasPrefix(text, ":")); s.fields++ {
		text = text[min(s.fields, 1):]
		v, n := digitsOf(text)
		if n == 0 || s.fields > 0 && (n > 2 || v > 60) {
			return stamp{}, false
		}
		parts[s.fields], text = v, text[n:]
	}
	if half >= 0 {
		parts[0] = parts[0]%12 + 12*half
	}
	if s.fields == 2 && (s.dated || half >= 0) {
		s.fields = 3
	}
	for _, v := range parts[:s.fields] {
		s.seconds = s.seconds*60 + float64(v)
	}
	if len(text) > 1 && strings.Contains(".,:", text[:1]) {
		v, n := digitsOf(text[1:])
		scale := 1.0
		for range n {
			scale *= 10
		}
		s.seconds, s.fraction, text = s.seconds+float64(v)/scale, true, text[1+n:]
	}
	if !s.cutZone(strings.TrimSpace(text)) || s.fields < 2 {
		return stamp{}, false
	}
	return s, true
}

func (s *stamp) cutDate(text string) (rest string) {
	rest, s.long = text, -1
	var mark byte
	for i := range s.date {
		v, n := digitsOf(rest)
		if n == 0 || n == 3 || n > 4 || n == 4 && (i == 1 || s.long >= 0) || i == 2 && n == 1 && s.long < 0 {
			return text
		}
		if s.date[i], rest = v, rest[n:]; n == 4 {
			s.long = i
		}
		if i == 2 {
			break
		}
		if rest == "" || !strings.Contains("-/.", rest[:1]) || i == 1 && rest[0] != mark {
			return text
		}
		mark, rest = rest[0], rest[1:]
	}
	s.dated, s.dotted = true, mark == '.'
	return strings.TrimLeft(rest, " T,_")
}

func (s *stamp) cutZone(text string) bool {
	if s.zoned = text != ""; text == "" || text == "Z" || text == "UTC" {
		return true
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, text); err == nil {
			_, s.offset = t.Zone()
			return true
		}
	}
	return false
}

// An order says which of a date's numbers are its year, month and day.
type order [3]int

var yearFirst, dayFirst, monthFirst = order{0, 1, 2}, order{2, 1, 0}, order{2, 0, 1}

// orders returns the ways in which the date might be meant.
func (s stamp) orders() []order {
	switch {
	case s.long == 0:
		return []order{yearFirst}
	case s.long == 2 && s.dotted:
		return []order{dayFirst}
	case s.long == 2:
		return []order{dayFirst, monthFirst}
	}
	return []order{dayFirst, monthFirst, yearFirst}
}

// day returns the date's midnight in UTC, if there is such a date.
func (s stamp) day(o order) (time.Time, bool) {
	year, month, day := s.date[o[0]], s.date[o[1]], s.date[o[2]]
	if year < 100 {
		year += 2000
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t, int(t.Month()) == month && t.Day() == day
}

// moment returns the time that a stamp names, or zero unless there is just one.
// With no zone it is this computer's local time.
func (s stamp) moment() time.Time {
	var found time.Time
	for _, o := range s.orders() {
		if day, ok := s.day(o); ok && s.dated {
			if !found.IsZero() && !found.Equal(day) {
				return time.Time{}
			}
			found = day
		}
	}
	if found.IsZero() {
		return found
	}
	t := found.Add(time.Duration(s.seconds*1e6+0.5) * time.Microsecond)
	if s.zoned {
		return t.Add(-time.Duration(s.offset) * time.Second)
	}
	return local(t)
}

// local reads a time that has no zone as this computer's local time.
func local(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.Local)
}

// Unix times of this century, in seconds. In other units they are as plain to see.
const earliestUnix, latestUnix = 9.5e8, 4.1e9

// evidentTimeUnit gives the unit of a time column whose name or size leaves no doubt.
func evidentTimeUnit(c column, first string) string {
	if unit, ok := grid.Unit(strings.TrimPrefix(c.folded, "elapsed ")); ok && converts(unit, "s") {
		return unit
	}
	v, _ := grid.Decimal(first)
	for _, unit := range []string{"s", "ms", "us", "ns"} {
		if v > 1.2e9 && v < 2.5e9 {
			return unit
		}
		v /= 1000
	}
	return ""
}
