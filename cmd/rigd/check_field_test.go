package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckSaysWhyALabFileIsOfNoUse(t *testing.T) {
	for text, want := range map[string]string{
		"": "defines nothing",
		// A comment in Shift JIS, two bytes of which pass for UTF-8.
		"# \x88\xf8\x92\xa3\x8e\x8e\x8c\xb1\x82\xcc\x90\xdd\x92\xe8\ndata = \"rigd-data\"\n": "line 1 is not UTF-8; check its text, and save the file as UTF-8",
	} {
		path := filepath.Join(t.TempDir(), "lab.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		if run(t.Context(), []string{"check", "-c", path}, nil, &out, &out); !strings.Contains(out.String(), want) {
			t.Errorf("%q: got %s", text, &out)
		}
	}
}
