package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"rigd/analysis/units"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// OfRun reports on one specimen.
func (m Maker) OfRun(run *record.Run, samples record.Samples) (*Report, error) {
	whole, err := thinned(run, samples, record.Whole, 1500)
	if err != nil {
		return nil, err
	}
	test, err := thinned(run, samples, testSpan(run), 1500)
	if err != nil {
		return nil, err
	}
	r := &Report{page{Kind: capital(run.Test) + " test", Title: run.Series + ", specimen " + run.Name, Simulated: run.Simulated}}
	if run.Name == "" {
		r.page.Title = run.Series + ", run " + run.ID
	}
	switch {
	case run.State != record.Ended:
		r.Warn("this run is still recording, so it has no results yet")
	case !run.Included:
		r.Warn("this run is left out of its series' statistics: " + run.Reason)
	}
	if run.Censored {
		r.Warn("the specimen outlasted the test, so its main result is only a lower bound")
	}

	results := table{Header: []string{"Result", "Value", "How it is found"}}
	kind, _ := procedure.Lookup(run.Test) // a newer rigd's kind has no results here
	for _, result := range kind.Results {
		q, ok := run.Results[result.Name]
		if !ok {
			continue
		}
		q = readable(result.Name, q)
		results.add(capital(words(result.Name)), figure(q.Value, q.Unit), capital(result.Help))
		if len(r.page.Headlines) < 3 {
			r.page.Headlines = append(r.page.Headlines, headline{Label: words(result.Name), Value: figure(q.Value, q.Unit)})
		}
	}
	r.add(section{Title: "Specimen", Facts: runFacts(run)})
	r.add(section{Title: "Results", Tables: []table{results}})

	curves := section{Title: "Curves", Charts: []*chart{pathChart(run, test)}}
	for _, c := range run.Channels {
		if c.Name != record.Displacement || run.Test == "creep" {
			curves.Charts = append(curves.Charts, timeChart(run, c.Name, whole))
		}
	}
	r.add(curves)
	r.add(section{Title: "Load steps", Tables: []table{stepTable(run)}})
	r.add(measurement(run))
	r.add(calibrations([]record.Run{*run}))
	r.add(auditTrail([]record.Run{*run}))
	return r, nil
}

func runFacts(run *record.Run) [][2]string {
	var s section
	s.fact("Run", run.ID)
	s.fact("Tested", tested([]record.Run{*run}))
	s.fact("Rig", rigName(run))
	if run.File != nil {
		s.fact("Imported from", fmt.Sprintf("%s (SHA-256 %.16s…)", run.File.Name, run.File.SHA256))
	}
	s.fact("Size", listed(run.Specimen))
	s.fact("Batch", run.Batch)
	s.fact("Condition", run.Condition)
	s.fact("Operator", run.Operator)
	s.fact("Ended in", words(string(run.End)))
	s.fact("Flags", words(strings.Join(run.Flags, ", ")))
	return s.Facts
}

func rigName(run *record.Run) string { return run.Rig + ", on the bench " + run.Bench }

// tested says when some runs were made. The time of an import must not pass for that of a test.
func tested(runs []record.Run) string {
	var dates []string
	for _, run := range runs {
		if run.File == nil || !run.File.Undated {
			dates = append(dates, stamp(run.Started))
		}
	}
	if len(dates) == 0 {
		return "date not stated; imported " + stamp(runs[0].Started)
	}
	span := strings.Join(slices.Compact([]string{dates[0], dates[len(dates)-1]}), " to ")
	if undated := len(runs) - len(dates); undated > 0 {
		span += fmt.Sprintf("; %d imported with no date", undated)
	}
	return span
}

func stepTable(run *record.Run) table {
	t := table{Header: []string{"Step", "Load (N)", "Deflection (mm)", "Pressure (kPa)"}}
	for i, s := range run.Steps {
		pressure := "-"
		if s.Pressure != 0 {
			pressure = fmt.Sprintf("%.2f", s.Pressure)
		}
		t.add(fmt.Sprint(i+1), fmt.Sprintf("%.2f", s.Load), fmt.Sprintf("%.2f", s.Deflection), pressure)
	}
	return t
}

func measurement(run *record.Run) section {
	channels := table{Header: []string{"Channel", "Source", "Samples", "Capacity", "Conversion", "Tare"}}
	for _, c := range run.Channels {
		capacity := "-"
		if c.Capacity > 0 {
			capacity = figure(c.Capacity, c.Unit)
		}
		channels.add(capital(words(c.Name)), c.From, fmt.Sprint(run.Samples[c.Name]), capacity, record.Formula(c.Polynomial), figure(c.Tare, c.Unit))
	}
	faults := table{Header: []string{"Fault", "Channel", "From (s)", "To (s)"}}
	for _, f := range run.Faults[:min(len(run.Faults), 20)] {
		faults.add(capital(string(f.Kind)), f.Channel, fmt.Sprintf("%.3f", f.From), fmt.Sprintf("%.3f", f.To))
	}
	s := section{Title: "Measurement", Tables: []table{channels, faults}}
	if more := len(run.Faults) - len(faults.Rows); more > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("The run's record lists %d more faults.", more))
	}
	if s.fact("Losses", run.Losses.String()); len(s.Facts) == 0 {
		s.fact("Losses", "none")
	}
	s.fact("Rules", listed(run.Rules))
	s.fact("Results derived by", "rigd "+run.Version)
	return s
}

// calibrations lists what each channel of some runs was calibrated by, if anything.
func calibrations(runs []record.Run) section {
	t := table{Header: []string{"Channel", "Calibration", "Date", "Due", "References", "Worst residual", "Runs"}}
	counts, notes := map[string]int{}, map[string]string{}
	var order []string
	for _, run := range runs {
		for _, c := range run.Channels {
			cells := []string{capital(words(c.Name)) + " (" + run.Rig + ")", "none on record", "-", "-", "-", "-"}
			switch with := c.Calibration; {
			case with != nil:
				cells = append(cells[:1], with.ID, with.Date.Format(time.DateOnly), with.Due.Format(time.DateOnly),
					fmt.Sprint(len(with.Points)), units.Format(with.Worst.Value, 3)+" "+with.Unit)
				notes[with.ID] = strings.Trim(with.By+": "+with.Note, ": ")
			case c.From == record.Manual:
				cells[1] = "weights entered by the operator"
			case run.File != nil:
				cells[1] = "as in the machine's file"
			}
			key := strings.Join(cells, "\n")
			if counts[key]++; counts[key] == 1 {
				order = append(order, key)
			}
		}
	}
	for _, key := range order {
		cells := strings.Split(key, "\n")
		t.Rows = append(t.Rows, row{Cells: append(cells, fmt.Sprint(counts[key])), Remark: notes[cells[1]]})
	}
	return section{Title: "Calibration", Tables: []table{t}}
}

func auditTrail(runs []record.Run) section {
	t := table{Header: []string{"When", "Run", "By", "Change"}}
	for _, run := range runs {
		for _, c := range run.Audit {
			t.add(stamp(c.Time), run.ID, c.By, strings.TrimSuffix(capital(c.Action)+": "+c.Text, ": "))
			if c.Before != nil && len(c.Before.Results) > 0 {
				t.Rows[len(t.Rows)-1].Remark = "Before: " + listed(c.Before.Results)
			}
		}
	}
	return section{Title: "Audit trail", Tables: []table{t}}
}
