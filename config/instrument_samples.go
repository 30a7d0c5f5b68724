package config

import (
	"embed"
	"strings"
)

//go:embed instruments/*.toml
var instrumentSamples embed.FS

// InstrumentSamples returns a commented block of a lab file for each driver and
// preset, by its name. The first line of each says what it is for.
func InstrumentSamples() map[string]string {
	out := map[string]string{}
	entries, _ := instrumentSamples.ReadDir("instruments") // embedded, so it cannot fail
	for _, e := range entries {
		text, _ := instrumentSamples.ReadFile("instruments/" + e.Name())
		out[strings.TrimSuffix(e.Name(), ".toml")] = string(text)
	}
	return out
}
