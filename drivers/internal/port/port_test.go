//go:build unix

package port

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rigd/drivers/internal/drivertest"
)

var usual = Settings{Baud: 9600, Framing: "8N1"}

func opened(t *testing.T, before string) (name string, device *os.File, c Conn) {
	name = filepath.Join(t.TempDir(), "port")
	device = drivertest.Pty(t, name)
	if _, err := device.WriteString(before); err != nil {
		t.Fatal(err)
	}
	c, err := Open(t.Context(), name, usual)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return name, device, c
}

func wantByte(t *testing.T, device *os.File, c Conn) {
	t.Helper()
	if _, err := device.WriteString("!"); err != nil {
		t.Fatal(err)
	}
	got := make([]byte, 100)
	if n, err := c.Read(got, time.Minute); err != nil || string(got[:n]) != "!" {
		t.Fatalf("read %q, %v", got[:n], err)
	}
}

func TestOldInputIsThrownAway(t *testing.T) {
	_, device, c := opened(t, "99.1\r\n9")
	if n, err := c.Read(make([]byte, 100), time.Millisecond); n != 0 || err != nil {
		t.Fatalf("read %d bytes, %v", n, err)
	}
	wantByte(t, device, c)
}

func TestSecondOpenIsRefusedEvenToRoot(t *testing.T) {
	name, device, c := opened(t, "")
	_, err := Open(t.Context(), name, usual)
	if problem, remedy := Explain(name, err); !strings.HasSuffix(problem, "is busy") || !strings.Contains(remedy, "close the program") {
		t.Fatalf("%v gives %q and %q", err, problem, remedy)
	}
	wantByte(t, device, c)
}

func TestHighDescriptors(t *testing.T) {
	folder := t.TempDir()
	for range 1100 {
		f, err := os.Open(folder)
		if err != nil {
			t.Skip("this process may not hold so many descriptors:", err)
		}
		defer f.Close()
	}
	_, device, c := opened(t, "")
	if n, err := c.Read(make([]byte, 1), time.Millisecond); n != 0 || err != nil {
		t.Fatalf("read %d bytes, %v", n, err)
	}
	wantByte(t, device, c)
}

func TestWritesThatNobodyReadsDoNotBlock(t *testing.T) {
	_, device, c := opened(t, "")
	for range 1000 {
		if err := c.Write(make([]byte, 1000)); err != nil {
			t.Fatal(err)
		}
	}
	wantByte(t, device, c)
}

func TestMovedAndGone(t *testing.T) {
	name, device, c := opened(t, "")
	if c.Moved() {
		t.Error("moved at once")
	}
	if drivertest.Pty(t, name); !c.Moved() {
		t.Error("not moved, though the name leads to another terminal")
	}
	if err := device.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := c.Read(make([]byte, 1), time.Minute); err == nil {
		t.Error("a closed terminal reads without an error")
	}
}

func TestExplain(t *testing.T) {
	folder := t.TempDir()
	file := filepath.Join(folder, "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{folder: "not a serial port", file: "not a serial port", file + "2": "does not exist"} {
		_, err := Open(t.Context(), name, usual)
		if problem, remedy := Explain(name, err); !strings.HasSuffix(problem, want) || !strings.Contains(remedy, "rigd ports") {
			t.Errorf("%s: %q, %q", name, problem, remedy)
		}
	}
	// Root is denied nothing, so this error cannot be provoked everywhere.
	if problem, remedy := Explain(file, fs.ErrPermission); !strings.Contains(problem, "denied") || !strings.Contains(remedy, "usermod -aG") {
		t.Errorf("%q, %q", problem, remedy)
	}
}
