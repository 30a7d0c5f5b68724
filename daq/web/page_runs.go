package web

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rigd/daq"
	"rigd/daq/display"
	"rigd/daq/internal/charts"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// A curveRef tells a page's script which curve to fetch.
type curveRef struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Included bool   `json:"included"`
	// Changes counts the run's amendments, after which its curve may differ.
	Changes int `json:"changes"`
	// Until, in seconds, leaves out of an overlay what follows the test, such as the way back.
	Until float64 `json:"until,omitempty"`
	// Series and its Place among them are for a chart of several series.
	Series string `json:"series,omitempty"`
	Place  int    `json:"place"`
}

func curveRefOf(run record.Run) curveRef {
	ref := curveRef{ID: run.ID, Name: specimenName(run), Included: run.Included}
	switch end, ok := run.Marks["end"]; {
	case ok && run.End == record.Collapse:
		ref.Until = end.Time // the fall is several times the deflection that matters
	case ok:
		ref.Until = end.Time + 0.6
	}
	for _, change := range run.Audit {
		if change.Before != nil {
			ref.Changes++
		}
	}
	return ref
}

func curveRefs(runs []record.Run) []curveRef {
	refs := []curveRef{}
	for _, run := range runs {
		if run.State == record.Ended {
			refs = append(refs, curveRefOf(run))
		}
	}
	return refs
}

type runsView struct {
	Filters           url.Values
	Kinds             []procedure.Kind
	Ends, SeriesNames []string

	Runs         []record.Run // newest first
	Newer, Older string       // the addresses of the pages beside this one
	Error        string
}

func (s *server) runsPage(r *http.Request) (page, error) {
	const pageSize, largestPage = 50, 500
	v := &runsView{Filters: r.URL.Query(), Kinds: procedure.Kinds(), Ends: record.Ends(), SeriesNames: s.seriesNames(r.Context())}
	p := page{"runs", "Runs", v}
	q, err := daq.ParseQuery(s.inShownUnits(v.Filters))
	if err != nil {
		v.Error = err.Error()
		return p, nil //nolint:nilerr // it is shown beside the filters, where it can be mended
	}
	size := min(cmp.Or(q.Limit, pageSize), largestPage)
	q.Newest, q.Limit = true, size+1
	if v.Runs, err = s.station.Archive().Runs(r.Context(), q); err != nil {
		return p, err
	}
	from := func(offset int) string {
		filters := maps.Clone(v.Filters)
		filters.Set("offset", strconv.Itoa(offset))
		return "/runs?" + filters.Encode()
	}
	if slices.Reverse(v.Runs); len(v.Runs) > size {
		v.Runs, v.Older = v.Runs[:size], from(q.Offset+size)
	}
	if q.Offset > 0 {
		v.Newer = from(max(0, q.Offset-size))
	}
	return p, nil
}

var bareCondition = regexp.MustCompile(`^\s*(\w+)\s*[<>=]+[-+\d.eE ]+$`)

// inShownUnits gives a condition that has no unit, such as "strength>400", the unit that the page shows its result in.
func (s *server) inShownUnits(filters url.Values) url.Values {
	filters = maps.Clone(filters)
	filters["where"] = slices.Clone(filters["where"])
	for i, text := range filters["where"] {
		m := bareCondition.FindStringSubmatch(text)
		if m == nil {
			continue
		}
		for _, kind := range procedure.Kinds() {
			if result, ok := kind.Result(m[1]); ok {
				// In a range, the unit goes on its last number.
				stem, open := strings.CutSuffix(strings.TrimSpace(text), "..")
				if filters["where"][i] = stem + " " + s.style().Unit(result.Name, result.Unit).Symbol; open {
					filters["where"][i] += ".."
				}
			}
		}
	}
	return filters
}

type runView struct {
	Run   record.Run
	Curve curveRef
	// Own says that this bench keeps the run, and so its original file.
	Own             bool
	Specimen, Rules []field
	Methods         methodForm
	Strain          *display.Chart
	Calibrations    []record.Calibration // those that could replace the run's
}

func (s *server) runPage(r *http.Request) (page, error) {
	run, err := s.run(r)
	if err != nil {
		return page{}, err
	}
	_, ownErr := s.station.Store().Run(r.Context(), run.ID)
	kind := procedure.KindOf(run.Test)
	v := runView{
		Run: run, Curve: curveRefOf(run), Own: ownErr == nil,
		Specimen: fields(kind.Specimen, run.Specimen, nil), Rules: append(fields(kind.Rules, run.Rules, nil), choiceFields(kind, run.Choices)...),
	}
	if strain := charts.Strain(run); strain != nil {
		v.Strain = forPage(strain)
	}
	v.Methods = s.methodForm(r.Context(), run.Test, "", fieldsToAmend(&run))
	v.Calibrations, err = s.service.CalibrationsFor(r.Context(), &run)
	return page{"run", "Specimen " + specimenName(run) + " of " + run.Series, v}, err
}

func (s *server) importPage(r *http.Request) (page, error) {
	type kindView struct {
		Name     string
		Specimen []field
	}
	var kinds []kindView
	for _, k := range procedure.Kinds() {
		kinds = append(kinds, kindView{k.Name, append(fields(k.Specimen, nil, nil), choiceFields(k, nil)...)})
	}
	return page{"import", "Import", map[string]any{"Kinds": kinds, "SeriesNames": s.seriesNames(r.Context()), "Methods": s.methodForm(r.Context(), "", "", nil)}}, nil
}
