// Package config reads lab and study files into checked, typed values. Every
// error names the file and the line.
package config

import (
	_ "embed" // for the sample
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
	"unicode/utf8"

	"rigd/analysis/method"
)

// A Lab is a lab file. Its paths are resolved against the file's folder.
type Lab struct {
	Data   string
	Listen string
	// Bench names this computer on its runs. Empty means the host's name.
	Bench       string
	Letterhead  Letterhead
	Access      Access
	Users       []User
	Influx      *Influx // nil without [influx]
	Buffer      Buffer
	Instruments []Instrument
	Rigs        []Rig
	Watches     []Watch
	// Methods are the lab's own. AllMethods has the built-in ones too.
	Methods []method.Method
	// Units holds the keys of [units].
	Units map[string]string

	doc    *document
	file   string // empty unless it was read from a file
	asRead *Lab   // before any flag replaced a setting
}

// A Buffer bounds the rolling record of idle channels.
type Buffer struct {
	Length time.Duration
	Bytes  int // for all rigs together
}

// DefaultLab returns the settings that hold without a lab file.
func DefaultLab() *Lab {
	return &Lab{
		Data:   "rigd-data",
		Listen: "127.0.0.1:8750",
		Buffer: Buffer{Length: 30 * time.Minute, Bytes: 16 << 20},
		doc:    &document{name: "lab file"},
	}
}

// LoadLab reads and checks a lab file.
func LoadLab(path string) (*Lab, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseLabFile(path, data)
}

// ParseLab checks the contents of the lab file at path. The names of specimen
// keys and rules belong to each kind of test, and are checked by package daq.
func ParseLab(path string, data []byte) (*Lab, error) {
	t, err := parseDocument(path, data)
	if err != nil {
		return nil, err
	}
	lab := DefaultLab()
	lab.doc = t.doc
	lab.Data = t.file("data", lab.Data)
	lab.Bench = t.text("bench", "")
	lab.Letterhead = readLetterhead(t.table("lab"))
	lab.Access = readAccess(t.table("access"))
	lab.Users = readUsers(t.table("users"))
	if err := lab.SetListen(t.text("listen", lab.Listen)); err != nil {
		t.fail("listen", "listen: %v", err)
	}
	if lab.Access.ViewerToken.IsSet() && !lab.HasTokens() {
		t.fail("access", "a viewer token needs a full token beside it; add token_env or token_file")
	}
	if t.has("influx") {
		lab.Influx = readInflux(t.table("influx"))
	}
	buffer := t.table("buffer")
	lab.Buffer.Length = buffer.duration("length", lab.Buffer.Length)
	lab.Buffer.Bytes = buffer.integer("megabytes", lab.Buffer.Bytes>>20, 1, 2000) << 20
	buffer.done()
	lab.Instruments = readInstruments(t.table("instruments"))
	lab.Units = readUnits(t.table("units"))
	if t.has("methods") {
		lab.Methods = readMethods(t.table("methods"), builtInMethods())
	}
	lab.Rigs = readRigs(t.table("rigs"), lab)
	for _, w := range t.tables("watch") {
		lab.Watches = append(lab.Watches, readWatch(w, lab))
	}
	t.done()
	if err := t.doc.err(); err != nil {
		return nil, err
	}
	lab.asRead = new(*lab)
	return lab, nil
}

// Errorf makes an error that names the lab file's line for a path of keys.
func (l *Lab) Errorf(keys []string, format string, args ...any) error {
	return l.doc.errorAt(keys, format, args...)
}

// SetListen sets the address to serve on, if it is safe with the lab's Access.
func (l *Lab) SetListen(address string) error {
	if _, port, err := net.SplitHostPort(address); err != nil || !isPort(port) {
		return fmt.Errorf(`%q must be an address and a port, as in "127.0.0.1:8750"`, address)
	}
	if !IsLoopback(address) && !l.HasTokens() {
		return fmt.Errorf("other computers can reach %s, so it needs a token; add [access] with token_env or token_file", address)
	}
	l.Listen = address
	return nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

//go:embed lab.toml
var sampleLab string

// SampleLab returns a commented lab file to start from.
func SampleLab() string { return sampleLab }

// file reads a path, which counts from the document's folder.
func (t *table) file(key, fallback string) string {
	path := t.text(key, fallback)
	if t.values[key] == "" {
		t.fail(key, "%q is empty; give a path", key)
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(t.doc.name), path)
}

func (t *table) duration(key string, fallback time.Duration) time.Duration {
	const century = 100 * 365 * 86400
	seconds := t.positive(key, "s", fallback.Seconds())
	if seconds > century {
		t.fail(key, "%q is longer than a century", key)
		return fallback
	}
	return time.Duration(seconds*1e9 + 0.5)
}

var nameLetters = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]*$`)

// plainName checks the length apart, since a counted repeat in the pattern would cost megabytes.
func plainName(name string) bool {
	return nameLetters.MatchString(name) && utf8.RuneCountInString(name) <= 64
}

// names returns the table's keys, which name rigs, instruments or channels.
// They appear in URLs and as InfluxDB tags and fields, so they are kept plain.
func (t *table) names(what string) []string {
	var out []string
	for _, name := range t.keys() {
		if !plainName(name) {
			t.fail(name, "the %s name %q may hold only letters, digits, - and _, and at most 64", what, name)
			continue
		}
		out = append(out, name)
	}
	return out
}
