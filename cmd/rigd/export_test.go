package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rigd/daq/record"
)

// A run's id is not known beforehand, which a script cannot cope with.
func TestExportOfAnImportedRun(t *testing.T) {
	const file = "Load (kN);Time (ms)\r\n0;500\r\n1,5;1000\r\n3;1500\r\n0;2000\r\n"
	dir := t.TempDir()
	rigd := func(stdin string, args ...string) string {
		var stdout, stderr strings.Builder
		if code := run(t.Context(), append(args, "--data", dir), strings.NewReader(stdin), &stdout, &stderr); code != 0 {
			t.Fatalf("%q exits with %d: %s", args, code, &stderr)
		}
		return stdout.String()
	}
	var runs []record.Run
	if err := json.Unmarshal([]byte(rigd(file, "import", "-", "--test", "tensile", "--series", "s", "--json")), &runs); err != nil {
		t.Fatal(err)
	}
	id := runs[0].ID
	if got := rigd("", "export", id, "--format", "csv"); got != "time (s),force (N)\n0,0\n0.5,1500\n1,3000\n1.5,0\n" {
		t.Errorf("the curve is\n%s", got)
	}
	if got := rigd("", "export", id, "--raw"); !strings.Contains(got, "force_raw\n0,0,0\n0.5,1500,1.5\n") {
		t.Errorf("the raw curve is\n%s", got)
	}
	path := filepath.Join(dir, "original.csv")
	rigd("", "export", id, "--original", "-o", path)
	if got, err := os.ReadFile(path); err != nil || string(got) != file {
		t.Errorf("the original is %q, %v", got, err)
	}
}
