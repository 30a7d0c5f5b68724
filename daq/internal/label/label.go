// Package label turns the names in a run's record into words for pages and reports.
package label

import (
	"cmp"
	"strings"

	"rigd/daq/procedure"
)

// spelt are the names, other than those of results, that need more than spaces for underscores.
var spelt = map[string]string{
	"pre_trigger": "pre-trigger", "anova": "ANOVA", "pooled-sd": "pooled SD", "pooled-cv": "pooled CV",
	"hanson-koopmans": "Hanson-Koopmans", "woodward-frawley": "Woodward-Frawley",
	"weibull-handbook": "Weibull, handbook", "weibull-tabulated": "Weibull, tabulated",
	"en1990": "EN 1990", "en1990-lognormal": "EN 1990, lognormal",
}

// Words gives a name such as "peak_force" as it stands in a sentence.
func Words(name string) string {
	for _, kind := range procedure.Kinds() {
		if result, _ := kind.Result(name); result.Label != "" {
			return strings.ToLower(result.Label[:1]) + result.Label[1:]
		}
	}
	return cmp.Or(spelt[name], strings.ReplaceAll(name, "_", " "))
}

// Of gives a name as a heading.
func Of(name string) string { return Capital(Words(name)) }

// Capital starts a text with a capital. It leaves other letters than ASCII alone, since a capital μ is no μ.
func Capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' || strings.HasPrefix(text, "rigd") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}
