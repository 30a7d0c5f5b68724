package reliability

import (
	"fmt"
	"slices"
)

// choose returns the most precise estimate that no other clearly exceeds. Each
// method errs by missing a way to fail, so of two that disagree the higher is
// the one to believe. It warns if they do.
func choose(estimates []Estimate) (best Estimate, warnings []string) {
	// An estimate with a larger CoV rests on a few failures, and is too skewed to overrule another.
	const trustedCoV = 0.3
	overrules := func(e, f Estimate) bool { return e.exceeds(f) && (e.CoV < trustedCoV || f.Bound) }
	found := false
	for _, e := range estimates {
		if slices.ContainsFunc(estimates, func(f Estimate) bool { return overrules(f, e) }) {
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
		if overrules(best, e) && !e.Bound {
			warnings = append(warnings, fmt.Sprintf("the methods disagree: %s gives %.3g and %s %.3g; the higher is reported, since a method errs by missing a way to fail",
				best.Method.title(), best.PF, e.Method.title(), e.PF))
		}
	}
	return best, warnings
}

func (m Method) title() string {
	return map[Method]string{MonteCarlo: "Monte Carlo", Importance: "importance sampling", Subset: "subset simulation"}[m]
}
