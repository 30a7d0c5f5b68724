package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"rigd/analysis/basis"
	"rigd/daq/files/table"
	"rigd/daq/series"
	"rigd/daq/service"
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
		get(one, "series", "One series, with its design value", ofSeries(s, summary)),
		get(one+"/basis", "seriesBasis", "A series' basis value, with its diagnostics and its runs", analysed(s, (*service.Series).Basis)).taking(basisParameters),
		get(one+"/history", "history", "The basis value as specimens were added", analysed(s, (*service.Series).History)).taking(basisParameters),
		get(one+"/probability", "probability", "The points and line of the probability plot", analysed(s, (*service.Series).Probability)).taking(basisParameters),
		get(one+"/outlook", "outlook", "What more specimens would be worth", ofSeries(s, outlook)).taking(basisParameters, targetParameter),
		get(one+"/interval", "seriesInterval", "A series' interval index and, for beams, its eta curves", ofSeries(s, seriesInterval)).taking(selectParameters, loadParameter),
		download(http.MethodGet, one+"/export", "exportSeries", "A series' results as a file, with a row for each run", ofSeries(s, s.exportSeries), exportTypes...).taking(formatParameter),
	}
	routes = append(routes, s.sampleRoutes()...)
	for i := range routes {
		routes[i] = routes[i].through(s.readers)
	}
	return append(routes, s.efficiencyRoute(),
		post("/basis", "basis", "The basis value of values that are sent", givenBasis).taking(levelParameters).forViewers().through(s.readers),
		get("/interval", "interval", "The interval index of a resistance under a load", givenInterval).taking(parameters("resistance: bounds such as 9.5..10.5 N"), loadParameter),
	)
}

// analysis reads whichever options of an analysis the route takes.
func (q *query) analysis() service.Analysis {
	return service.Analysis{
		Options: basis.Options{
			Method: q.Get("method"), Level: q.Get("level"), Tail: q.Get("tail"), ModifiedCV: q.flag("modified_cv"),
			Coverage: q.positive("coverage"), Confidence: q.positive("confidence"), Sigma: q.positive("sigma"),
		},
		Series: q.Get("series"), Result: q.Get("result"), Condition: q.Get("condition"),
		Duration: q.text("duration"), NominalThickness: q.text("nominal_thickness"),
		Column: q.Get("column"), BatchColumn: q.Get("batch_column"), ConditionColumn: q.Get("condition_column"),
		CensoredColumn: q.Get("censored_column"), CensoredAt: q.text("censored_at"), ThicknessColumn: q.Get("thickness_column"),
		Layout: table.Options{
			Encoding: q.Get("encoding"), Separator: q.Get("separator"), Decimal: q.Get("decimal"), Sheet: q.Get("sheet"),
			HeaderLine: q.count("header_line", table.NoHeader, maxValues),
		},
	}
}

// ofSeries serves an answer about the series in the request's path.
func ofSeries[T any](s *server, answer func(*service.Series, *query) (T, error)) func(*http.Request) (T, error) {
	return func(r *http.Request) (out T, err error) {
		q := queryOf(r)
		found, err := s.service.Series(r.Context(), r.PathValue("series"), q.Get("condition"))
		if err == nil {
			out, err = answer(found, q)
		}
		return out, cmp.Or(q.err, err)
	}
}

func analysed[T any](s *server, analyse func(*service.Series, service.Analysis) (T, error)) func(*http.Request) (T, error) {
	return ofSeries(s, func(found *service.Series, q *query) (T, error) { return analyse(found, q.analysis()) })
}

func (s *server) allSeries(r *http.Request) ([]series.Summary, error) {
	return s.service.Summaries(r.Context())
}

func summary(found *service.Series, _ *query) (series.Summary, error) { return found.Summary(), nil }

func outlook(found *service.Series, q *query) (basis.Outlook, error) {
	result, err := found.Basis(q.analysis())
	if err != nil {
		return basis.Outlook{}, err
	}
	return service.Outlook(&result.Result, q.text("target"))
}

func seriesInterval(found *service.Series, q *query) (series.IntervalResult, error) {
	return found.Interval(q.Get("result"), q.text("load"))
}

func (s *server) exportSeries(found *service.Series, q *query) (service.Download, error) {
	return found.Export(s.exportOptions(q)), nil
}
