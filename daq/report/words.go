package report

import (
	"maps"
	"slices"
	"strings"
	"time"

	"rigd/analysis/units"
)

func figure(v float64, unit string) string { return strings.TrimSpace(units.Format(v, 5) + " " + unit) }

// readable gives a result in the unit that engineers state it in: a stress is stored in kPa.
func readable(result string, q units.Quantity) units.Quantity {
	if result == "stress" && q.Unit == "kPa" {
		return units.Quantity{Value: q.Value / 1000, Unit: "MPa"}
	}
	return q
}

func percent(share float64) string { return units.Format(100*share, 3) + "%" }

func stamp(t time.Time) string { return t.Local().Format("2006-01-02 15:04 MST") }

// words turns a name such as "peak_force" into "peak force".
func words(name string) string {
	if rest, ok := strings.CutPrefix(name, "mu_"); ok {
		return rest + " μ"
	}
	return strings.ReplaceAll(name, "_", " ")
}

// capital leaves other letters than ASCII alone, since a capital μ is no μ.
func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' || strings.HasPrefix(text, "rigd") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

func sentence(text string) string { return capital(strings.TrimSuffix(text, ".")) + "." }

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

func listed(quantities map[string]units.Quantity) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(quantities)) {
		parts = append(parts, words(name)+" "+quantities[name].String())
	}
	return strings.Join(parts, ", ")
}

// distinct lists the different texts that some items have, in order of appearance.
func distinct[T any](items []T, text func(*T) string) (all []string) {
	seen := map[string]bool{"": true}
	for i := range items {
		if s := text(&items[i]); !seen[s] {
			seen[s], all = true, append(all, s)
		}
	}
	return all
}
