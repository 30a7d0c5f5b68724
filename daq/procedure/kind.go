// Package procedure defines the kinds of test, and does two jobs for each. A Detector
// decides which samples to keep (the files live_*.go). Derive then judges the whole record
// on physical evidence (evidence_*.go), and works out its results. Live data, replayed data
// and imported files all pass through it. It has no clock, goroutine or I/O of its own.
package procedure

import (
	"fmt"
	"slices"

	"rigd/analysis/spelling"
	"rigd/daq/record"
)

// A Kind is the only definition of a kind of test. No other package knows one by its name.
type Kind struct {
	Name string
	Help string
	// Leads is the channel that starts a run and carries its marks: force or pressure.
	Leads string
	// Needs and Uses name the channels that it must have, and may have.
	Needs, Uses []string
	// Specimen, Rules and Choices are its settings. No name is in two of them.
	Specimen, Rules []Setting
	Choices         []Choice
	// Results are all that a run may have, the main one first.
	Results []Result
	// Counts are the ends after which a run enters its series.
	Counts []record.End
	// Fails are the ends that give no result, and still fail any limit on it.
	Fails []record.End
	// Flags are those that only some kinds raise. FlagWords knows the common ones too.
	Flags []Flag
	// Exclusions are the usual reasons for which a technician leaves a run out.
	Exclusions []string

	Analysis Analysis
	Plot     Plot

	// OutlastsRestart says that the specimen is still under test when rigd comes back.
	OutlastsRestart bool
	// Timeless says that no result depends on time, so a file needs no time column.
	Timeless bool
	// TakesWeights says that the technician may enter the force by hand.
	TakesWeights bool

	watch func(*rig) watcher
	judge func(*judgement)
	// compare looks at a run beside the others of its series, and may have a question.
	compare func(run *record.Run, peers []*record.Run) (observed, question string)
	// breaks says that the specimen fails at once, and leaves the sensor with no load.
	breaks bool
	// ignoresGauge says that the displacement is no evidence.
	ignoresGauge bool
}

// A Result is a figure that a kind of test gives.
type Result struct {
	Name, Unit, Help string
	// Label is its heading, where the name does not read well.
	Label string
	// LowerBound says that in a censored run the true value is higher.
	LowerBound bool
}

// An Analysis is what is made of a series when nothing else is asked for.
type Analysis struct {
	// Results are tried in order, and the first that any run has is used.
	Results []string
	// Missing says why the first of them is not there, as in "no run has a width".
	Missing string
	// Method is one of package basis.
	Method string
	// Alike lists, by result, the specimen keys or other results in which a series' runs
	// must agree for that result to be pooled. Those under "" hold for every result.
	Alike map[string][]string
	// LongTerm says that the design value is the load that is held for a duration.
	LongTerm bool
	// Interval says that a series is also judged by its interval reliability index.
	Interval bool
}

// A Plot says how the leading channel is drawn. With no field set, it is against time.
type Plot struct {
	// AgainstDisplacement is for a rig that has that channel.
	AgainstDisplacement bool
	// Steps draws a run's settled steps in place of its samples.
	Steps bool
	// LogTime is for a series whose times under load differ by powers of ten.
	LogTime bool
}

// definitions lists every kind of test.
var definitions = []func() Kind{tensileKind, frictionKind, beamKind, creepKind, tearKind, peelKind, burstKind, leakKind}

// Kinds returns every kind of test.
func Kinds() []Kind {
	all := make([]Kind, len(definitions))
	for i, define := range definitions {
		all[i] = define()
	}
	return all
}

// Names returns the name of every kind of test.
func Names() []string {
	var names []string
	for _, k := range Kinds() {
		names = append(names, k.Name)
	}
	return names
}

// Lookup returns the kind of test with that name.
func Lookup(test string) (Kind, error) {
	for _, define := range definitions {
		if k := define(); k.Name == test {
			return k, nil
		}
	}
	return Kind{}, &SettingError{"test", "", fmt.Sprintf("unknown kind of test %q%s", test, spelling.Suggest(test, Names()))}
}

// KindOf returns a stored run's kind of test. A kind that only a newer rigd
// knows is led by force, and has nothing else but its name.
func KindOf(test string) Kind {
	k, err := Lookup(test)
	if err != nil {
		return Kind{Name: test, Leads: record.Force}
	}
	return k
}

// Result returns the result of that name.
func (k Kind) Result(name string) (Result, bool) {
	i := slices.IndexFunc(k.Results, func(r Result) bool { return r.Name == name })
	if i < 0 {
		return Result{}, false
	}
	return k.Results[i], true
}

func (k Kind) reads(channel string) bool {
	return slices.Contains(k.Needs, channel) || slices.Contains(k.Uses, channel)
}
