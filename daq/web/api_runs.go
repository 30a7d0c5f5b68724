package web

import (
	"cmp"
	"net/http"

	"rigd/daq"
	"rigd/daq/files/export"
	"rigd/daq/internal/thin"
	"rigd/daq/record"
	"rigd/daq/review"
	"rigd/daq/service"
)

var (
	runFilters = parameters(
		"series: only this series", "rig: only this rig", "test: only this kind of test", "batch: only this batch",
		"condition: only this condition", "operator: only this operator", "bench: only this bench",
		"end: only runs that ended this way", "flag: only runs with this flag", "included: true or false",
		"since: a date, a time, today, or an age such as 7d", "until: like since",
		"where...: a condition on a result, such as strength>400 or peak_force=2..3 kN",
		"method: only this test method, or none", "field...: only runs with this field, such as direction=warp", "verdict: pass or fail",
		"offset: runs to skip", "limit: the most runs to give", "newest: true counts offset and limit from the newest run")
	pointsParameter = parameters("points: the most points of a channel, from 10 to 20000 (default 2000)")
	formatParameter = parameters("format: csv (default), xlsx, parquet or json", "units: lab, si or us, for CSV and xlsx (default: the standard units)")
	exportTypes     = []string{export.CSV.MediaType(), export.XLSX.MediaType(), export.Parquet.MediaType(), export.JSON.MediaType()}
)

func (q *query) points() int { return cmp.Or(q.count("points", 10, 20000), 2000) }

func (q *query) format() export.Format {
	return cmp.Or(read(q, "format", export.ParseFormat), export.CSV)
}

func (s *server) runRoutes() []route {
	const run = "/runs/{run}"
	return []route{
		get("/runs", "runs", "The runs that match, oldest first", s.runs).taking(runFilters),
		get(run, "run", "One run, by its id or the end of it", s.run),
		get(run+"/curve", "curve", "A run's curve, thinned so that it keeps its extremes", s.curve).through(s.readers).taking(
			pointsParameter, parameters("from: seconds from the run's start", "to: seconds from the run's start")),
		download(http.MethodGet, run+"/export", "exportRun", "Every sample of a run, as a file", s.exportRun, exportTypes...).through(s.downloads).taking(
			formatParameter, parameters("raw: true adds what the instrument sent")),
		download(http.MethodGet, run+"/original", "original", "The file that a run was imported from", s.original, "application/octet-stream").through(s.downloads),
		post(run+"/exclude", "exclude", "Leave a run out of its series' statistics", s.exclude).forTechnicians(),
		post(run+"/include", "include", "Take a run into its series' statistics", s.include).forTechnicians(),
		post(run+"/note", "note", "Add a note to a run's audit trail", s.note).forTechnicians(),
		post(run+"/correct-zero", "correctZero", "Take a run's zero_error off its readings, and derive its results again", s.correctZero).forTechnicians(),
		post(run+"/amend", "amend", "Correct a run, and derive its results again", s.amend),
	}
}

func (s *server) runs(r *http.Request) ([]record.Run, error) {
	q, err := daq.ParseQuery(r.URL.Query())
	if err != nil {
		return nil, invalid(err)
	}
	return s.service.Runs(r.Context(), q)
}

func (s *server) run(r *http.Request) (record.Run, error) {
	return s.service.Run(r.Context(), r.PathValue("run"))
}

func (s *server) curve(r *http.Request) (*thin.Curve, error) {
	run, err := s.run(r)
	if err != nil {
		return nil, err
	}
	q := queryOf(r)
	span, points := q.span(&run), q.points()
	if q.err != nil {
		return nil, q.err
	}
	return thin.Run(&run, s.station.Archive().Samples(r.Context(), &run), span, points)
}

func (s *server) exportOptions(q *query) export.Options {
	style, err := s.service.ExportUnits(q.text("units"))
	q.err = cmp.Or(q.err, err)
	return export.Options{Format: q.format(), Raw: q.flag("raw"), Style: style}
}

func (s *server) exportRun(r *http.Request) (service.Download, error) {
	q := queryOf(r)
	file, err := s.service.Export(r.Context(), r.PathValue("run"), s.exportOptions(q))
	return file, cmp.Or(q.err, err)
}

func (s *server) original(r *http.Request) (service.Download, error) {
	return s.service.Original(r.Context(), r.PathValue("run"))
}

type ruling struct {
	Reason string `json:"reason"`
	By     string `json:"by"`
}

type remark struct {
	Text string `json:"text"`
	By   string `json:"by"`
}

func (s *server) exclude(r *http.Request, req ruling) (record.Run, error) {
	return s.service.Exclude(r.Context(), r.PathValue("run"), req.Reason, author(r, req.By))
}

func (s *server) include(r *http.Request, req ruling) (record.Run, error) {
	return s.service.Include(r.Context(), r.PathValue("run"), req.Reason, author(r, req.By))
}

func (s *server) note(r *http.Request, req remark) (record.Run, error) {
	return s.service.Note(r.Context(), r.PathValue("run"), req.Text, author(r, req.By))
}

func (s *server) amend(r *http.Request, req review.Amendment) (record.Run, error) {
	req.By = author(r, req.By)
	return s.service.Amend(r.Context(), r.PathValue("run"), req)
}

func (s *server) correctZero(r *http.Request, req ruling) (record.Run, error) {
	return s.service.CorrectZero(r.Context(), r.PathValue("run"), review.Amendment{Reason: req.Reason, By: author(r, req.By)})
}
