package web

import (
	"context"
	"net/http"

	"rigd/daq/issue"
	"rigd/daq/service"
)

type issueRequest struct {
	// It names a series or a structure.
	Series    string `json:"series,omitempty"`
	Structure string `json:"structure,omitempty"`
	// Details that are not named are as in the superseded report.
	Details map[string]string `json:"details,omitempty"`
	By      string            `json:"by,omitempty"`
	Reason  string            `json:"reason,omitempty"`
}

func (s *server) issuedRoutes() []route {
	return []route{
		get("/issued", "allIssued", "The issued reports, oldest first, each with its state", func(r *http.Request) ([]issue.Status, error) {
			q := r.URL.Query()
			return s.service.Issued(r.Context(), issue.Subject{Series: q.Get("series"), Structure: q.Get("structure")}.Covers)
		}).taking(parameters("series: only those on this series", "structure: only those on this structure")).through(s.readers),
		post("/issued", "issue", "Freeze the report on a series or a structure under a new number", func(r *http.Request, in issueRequest) (issue.Status, error) {
			status, _, err := s.issue(r, in, service.IssueRequest{})
			return status, err
		}).taking(basisParameters),
		get("/issued/{number}", "issued", "One issued report, with its state", s.issuedReport).through(s.readers),
		download(http.MethodGet, "/issued/{number}/report", "issuedFile", "An issued report, byte for byte", s.issuedFile, "text/html").through(s.downloads),
	}
}

// issue completes q from a request, whose query has the options of the basis value.
func (s *server) issue(r *http.Request, in issueRequest, q service.IssueRequest) (status issue.Status, file []byte, err error) {
	query := queryOf(r)
	if q.Analysis = query.analysis(); query.err != nil {
		return status, nil, query.err
	}
	q.Series, q.Structure, q.Details, q.By, q.Reason = in.Series, in.Structure, in.Details, author(r, in.By), in.Reason
	status, err = inStudyTime(s, r, func(ctx context.Context, _, _ string) (status issue.Status, err error) {
		status, file, err = s.service.Issue(ctx, q)
		return status, err
	})
	return status, file, err
}

func (s *server) issuedReport(r *http.Request) (issue.Status, error) {
	return s.service.IssuedReport(r.Context(), r.PathValue("number"))
}

func (s *server) issuedFile(r *http.Request) (service.Download, error) {
	status, err := s.issuedReport(r)
	if err != nil {
		return service.Download{}, err
	}
	return s.service.IssuedFile(r.Context(), &status.Report)
}
