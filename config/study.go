package config

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
)

// A Study is a study file. The names of a design's variables, the parameters of
// each distribution and the formulas are checked by package daq/study.
type Study struct {
	Kind  string
	Title string
	// Method, Samples and Seed are the file's; a caller may change them. No
	// Samples leaves the number to the method.
	Method  string
	Samples int64
	Seed    uint64

	Variables    []Variable
	Correlations []Correlation
	LimitStates  []LimitState
	// Loads, if any, are a small sample of loads, which calls for a Bootstrap.
	Loads     []Variable
	Bootstrap Bootstrap
	Sweeps    []Sweep
	Solve     *Solve
	// Target is nil unless the study gives one. A structure needs it.
	Target *Target

	doc *document
}

// A Correlation joins two variables.
type Correlation struct {
	Between [2]string
	Rho     float64
}

// A LimitState is a formula that is below zero at failure.
type LimitState struct{ Name, Formula string }

// A Bootstrap holds the settings of the nested bootstrap.
type Bootstrap struct {
	Draws, Resamples       int
	Confidence, Percentile float64
}

// Limits on a study.
const (
	maxVariables   = 500
	maxLimitStates = 50
	// MinSamples and MaxSamples bound a study's Samples.
	MinSamples = 100
	MaxSamples = 10_000_000_000
)

// StudyMethods lists the names that a study's Method takes.
func StudyMethods() []string {
	return []string{"auto", "form", "sorm", "mc", "importance", "subset", "pem"}
}

// LoadStudy reads and checks a study file.
func LoadStudy(path string) (*Study, error) {
	data, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no study file %s; \"rigd example\" prints one to start from", path)
	} else if err != nil {
		return nil, err
	}
	return ParseStudy(path, data)
}

// ParseStudy checks the contents of a study file. It opens no other file. The
// path is for messages, and for the folder from which the study's own paths count.
func ParseStudy(path string, data []byte) (*Study, error) {
	t, err := parseDocument(path, data)
	if err != nil {
		return nil, err
	}
	s := &Study{
		Kind:    t.choice("kind", "reliability", "reliability", "plug", "beam", "pipe", "cladding"),
		Title:   t.text("title", ""),
		Method:  t.choice("method", "auto", StudyMethods()...),
		Samples: t.count("samples", 0, MinSamples, MaxSamples),
		Seed:    uint64(t.count("seed", 1, 0, math.MaxInt64)),
		doc:     t.doc,
	}
	if kind, ok := t.values["kind"]; ok && kind != s.Kind {
		return nil, t.doc.err() // the rest would be judged as the wrong kind
	}
	s.Variables = readVariables(t.table("variables"), readVariable)
	s.Loads = readVariables(t.table("loads"), readLoad)
	if len(s.Variables) == 0 && len(t.doc.errs) == 0 {
		t.fail("variables", `the study has no [variables]; "rigd example %s" prints a study to start from`, s.Kind)
	}
	for _, c := range t.tables("correlation") {
		s.readCorrelation(c)
	}
	s.readLimitStates(t)
	s.readBootstrap(t)
	s.readSweeps(t)
	if t.has("solve") {
		s.Solve = readSolve(t.table("solve"))
	}
	s.readTarget(t)
	t.done()
	if err := t.doc.err(); err != nil {
		return nil, err
	}
	return s, nil
}

// Errorf makes an error that names the study file's line for a path of keys.
func (s *Study) Errorf(keys []string, format string, args ...any) error {
	return s.doc.errorAt(keys, format, args...)
}

// UsesSeries reports whether the study needs stored runs.
func (s *Study) UsesSeries() bool {
	return slices.ContainsFunc(slices.Concat(s.Variables, s.Loads), func(v Variable) bool {
		return slices.ContainsFunc(v.Data, func(d Data) bool { return d.Series != "" })
	})
}

// count reads a whole number, which may be written as 1e6.
func (t *table) count(key string, fallback, lo, hi int64) int64 {
	v, ok := t.get(key)
	if !ok {
		return fallback
	}
	if f, ok := v.(float64); ok && f == math.Trunc(f) && math.Abs(f) < 1e18 {
		v = int64(f)
	}
	n, ok := v.(int64)
	if !ok || n < lo || n > hi {
		t.fail(key, "%q must be a whole number from %d to %d, without quotes", key, lo, hi)
		return fallback
	}
	return n
}

// share reads a number strictly between lo and 1, such as 0.95 or "95 %".
func (t *table) share(key string, fallback, lo float64) float64 {
	q, ok := t.quantity(key)
	if !ok {
		return fallback
	}
	v, err := q.In("")
	if err != nil || v <= lo || v >= 1 {
		t.fail(key, "%q is %s; it must be above %g and below 1", key, q, lo)
		return fallback
	}
	return v
}

func (s *Study) readCorrelation(t *table) {
	defer t.done()
	t.require("rho", "0.2")
	c := Correlation{Rho: t.number("rho", 0)}
	if math.Abs(c.Rho) >= 1 {
		t.fail("rho", "impossible correlation: rho is %g, and must lie strictly between -1 and 1; for a perfect correlation, use one variable", c.Rho)
	}
	between := t.texts("between")
	if len(between) != 2 || between[0] == between[1] {
		t.fail("between", `a correlation names two different variables, as in between = ["a", "b"]`)
		return
	}
	c.Between = [2]string(between)
	if slices.ContainsFunc(s.Correlations, func(d Correlation) bool {
		return d.Between == c.Between || d.Between == [2]string{between[1], between[0]}
	}) {
		t.fail("between", "the correlation of %s and %s is given twice", between[0], between[1])
	}
	s.Correlations = append(s.Correlations, c)
}

func (s *Study) readLimitStates(top *table) {
	t := top.table("limit_states")
	switch n := len(t.values); {
	case s.Kind != "reliability" && n > 0:
		t.fail("", `a %s study has limit states of its own; for formulas, use kind = "reliability"`, s.Kind)
	case s.Kind == "reliability" && n == 0:
		t.fail("", `the study has no [limit_states], such as fabric = "R - S"`)
	case n > maxLimitStates:
		t.fail("", "there are %d limit states; the limit is %d", n, maxLimitStates)
	default:
		for _, name := range t.keys() {
			s.LimitStates = append(s.LimitStates, LimitState{name, typed(t, name, "", `a formula in quotes, such as "R - S"`)})
		}
	}
}

func (s *Study) readBootstrap(top *table) {
	t := top.table("bootstrap")
	defer t.done()
	s.Bootstrap = Bootstrap{
		Draws:      t.integer("draws", 500, 10, 100_000),
		Resamples:  t.integer("resamples", 1000, 100, 100_000),
		Confidence: t.share("confidence", 0.9, 0),
		Percentile: t.share("percentile", 0.9, 0),
	}
	if top.has("bootstrap") && !top.has("loads") {
		t.fail("", "[bootstrap] needs a sample of [loads], such as y = { values = [13.5, 14.0, 13.0] }")
	}
}
