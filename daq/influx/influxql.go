package influx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"rigd/daq/record"
)

// quote makes an InfluxQL string of text that has no control characters.
func quote(text string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
}

// identifier quotes a name for InfluxQL.
func identifier(name string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(name) + `"`
}

// pattern makes a regular expression that matches text, spelling all but
// letters and digits by number so that nothing in it can end the expression.
func pattern(text string) string {
	return notPlain.ReplaceAllStringFunc(text, func(s string) string { return fmt.Sprintf(`\x{%x}`, []rune(s)[0]) })
}

var notPlain = regexp.MustCompile(`[^A-Za-z0-9]`)

func isRun(id string) string { return `"run" = ` + quote(storedName(id)) }

// conditions turns a query into conditions that every matching run meets. What
// InfluxQL cannot say is left out, so the caller still applies the query itself.
func conditions(q record.Query) []string {
	var out []string
	for _, filter := range [][2]string{
		{"rig", storedName(q.Rig)}, {"test", storedName(q.Test)}, {"series", storedText(q.Series)},
		{"batch", storedText(q.Batch)}, {"condition", storedText(q.Condition)}, {"operator", storedText(q.Operator)},
		{"bench", storedText(q.Bench)}, {"end", storedText(string(q.End))},
	} {
		switch name, text := identifier(filter[0]), filter[1]; {
		case text == "":
		case strings.ContainsFunc(text, unicode.IsControl):
			out = append(out, name+" =~ /^"+pattern(text)+"$/")
		default:
			out = append(out, name+" = "+quote(text))
		}
	}
	if q.Flag != "" {
		out = append(out, `"flags" =~ /`+pattern(storedText(q.Flag))+"/")
	}
	if q.Included != nil {
		out = append(out, fmt.Sprintf(`"included" = %t`, *q.Included))
	}
	if fitsNanos(q.Since) {
		out = append(out, fmt.Sprintf("time >= %d", q.Since.UnixNano()))
	}
	if fitsNanos(q.Until) {
		out = append(out, fmt.Sprintf("time < %d", q.Until.UnixNano()))
	}
	for _, r := range q.Ranges {
		if !isResultField(r.Result) {
			continue
		}
		for i, limit := range []float64{r.Min, r.Max} {
			if math.Abs(limit) < 1e18 { // InfluxQL reads neither exponents nor longer integers
				operator := [...]string{" >= ", " <= "}[i]
				out = append(out, identifier(storedName(r.Result))+operator+strconv.FormatFloat(limit, 'f', -1, 64))
			}
		}
	}
	return out
}

func fitsNanos(t time.Time) bool { return t.Year() > 1678 && t.Year() < 2262 }

// inSpan selects a run's points within a span.
func inSpan(id string, span record.Span) string {
	return fmt.Sprintf("%s AND time >= %d AND time <= %d", isRun(id), span.From, span.To)
}

// narrow cuts a span down to a run's time, with a day to spare, which saves the
// server a search of all its other files.
func narrow(span record.Span, run *record.Run) record.Span {
	const spare = 24 * 60 * 60
	last := int64(math.MaxInt64 - 1) // InfluxDB's last time
	if run.State == record.Ended {
		last = run.Nanos(run.Duration + spare)
	}
	return record.Span{From: max(span.From, run.Nanos(-spare)), To: min(span.To, last)}
}
