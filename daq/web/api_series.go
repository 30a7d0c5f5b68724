package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/analysis/spelling"
	"rigd/daq/files/export"
	"rigd/daq/record"
	"rigd/daq/series"
)

var (
	levelParameters = parameters(
		"method: "+strings.Join(basis.Methods(), ", "), "level: A, B or C (default)",
		"coverage: in place of the level's, such as 0.95", "confidence: in place of 0.95",
		"tail: lower (default) for a resistance, upper for a load", "sigma: the population's known standard deviation",
		"modified_cv: true raises a CV below 8% by CMH-17's rule")
	selectParameters = parameters("result: the result to analyse (default: the kind of test's main one)", "condition: only the specimens of this condition")
	basisParameters  = slices.Concat(levelParameters, selectParameters, parameters(
		"duration: for a creep series, how long the load is held (default 28 days)", "nominal_thickness: normalise to this thickness, such as 0.25 mm"))
	targetParameter = parameters("target: a basis value to reach")
	loadParameter   = parameters("load: bounds such as 7..8 or 7..8 N")
)

func (s *server) seriesRoutes() []route {
	const one = "/series/{series}"
	routes := []route{
		get("/series", "allSeries", "Every series, with its design value", s.allSeries),
		get(one, "series", "One series, with its design value", s.summary),
		get(one+"/basis", "seriesBasis", "A series' basis value, with its diagnostics and its runs", s.seriesBasis).taking(basisParameters),
		get(one+"/history", "history", "The basis value as specimens were added", analysed(s, series.History)).taking(basisParameters).through(s.readers),
		get(one+"/probability", "probability", "The points and line of the probability plot", analysed(s, series.Plot)).taking(basisParameters),
		get(one+"/outlook", "outlook", "What more specimens would be worth", s.outlook).taking(basisParameters, targetParameter),
		get(one+"/interval", "seriesInterval", "A series' interval index and, for beams, its eta curves", s.seriesInterval).taking(selectParameters, loadParameter),
		raw(http.MethodGet, one+"/export", "exportSeries", "A series' results as a file, with a row for each run", s.exportSeries, exportTypes...).taking(formatParameter),
	}
	for i := range routes {
		routes[i] = s.warned(routes[i])
	}
	return append(routes,
		post("/basis", "basis", "The basis value of values that are sent", givenBasis).taking(levelParameters).forViewers().through(s.readers),
		get("/interval", "interval", "The interval index of a resistance under a load", givenInterval).taking(parameters("resistance: bounds such as 9.5..10.5 N"), loadParameter),
	)
}

func (q *query) levelOptions() basis.Options {
	o := basis.Options{
		Method: q.Get("method"), Level: q.Get("level"), Tail: q.Get("tail"), ModifiedCV: q.flag("modified_cv"),
		Coverage: q.positive("coverage", ""), Confidence: q.positive("confidence", ""), Sigma: q.positive("sigma", ""),
	}
	if o.Level != "" && o.Coverage != 0 {
		q.fail("coverage", errors.New("give a level or a coverage, not both"))
	}
	q.err = cmp.Or(q.err, invalid(o.Check()))
	return o
}

func (q *query) seriesOptions() series.Options {
	return series.Options{
		Options: q.levelOptions(), Result: q.Get("result"),
		Duration: q.positive("duration", "s"), NominalThickness: q.positive("nominal_thickness", "mm"),
	}
}

// storedSeries returns the runs of the series that a request names.
func (s *server) storedSeries(r *http.Request) ([]record.Run, error) {
	name := r.PathValue("series")
	runs, err := s.station.Archive().Runs(r.Context(), record.Query{Series: name})
	if err == nil && len(runs) == 0 {
		text := fmt.Sprintf("there is no series %q%s", name, spelling.Suggest(name, s.seriesNames(r.Context())))
		err = refusef(http.StatusNotFound, "%s", strings.Join(append([]string{text}, s.station.Archive().Warnings()...), "; "))
	}
	return runs, err
}

// seriesRuns is storedSeries, in the request's condition if it has one.
func (s *server) seriesRuns(r *http.Request) ([]record.Run, error) {
	runs, err := s.storedSeries(r)
	if err != nil {
		return nil, err
	}
	return inCondition(runs, r.URL.Query().Get("condition"))
}

func inCondition(all []record.Run, condition string) ([]record.Run, error) {
	runs, err := series.InCondition(all, condition)
	if err != nil {
		return nil, refusef(http.StatusNotFound, "%v", err)
	}
	return runs, nil
}

// analysed serves an analysis of a series by the options in the request's query.
func analysed[T any](s *server, analyse func([]record.Run, series.Options) (T, error)) func(*http.Request) (T, error) {
	return func(r *http.Request) (out T, err error) {
		q := queryOf(r)
		options := q.seriesOptions()
		runs, err := s.seriesRuns(r)
		if err := cmp.Or(q.err, err); err != nil {
			return out, err
		}
		out, err = analyse(runs, options)
		return out, unanswerable(err)
	}
}

func (s *server) withArchiveWarnings(warnings []string) []string {
	return orEmpty(slices.Concat(s.station.Archive().Warnings(), warnings))
}

func (s *server) allSeries(r *http.Request) ([]series.Summary, error) {
	all := []series.Summary{}
	for runs, err := range s.station.Archive().BySeries(r.Context()) {
		if err != nil {
			return nil, err
		}
		all = append(all, s.summarise(runs))
	}
	return all, nil
}

func (s *server) summary(r *http.Request) (series.Summary, error) {
	runs, err := s.seriesRuns(r)
	return s.summarise(runs), err
}

func (s *server) summarise(runs []record.Run) series.Summary {
	summary := series.Summarise(runs)
	summary.Warnings = s.withArchiveWarnings(summary.Warnings)
	return summary
}

func (s *server) seriesBasis(r *http.Request) (series.BasisResult, error) {
	result, err := analysed(s, series.Basis)(r)
	result.Warnings = s.withArchiveWarnings(result.Warnings)
	return result, err
}

func (s *server) outlook(r *http.Request) (basis.Outlook, error) {
	result, err := analysed(s, series.Basis)(r)
	if err != nil {
		return basis.Outlook{}, err
	}
	return outlookOf(&result, queryOf(r))
}

func outlookOf(result *series.BasisResult, q *query) (basis.Outlook, error) {
	target := q.value("target", result.Unit)
	if q.err != nil {
		return basis.Outlook{}, q.err
	}
	outlook, err := result.Outlook(target)
	return outlook, unanswerable(err)
}

func (s *server) seriesInterval(r *http.Request) (series.IntervalResult, error) {
	runs, err := s.seriesRuns(r)
	if err != nil {
		return series.IntervalResult{}, err
	}
	result, err := intervalOf(runs, queryOf(r))
	result.Warnings = s.withArchiveWarnings(result.Warnings)
	return result, err
}

func intervalOf(runs []record.Run, q *query) (series.IntervalResult, error) {
	options := series.IntervalOptions{Result: q.Get("result")}
	if options.Load, options.LoadUnit = q.bounds("load"); q.err != nil {
		return series.IntervalResult{}, q.err
	}
	result, err := series.Interval(runs, options)
	return result, unanswerable(err)
}

func (s *server) exportSeries(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	name, format := r.PathValue("series"), q.format()
	runs, err := s.seriesRuns(r)
	if err := cmp.Or(q.err, err); err != nil {
		return err
	}
	attach(w, name+"."+string(format), format.MediaType())
	return export.Results(w, name, runs, format)
}
