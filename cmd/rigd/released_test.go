package main

import (
	"encoding/json"
	"flag"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rigd/config"
)

var snapshot = flag.String("snapshot", "", "write today's commands, flags and routes to this file")

// offered lists the flags of each command, and the parameters of each route.
func offered(t *testing.T) map[string][]string {
	all := map[string][]string{}
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		var flags []string
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if flags = append(flags, "--"+f.Name+"="+f.Value.Type()); f.Shorthand != "" {
				flags = append(flags, "-"+f.Shorthand+"="+f.Name)
			}
		})
		all[cmd.CommandPath()] = flags
		for _, sub := range cmd.Commands() {
			walk(sub)
		}
	}
	walk(newApp(nil, nil, nil).rootCommand())

	lab := config.DefaultLab()
	lab.Data, lab.Listen = t.TempDir(), "127.0.0.1:0"
	d, err := startDaemon(t.Context(), lab, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	resp, err := http.Get(d.url + "/api/v1/openapi.json")
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	var description struct {
		Paths map[string]map[string]struct{ Parameters []struct{ Name, In string } }
	}
	if err := json.NewDecoder(resp.Body).Decode(&description); err != nil {
		t.Fatal(err)
	}
	for path, methods := range description.Paths {
		for method, operation := range methods {
			var names []string
			for _, p := range operation.Parameters {
				if p.In == "query" {
					names = append(names, p.Name)
				}
			}
			all[strings.ToUpper(method)+" "+path] = names
		}
	}
	return all
}

func TestNoReleasedCommandFlagOrRouteIsLost(t *testing.T) {
	now := offered(t)
	if *snapshot != "" {
		var text strings.Builder
		for _, name := range slices.Sorted(maps.Keys(now)) {
			text.WriteString(strings.Join(append([]string{name + ":"}, now[name]...), " ") + "\n")
		}
		if err := os.WriteFile(*snapshot, []byte(text.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	releases, _ := filepath.Glob("../../.ci/released/*.txt") // the pattern is sound
	if len(releases) == 0 {
		t.Fatal("there is no snapshot of a release")
	}
	for _, release := range releases {
		text, err := os.ReadFile(release)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			name, options, _ := strings.Cut(line, ":")
			has, ok := now[name]
			if !ok {
				t.Errorf("%s has %q, which is gone", filepath.Base(release), name)
			}
			for option := range strings.FieldsSeq(options) {
				if ok && !slices.Contains(has, option) {
					t.Errorf("in %s, %q takes %s, which is gone", filepath.Base(release), name, option)
				}
			}
		}
	}
}
