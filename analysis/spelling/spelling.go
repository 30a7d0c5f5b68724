// Package spelling finds the name that a user probably meant.
package spelling

import (
	"fmt"
	"slices"
	"strings"
)

// Suggest returns the end of an error message about an unknown name: either
// `; did you mean "baud"?` or a list of the choices. With no choices it is "".
func Suggest(name string, choices []string) string {
	choices = slices.Compact(slices.Sorted(slices.Values(choices)))
	if len(choices) == 0 {
		return ""
	}
	const longest, listed = 64, 40 // room for every key of the largest table in a lab file
	if typed := []rune(strings.ToLower(name)); len(typed) <= longest {
		best, least := "", max(1, len(typed)/3)+1
		for _, c := range choices {
			if d := distance(typed, []rune(strings.ToLower(c))); d < least {
				best, least = c, d
			}
		}
		if best != "" {
			return fmt.Sprintf("; did you mean %q?", best)
		}
	}
	if len(choices) > listed {
		choices = append(choices[:listed], "...")
	}
	return "; the choices are " + strings.Join(choices, ", ")
}

// distance is the optimal string alignment distance: the number of letters
// added, removed, changed or swapped with a neighbour.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			change := 1
			if a[i-1] == b[j-1] {
				change = 0
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, d[i-1][j-1]+change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
