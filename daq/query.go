package daq

import (
	"net/url"
	"time"

	"rigd/daq/procedure"
	"rigd/daq/record"
)

// ParseQuery is record.ParseQuery for the results of every kind of test, as of now.
func ParseQuery(values url.Values) (record.Query, error) {
	results := map[string]string{}
	for _, kind := range procedure.Kinds() {
		for _, r := range kind.Results {
			results[r.Name] = r.Unit
		}
	}
	return record.ParseQuery(values, results, time.Now())
}
