package structure

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/daq/record"
	"rigd/daq/study"
)

// A use is what one run gives to a study.
type use struct {
	series    string
	specimens []study.Specimen
}

func usesOf(data study.Snapshot) (uses map[string]use, leftOut map[string]string) {
	uses, leftOut = map[string]use{}, map[string]string{}
	for _, variable := range slices.Sorted(maps.Keys(data)) {
		for _, m := range data[variable] {
			if m.Origin == nil {
				continue
			}
			for _, s := range m.Specimens {
				id := strings.TrimPrefix(s.Name, "run ")
				uses[id] = use{m.Origin.Series, append(uses[id].specimens, s)}
			}
			for _, out := range m.Origin.LeftOut {
				leftOut[out.Run] = out.Reason
			}
		}
	}
	return uses, leftOut
}

// explain says what differs between the data of two answers, and names those runs.
func explain(before, now study.Snapshot, sameVersion bool) (cause string, changed []string) {
	const mostNamed = 3
	old, wasOut := usesOf(before)
	uses, leftOut := usesOf(now)
	all := maps.Clone(old)
	maps.Copy(all, uses)
	var parts []string
	for _, id := range slices.Sorted(maps.Keys(all)) {
		was, had := old[id]
		is, has := uses[id]
		_, returned := wasOut[id]
		switch reason, isOut := leftOut[id]; {
		case !had && returned:
			parts = append(parts, fmt.Sprintf("run %s was included in %s", id, is.series))
		case !had:
			parts = append(parts, fmt.Sprintf("run %s was added to %s", id, is.series))
		case !has && isOut:
			parts = append(parts, fmt.Sprintf("run %s was excluded from %s (%s)", id, was.series, reason))
		case !has:
			parts = append(parts, fmt.Sprintf("run %s no longer counts in %s", id, was.series))
		case was.series != is.series || !slices.Equal(was.specimens, is.specimens):
			parts = append(parts, fmt.Sprintf("run %s of %s was amended", id, is.series))
		default:
			continue
		}
		changed = append(changed, id)
	}
	switch {
	case len(parts) == 0 && sameVersion:
		return "runs changed that do not count", nil
	case len(parts) == 0:
		return "rigd " + record.Version() + " worked it out again", nil
	case len(parts) > mostNamed:
		parts = append(parts[:mostNamed], fmt.Sprintf("and %d more", len(parts)-mostNamed))
	}
	return strings.Join(parts, "; "), changed
}

func revisionCause(r *Revision) string {
	text := fmt.Sprintf("revision %d was added", r.Number)
	if r.By != "" {
		text += " by " + r.By
	}
	return text
}
