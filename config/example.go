package config

import (
	"embed"
	"fmt"

	"rigd/analysis/spelling"
)

//go:embed examples/*.toml
var exampleFiles embed.FS

// A StudyExample describes a ready study file.
type StudyExample struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// NeedsDemo marks one that reads the series that the demo records.
	NeedsDemo bool `json:"needs_demo"`
}

// Examples lists the ready study files.
func Examples() []StudyExample {
	return []StudyExample{
		{Name: "reliability", Summary: "limit states as formulas, with a correlation, a sweep and a solve"},
		{Name: "intervals", Summary: "the interval index of a formula, from bounds alone"},
		{Name: "bootstrap", Summary: "a failure probability from a small sample of loads"},
		{Name: "plug", Summary: "an inflatable plug in a pipe, on the published data"},
		{Name: "plug-demo", Summary: "the plug, on the demo's stored series", NeedsDemo: true},
		{Name: "beam", Summary: "an inflated cantilever against wrinkling"},
		{Name: "beam-demo", Summary: "the beam, with the demo's stored series", NeedsDemo: true},
		{Name: "pipe", Summary: "deflection and buckling of a buried steel pipe"},
		{Name: "cladding", Summary: "the share of a blast wall's sheets that is lost"},
	}
}

// Example returns the text of a ready study file.
func Example(name string) ([]byte, error) {
	var names []string
	for _, e := range Examples() {
		if names = append(names, e.Name); e.Name == name {
			return exampleFiles.ReadFile("examples/" + name + ".toml")
		}
	}
	return nil, fmt.Errorf("unknown example %q%s", name, spelling.Suggest(name, names))
}
