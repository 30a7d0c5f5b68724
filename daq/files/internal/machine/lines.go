package machine

import (
	"slices"
	"sort"
)

// A lineList holds the file's line of each row. It keeps only the rows at
// which a line was passed over, since most files have few.
type lineList struct {
	jumps []jump
	rows  int
}

// From a jump's row on, the lines count up from its line.
type jump struct{ row, line int32 }

func (l *lineList) add(line int32) {
	if n := len(l.jumps); n == 0 || l.jumps[n-1].lineOf(l.rows) != line {
		l.jumps = append(l.jumps, jump{int32(l.rows), line})
	}
	l.rows++
}

func (j jump) lineOf(row int) int32 { return j.line + int32(row) - j.row }

// jumpsTo counts the jumps up to and including a row.
func (l *lineList) jumpsTo(row int) int {
	return sort.Search(len(l.jumps), func(i int) bool { return int(l.jumps[i].row) > row })
}

func (l *lineList) at(row int) int32 { return l.jumps[l.jumpsTo(row)-1].lineOf(row) }

// rowFrom returns the first row that is on a line or below it.
func (l *lineList) rowFrom(line int32) int {
	return sort.Search(l.rows, func(row int) bool { return l.at(row) >= line })
}

func (l *lineList) part(from, to int) lineList {
	if from == to {
		return lineList{}
	}
	jumps := slices.Clone(l.jumps[l.jumpsTo(from)-1 : l.jumpsTo(to-1)])
	jumps[0] = jump{int32(from), l.at(from)}
	for i := range jumps {
		jumps[i].row -= int32(from)
	}
	return lineList{jumps, to - from}
}
