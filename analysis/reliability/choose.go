package reliability

import (
	"fmt"
	"slices"
)

// choose returns the most precise estimate that no other clearly exceeds. Each
// method errs by missing a way to fail, so of two that disagree the higher is
// the one to believe. It warns if they do.
func choose(estimates []Estimate) (best Estimate, warnings []string) {
	// An estimate that rests on a few failures is too skewed to overrule another.
	disputes := func(e, f Estimate) bool { return e.exceeds(f) && (e.CoV < 0.3 || f.Bound) }
	found := false
	for _, e := range estimates {
		if slices.ContainsFunc(estimates, func(f Estimate) bool { return disputes(f, e) }) {
			continue
		}
		better := e.CoV < best.CoV
		if e.Bound && best.Bound {
			better = e.PF < best.PF
		} else if e.Bound || best.Bound {
			better = best.Bound && e.PF <= best.PF || e.Bound && e.PF < best.PF
		}
		if !found || better {
			best, found = e, true
		}
	}
	for _, e := range estimates {
		if disputes(best, e) && !e.Bound {
			warnings = append(warnings, fmt.Sprintf("the methods disagree: %s gives %.3g and %s %.3g; the higher is reported, since a method errs by missing a way to fail",
				best.Method.title(), best.PF, e.Method.title(), e.PF))
		}
	}
	return best, warnings
}

func (m Method) title() string {
	return map[Method]string{MonteCarlo: "Monte Carlo", Importance: "importance sampling", Subset: "subset simulation"}[m]
}
