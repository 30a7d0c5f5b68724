package web

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"net/http"
	"slices"

	"rigd/analysis/basis"
	"rigd/daq/files/table"
	"rigd/daq/service"
	"rigd/daq/web/internal/openapi"
)

var tableParameters = parameters(
	"batch_column: the column that names each specimen's batch", "condition_column: the column that names each specimen's condition",
	"censored_column: the column that marks a specimen that had not failed", "encoding: such as windows-1251",
	"separator: comma, semicolon, tab, bar, space or none", "decimal: point or comma", "sheet: a workbook's sheet",
	"header_line: the line of the columns' names, or -1 for none")

// sampleRoutes are the analyses that take stored series by GET, and a table as the body of a POST.
func (s *server) sampleRoutes() []route {
	thickness := "thickness_column: the column of measured thickness, for nominal_thickness"
	return slices.Concat(
		seriesOrTable("/compare", "compare", "Which of several basis values governs", s.compare,
			slices.Concat(parameters("series...: a series to compare"), basisParameters),
			parameters("column...: a column of values (default: all)", thickness, "censored_at: values from this one up are only lower bounds")),
		seriesOrTable("/equivalency", "equivalency", "Whether a new lot is equivalent to a qualified material", s.equivalency,
			slices.Concat(selectParameters, parameters(
				"series: the new lot's series", "qualified_series: the qualified material's series", "qualified_mean: in its place, the material's mean",
				"qualified_sd: its standard deviation", "qualified_n: its number of specimens", "alpha: the chance of failing a good lot (default 0.05)",
				"modified_cv: true raises a qualified CV below 8% by CMH-17's rule")),
			parameters("column: the new lot's column", "qualified_column: the qualified material's column in the same table",
				thickness, "nominal_thickness: normalise to this thickness, such as 0.25 mm")),
		seriesOrTable("/long-term", "longTerm", "The load that can be held for a duration, from creep tests", s.longTerm,
			parameters("series: a creep series", "duration: how long the load is held (default 28 days)", "level: A, B or C (default)",
				"coverage: in place of the level's", "confidence: in place of 0.95", "condition: only the specimens of this condition"),
			parameters("load_column: the column of loads", "time_column: the column of times to rupture", "time_unit: their unit, if the heading has none")),
	)
}

func seriesOrTable[T any](path, id, summary string, analyse func(context.Context, *query, service.Analysis) (T, error), always, forTable []openapi.Parameter) []route {
	handle := func(r *http.Request) (out T, err error) {
		q := queryOf(r)
		a := q.analysis()
		if r.Method == http.MethodPost {
			body, err := readBody(r)
			q.err = cmp.Or(q.err, err)
			a.File, a.Open = "the table", func(name string, layout table.Options) (*table.Table, error) { return readTable(name, body, layout) }
		}
		if q.err == nil {
			out, err = analyse(r.Context(), q, a)
		}
		return out, cmp.Or(q.err, err)
	}
	posted := answer(http.MethodPost, path, id+"Table", summary+"; the body is a table", handle).taking(always, forTable, tableParameters).forViewers()
	posted.Takes = []string{"application/octet-stream"}
	return []route{get(path, id, summary, handle).taking(always), posted}
}

func readTable(name string, body []byte, layout table.Options) (*table.Table, error) {
	t, err := table.Read(name, bytes.NewReader(body), layout)
	if err == nil && len(t.Lines)*len(t.Columns) > maxValues {
		err = refusef(http.StatusRequestEntityTooLarge, "the table has more than the limit of %d cells; the command takes more", maxValues)
	}
	return t, err
}

func (s *server) compare(ctx context.Context, q *query, a service.Analysis) (service.Comparison, error) {
	of := service.Candidates{Series: q.Values["series"], Columns: q.Values["column"]}
	if a.File != "" {
		of.Files = []string{a.File}
	}
	return s.service.Compare(ctx, of, a)
}

func (s *server) equivalency(ctx context.Context, q *query, a service.Analysis) (service.Equivalency, error) {
	qualified := service.Qualified{
		Series: q.Get("qualified_series"), Column: q.Get("qualified_column"),
		Mean: q.text("qualified_mean"), SD: q.text("qualified_sd"), N: q.count("qualified_n", 1, math.MaxInt32),
	}
	if qualified.Column != "" {
		qualified.File = a.File
	}
	return s.service.Equivalency(ctx, a, qualified, basis.EquivalencyOptions{Alpha: q.positive("alpha"), ModifiedCV: a.ModifiedCV})
}

func (s *server) longTerm(ctx context.Context, q *query, a service.Analysis) (service.Basis, error) {
	return s.service.LongTerm(ctx, a, service.CreepColumns{Load: q.Get("load_column"), Time: q.Get("time_column"), TimeUnit: q.Get("time_unit")})
}
