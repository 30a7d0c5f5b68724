package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"rigd/daq/files"
	"rigd/daq/record"
)

// printUnderstood shows how a file was read, so that a wrong guess is seen at once.
func (a *app) printUnderstood(w io.Writer, f *files.File, runs []record.Run) {
	form := f.Encoding
	if f.Separator != "" {
		form += fmt.Sprintf(", separator %s, decimal %s", f.Separator, f.Decimal)
	}
	fmt.Fprintf(w, "%s (%s)\n", printable(f.Name), form)
	for i, s := range f.Specimens {
		run := &runs[i]
		where := fmt.Sprintf("lines %d to %d", s.FirstLine, s.LastLine)
		if s.Sheet != "" {
			where += fmt.Sprintf(" of the sheet %q", s.Sheet)
		}
		rows := [][]string{{"  specimen", fmt.Sprintf("%q, %d rows on %s", run.Name, s.Rows, where)}, {"  time", s.Time}}
		for _, c := range run.Channels {
			rows = append(rows, []string{"  " + c.Name, c.From})
		}
		for _, key := range slices.Sorted(maps.Keys(run.Specimen)) {
			from := ", as given"
			if slices.Contains(s.Stated, key) {
				from = ", from the file"
			}
			rows = append(rows, []string{"  " + key, a.exact(key, run.Specimen[key]) + from})
		}
		if slices.Contains(s.Stated, "started") {
			rows = append(rows, []string{"  started", run.Started.Local().Format("2006-01-02 15:04:05") + ", from the file"})
		}
		end := strings.Join(append([]string{string(run.End)}, run.Flags...), ", ")
		if !run.Included {
			end += "; left out of the series: " + run.Reason
		}
		rows = append(rows, []string{"  results", a.style.List(run.Results, nil)}, []string{"  end", end}, []string{"  evidence", a.style.Sentence(run.Observed())}, []string{"  run", run.ID})
		for _, row := range a.methodRows(run) {
			rows = append(rows, []string{"  " + strings.ToLower(row[0]), row[1]})
		}
		printTable(w, slices.DeleteFunc(rows, func(row []string) bool { return row[1] == "" }))
		fmt.Fprintln(w)
	}
}
