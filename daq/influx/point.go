package influx

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"rigd/daq/record"
)

// A point is one line of a write.
type point struct {
	measurement string
	tags        map[string]string
	fields      map[string]any // string, bool, float64 or int64
	time        int64
}

// announcedField is in the points of runs whose bench appends its changes as
// entries and writes notices. A rigd with store format 1 does neither.
const announcedField = "record_announced"

// newRunPoint returns a run as a point of the measurement "run". original is the
// JSON that the run was read from, or nil.
func newRunPoint(run record.Run, original []byte) (point, error) {
	run.Pruned = false // a fact about one store, not about the run
	data, err := run.Encode(original)
	if err != nil {
		return point{}, err
	}
	p := point{
		measurement: "run", time: run.Started.UnixNano(),
		tags: map[string]string{"rig": storedName(run.Rig), "run": storedName(run.ID), "test": storedName(run.Test)},
		fields: map[string]any{
			"included": run.Included, "censored": run.Censored, "simulated": run.Simulated,
			"duration": run.Duration, "record_format": int64(recordFormat), announcedField: true,
		},
	}
	// Empty texts are written too: a field that is left out keeps its old value.
	for name, text := range map[string]string{
		"series": run.Series, "name": run.Name, "batch": run.Batch, "condition": run.Condition,
		"operator": run.Operator, "bench": run.Bench, "state": run.State, "end": string(run.End),
		"reason": run.Reason, "flags": strings.Join(run.Flags, ", "),
		"results": strings.Join(slices.Sorted(maps.Keys(run.Results)), " "),
	} {
		p.fields[name] = storedText(text)
	}
	for name, result := range run.Results {
		if isResultField(name) {
			p.fields[storedName(name)] = result.Value
		}
	}
	for name, text := range methodTexts(&run) {
		p.fields[storedName(name)] = storedText(text)
	}
	parts := 0
	for rest := string(data); rest != ""; {
		parts++
		p.fields[recordField(parts)], rest = cutText(rest)
	}
	p.fields["record_parts"] = int64(parts)
	return p, nil
}

// methodTexts returns what a run's point says of its method and its fields. What an
// amendment or an exclusion has taken away is there as an empty text.
func methodTexts(run *record.Run) map[string]string {
	texts := map[string]string{}
	hadMethod := run.Method != "" || len(run.Checks) > 0
	for _, change := range run.Audit {
		if was := change.Before; was != nil {
			hadMethod = hadMethod || was.Method != nil || was.Verdict != ""
			for name := range was.Fields {
				texts[fieldPrefix+name] = ""
			}
		}
	}
	for name, text := range run.Fields {
		texts[fieldPrefix+name] = text
	}
	if hadMethod {
		texts["method"], texts["verdict"], texts["departures"] = run.Method, run.Verdict, strings.Join(run.Departures, "; ")
	}
	return texts
}

var (
	escapeName = strings.NewReplacer(",", `\,`, "=", `\=`, " ", `\ `).Replace
	escapeText = strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace
)

// lineStart returns a line's measurement and tags. An empty tag cannot be written.
func lineStart(measurement string, tags map[string]string) string {
	for _, key := range slices.Sorted(maps.Keys(tags)) {
		if tags[key] != "" {
			measurement += "," + key + "=" + escapeName(tags[key])
		}
	}
	return measurement
}

// line encodes the point. The client's own encoder turns a newline into "\n".
func (p point) line() string {
	var b strings.Builder
	b.WriteString(lineStart(p.measurement, p.tags))
	separator := " "
	for _, name := range slices.Sorted(maps.Keys(p.fields)) {
		b.WriteString(separator + escapeName(name) + "=")
		separator = ","
		switch v := p.fields[name].(type) {
		case string:
			b.WriteString(`"` + escapeText(v) + `"`)
		case int64:
			fmt.Fprintf(&b, "%di", v)
		default:
			fmt.Fprint(&b, v)
		}
	}
	return b.String() + " " + strconv.FormatInt(p.time, 10)
}

// errForeign marks a point in the measurement "run" that rigd did not write.
var errForeign = errors.New("it holds no rigd record")

const resendRemedy = `run "rigd verify --resend" on the computer that recorded it`

// decodeRun reads a run's record from its point, and returns its JSON too.
func decodeRun(r row) (run record.Run, data []byte, err error) {
	format, ok := r.integer("record_format")
	if !ok {
		return run, nil, errForeign
	}
	if format > recordFormat {
		return run, nil, errors.New("a newer rigd wrote it; upgrade rigd on this computer")
	}
	parts, _ := r.integer("record_parts")
	for i := range parts {
		part := r.text(recordField(int(i + 1)))
		if part == "" {
			return run, nil, fmt.Errorf("part %d of its record is missing; %s", i+1, resendRemedy)
		}
		data = append(data, part...)
	}
	if err := json.Unmarshal(data, &run); err != nil {
		return record.Run{}, nil, fmt.Errorf("its record is damaged (%w); %s", err, resendRemedy)
	}
	if run.ID == "" || storedName(run.ID) != r.text("run") {
		return record.Run{}, nil, fmt.Errorf("its record is that of run %q; %s", run.ID, resendRemedy)
	}
	run.Identify()
	return run, data, nil
}

func lines(points ...point) string {
	var b strings.Builder
	for _, p := range points {
		b.WriteString(p.line() + "\n")
	}
	return b.String()
}
