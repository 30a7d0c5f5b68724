package files

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rigd/daq/files/internal/machine"
	"rigd/daq/record"
	"rigd/simulator/specimen"
)

// logOf writes a day as a logger would: a row for each reading of the leading channel, with the newest of the others.
func logOf(day specimen.Day) []byte {
	var b strings.Builder
	b.WriteString("time (s)")
	for _, c := range day.Channels {
		fmt.Fprintf(&b, ",%s (%s)", c.Name, c.Unit)
	}
	at := make([]int, len(day.Channels))
	for _, t := range day.Channels[0].Times {
		fmt.Fprintf(&b, "\n%.4f", t)
		for i, c := range day.Channels {
			for at[i]+1 < len(c.Times) && c.Times[at[i]+1] <= t {
				at[i]++
			}
			fmt.Fprintf(&b, ",%g", c.Values[at[i]])
		}
	}
	return []byte(b.String() + "\n")
}

func TestALogOfAWholeDayIsPartedBetweenItsSpecimens(t *testing.T) {
	for _, kind := range []string{"tensile", "friction", "beam", "creep"} {
		specimens, cut, joined := 0, 0, 0
		for seed := range uint64(12) {
			day := must(specimen.Careless(kind, seed))
			layout := must(Options{Test: kind, Labels: record.Labels{Series: "s"}}.forMachine())
			f, err := machine.Read("day", logOf(day), layout)
			if err != nil {
				t.Fatalf("%s %d: %v", kind, seed, err)
			}
			partAt := func(seconds float64) int {
				row, _ := slices.BinarySearch(day.Channels[0].Times, seconds)
				return slices.IndexFunc(f.Specimens, func(s *machine.Specimen) bool { return row+2 <= s.LastLine })
			}
			last := -1
			for _, l := range day.Loadings {
				if l.Verdict != specimen.Include && l.Verdict != specimen.Runout {
					continue
				}
				// A cut in the slack or the pretension takes nothing from the test.
				part := partAt(l.To - 0.5)
				if specimens++; partAt(l.From+0.5*(l.To-l.From)) != part {
					cut++
					t.Logf("%s %d %v: cut %v", kind, seed, day.Traits, l.Traits)
				} else if part == last {
					joined++
					t.Logf("%s %d %v: joined %v", kind, seed, day.Traits, l.Traits)
				}
				last = part
			}
		}
		if cut > 0 || joined > specimens/20 {
			t.Errorf("%s: of %d specimens, %d were cut in two and %d joined to the one before", kind, specimens, cut, joined)
		}
	}
}
