package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/BurntSushi/toml"
)

func editorOf(t *testing.T, text string) *Editor {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.toml")
	if err := os.WriteFile(path, []byte(text), 0o640); err != nil {
		t.Fatal(err)
	}
	e, err := EditLab(path)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestEditsKeepCommentsAndOrder(t *testing.T) {
	// An edit is "path=value" or "-path".
	for _, c := range [][3]string{
		{"[a]\nx = 1   # one\n# two\ny = 2\n", "a.x=5", "[a]\nx = 5   # one\n# two\ny = 2\n"},
		{"[a]\nx = 1 # one\n\n# b\n[b]\n", "a.y=2", "[a]\nx = 1 # one\ny = 2\n\n# b\n[b]\n"},
		{"[a] # empty", "a.y=2", "[a] # empty\ny = 2"},
		{"[a]\ns = { w = 1 } # c\n", "a.s.h=2", "[a]\ns = { w = 1, h = 2 } # c\n"},
		{"[a]\ns = {}\n", "a.s.h=2", "[a]\ns = { h = 2 }\n"},
		{"[a]\ns.w = 1\nt = 0\n", "a.s.h=2", "[a]\ns.w = 1\ns.h = 2\nt = 0\n"},
		{"[a]\nt = 0\n[a.c.f]\nx = 1\n", "a.c.d={ x = 2 }", "[a]\nt = 0\nc.d = { x = 2 }\n[a.c.f]\nx = 1\n"},
		{"a.b.x = 1\nz = 0\n", "a.b.y=2", "a.b.x = 1\na.b.y = 2\nz = 0\n"},
		{"[a]\nx = '''\n[b]\ny = 1'''\n", "a.y=2", "[a]\nx = '''\n[b]\ny = 1'''\ny = 2\n"},
		{"[\"prüf\"]\nx = [\n 1, # c\n]\n", "prüf.größe=2", "[\"prüf\"]\nx = [\n 1, # c\n]\n\"größe\" = 2\n"},
		{"s = { a = 1, b = 2, c = 3 }", "-s.a", "s = { b = 2, c = 3 }"},
		{"s = { a = 1, b = \"},\" }", "-s.b", "s = { a = 1 }"},
		{"s = { a.x = 1, b = 2, a.y = 3 }", "-s.a", "s = { b = 2 }"},
		{"x = 1\n\n[a]\n  y = 2 # gone\n\n[a.c]\nz = 1\n\n[ab]\n", "-a", "x = 1\n\n[ab]\n"},
		{"# about a\n[a]\n# kept\ny = 2\n[b]\n[a.c]\n", "-a", "# about a\n# kept\n[b]\n"},
		{"[a]\ny = 2\n", "-a.z", "[a]\ny = 2\n"},
	} {
		e := editorOf(t, c[0])
		if path, value, isSet := strings.Cut(c[1], "="); isSet {
			e.Set(value, strings.Split(path, ".")...)
		} else {
			e.Remove(strings.Split(path[1:], ".")...)
		}
		if e.err != nil || e.text != c[2] {
			t.Errorf("%q with %s gives %q and %v, want %q", c[0], c[1], e.text, e.err, c[2])
		}
	}
}

func TestAnEditReachesNoOtherKey(t *testing.T) {
	for i, edit := range []func(*Editor){
		func(e *Editor) { e.Append("[rigs.b]\n[access]", "rigs", "b") },
		func(e *Editor) { e.Append("token_env = 'A'\n[rigs.b]", "rigs", "b") },
		func(e *Editor) { e.Set("1\n[influx]\nurl = 'http://127.0.0.1'", "rigs", "a", "x") },
		func(e *Editor) { e.Append("[rigs.a]", "rigs", "a") },
	} {
		e := editorOf(t, "[rigs.a]\nx = 0\n")
		if edit(e); e.err == nil {
			t.Errorf("edit %d gives %q", i, e.text)
		}
	}
}

func TestTextsAndNumbersAreWrittenAsTOML(t *testing.T) {
	want := map[string]any{"a.b": "C:\\x \"y\"\n\x7f é", "n": -4.7e-9, "whole": 3.0}
	text := KeyText("a.b") + " = " + ValueText(want["a.b"].(string)) + "\nn = " + ValueText(-4.7e-9) + "\nwhole = " + ValueText(3.0)
	var got map[string]any
	if _, err := toml.Decode(text, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s gives %v and %v", text, got, err)
	}
}

func TestSavingKeepsTheEarlierFileAndNoticesAnEdit(t *testing.T) {
	const notepad = "\xef\xbb\xbf# Grüße\r\nbench = 'a'\r\n"
	now := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	e := editorOf(t, notepad)
	e.Set(`"b"`, "bench")
	holds := func(path, want string) {
		t.Helper()
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s holds %q, want %q: %v", path, got, want, err)
		}
	}
	earlier, err := e.Save(now)
	if err != nil || filepath.Base(earlier) != "lab.toml.20300102-030405.bak" {
		t.Fatal(earlier, err)
	}
	holds(earlier, notepad)
	holds(e.path, "# Grüße\r\nbench = \"b\"\r\n")

	e.Set(`"c"`, "bench")
	if _, err := e.Save(now); !errors.Is(err, ErrEditedMeanwhile) {
		t.Errorf("over a newer file: %v", err)
	}
	if e, err = EditLab(e.path); err != nil {
		t.Fatal(err)
	}
	e.Set("1", "bench")
	if _, err := e.Save(now); err == nil {
		t.Error("an invalid file was saved")
	}
	e.Set(`"c"`, "bench")
	if err := os.Chmod(e.path, 0o440); err != nil {
		t.Fatal(err)
	}
	if _, err := e.Save(now); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("over a read-only file: %v", err)
	}
	holds(earlier, notepad)
	holds(e.path, "# Grüße\r\nbench = \"b\"\r\n")
	if left, _ := filepath.Glob(e.path + "*"); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
}
