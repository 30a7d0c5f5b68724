//go:build linux

package main

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

// bomb is a small workbook whose sheet unpacks to 300 MB.
func bomb(f folder) string {
	var packed bytes.Buffer
	book := zip.NewWriter(&packed)
	book.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for name, megabytes := range map[string]int{"[Content_Types].xml": 0, "xl/workbook.xml": 0, "xl/worksheets/sheet1.xml": 300} {
		part, err := book.Create(name)
		for chunk := make([]byte, 1<<20); err == nil && megabytes > 0; megabytes-- {
			_, err = part.Write(chunk)
		}
		f.must(err)
	}
	f.must(book.Close())
	return packed.String()
}

func TestInputPastALimitIsRefusedInLittleMemory(t *testing.T) {
	t.Parallel()
	f := newFolder(t, "")
	study := "kind = 'reliability'\n[variables]\nx = { dist = 'normal', mean = 1, sd = 1 }\n[limit_states]\n"
	f.write("deep.toml", study+"g = '"+strings.Repeat("(", 5000)+"x"+strings.Repeat(")", 5000)+"'")
	f.write("plain.toml", study+"g = 'x'")
	f.write("line.csv", "time (s),force (N)\n"+strings.Repeat("1", 20<<20))
	f.write("bomb.xlsx", bomb(f))
	f.write("huge", "time (s),force (N)\n")
	f.must(os.Truncate(f.path("huge"), 20<<30))
	const importing = "import --test tensile --series s "
	for command, want := range map[string]string{
		"check -c huge": "1 MiB", "study huge": "1 MiB", "study deep.toml": "deep", "study plain.toml --samples 1e15": "10000000000",
		"basis huge": "256 MB", "basis line.csv": "1 MB", "basis bomb.xlsx": "256 MB",
		importing + "huge": "256 MB", importing + "line.csv": "1 MB", importing + "bomb.xlsx": "256 MB",
	} {

		p := f.start(nil, strings.Fields(command)...)
		if code := p.wait(); code != 1 && code != 2 {
			t.Errorf("%s: exit %d", command, code)
		}
		f.expect(p.stderr.String(), want)
		var own syscall.Rusage // Linux starts a child's peak at its parent's
		f.must(syscall.Getrusage(syscall.RUSAGE_SELF, &own))
		if peak := p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss; peak > max(400<<10, own.Maxrss) {
			t.Errorf("%s took %d MB", command, peak>>10)
		}
	}
	if _, err := os.Stat(f.path("rigd-data")); err == nil {
		t.Error("refused files left a data folder behind")
	}
}
