// Package influx forwards a store's runs to InfluxDB and reads them back. It
// writes through /api/v2/write and reads with InfluxQL, the pair that 1.8, 2.x
// and 3.x have in common. docs/influxdb.md describes the schema.
package influx

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"rigd/daq/record"
)

// recordFormat is raised when older versions would misread a run's record.
// Adding to the record does not raise it.
const recordFormat = 1

// maxText keeps a string field under InfluxDB's documented limit of 64 KB.
const maxText = 60_000

// rawField names the field that holds what the instrument sent.
func rawField(channel string) string { return storedName(channel + "_raw") }

// valueField names the field that holds a channel's calibrated values.
func valueField(c record.Channel) string {
	if c.Unit == "" || c.Unit == "raw" {
		return storedName(c.Name + "_value")
	}
	return storedName(c.Name + "_" + c.Unit)
}

// recordField names the field that holds a part of a run's JSON, counted from 1.
func recordField(part int) string {
	if part == 1 {
		return "record"
	}
	return fmt.Sprintf("record_%d", part)
}

// fieldPrefix keeps a run's own named fields apart from all others.
const fieldPrefix = "field_"

// isResultField reports whether a result can have a field of its own name. One
// that cannot is still in the record.
func isResultField(name string) bool {
	switch name {
	case "", "time", "rig", "run", "test", "series", "name", "batch", "condition", "operator", "bench",
		"state", "end", "included", "censored", "simulated", "reason", "flags", "results", "duration", "method", "verdict", "departures":
		return false
	}
	return !strings.HasPrefix(name, "record") && !strings.HasPrefix(name, "_")
}

// storedName is text as a tag value or a field's name. Line protocol cannot
// carry backslashes, quotes or control characters there in a way that all
// servers read alike, so they are written as in a URL.
func storedName(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r == '\\' || r == '"' || unicode.IsControl(r) {
			fmt.Fprintf(&b, "%%%02X", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// storedText is text as a string field: valid UTF-8, as in the record's JSON.
func storedText(text string) string {
	head, _ := cutText(string([]rune(text)))
	return head
}

// cutText splits off as much as one string field holds, between two characters.
func cutText(text string) (head, rest string) {
	if len(text) <= maxText {
		return text, ""
	}
	n := maxText
	for !utf8.RuneStart(text[n]) {
		n--
	}
	return text[:n], text[n:]
}
