package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"rigd/daq/store"
)

// An upgrade must not outdate an issued report, nor lose a structure.
func TestTheReportsAndStructuresOfFormat2Stand(t *testing.T) {
	t.Parallel()
	packed, err := os.ReadFile("../../daq/store/testdata/format-2.db.gz")
	if err != nil {
		t.Fatal(err)
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacker)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, store.FileName), data, 0o644); err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]string{"issued": "[{superseded } {current } {current }]", "structures": "[{ met}]"} {
		var stdout, stderr bytes.Buffer
		var got []struct{ State, Verdict string }
		code := run(t.Context(), []string{command, "--json", "--data", dir}, nil, &stdout, &stderr)
		if err := json.Unmarshal(stdout.Bytes(), &got); code != 0 || err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s gives %v, want %s; exit %d: %s", command, got, want, code, &stderr)
		}
	}
}
