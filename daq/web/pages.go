package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"rigd/config"
	"rigd/daq/record"
	"rigd/daq/web/internal/guard"
)

//go:embed templates static
var embedded embed.FS

// A page is a view's template, its title, and what it shows.
type page struct {
	View, Title string
	Data        any
}

// A pageFrame is a page with what the layout puts around it.
type pageFrame struct {
	page
	Bench     string
	Simulated bool
	// Known is false for a stranger, who is shown nothing of the lab.
	Known, CanChange, LoggedIn bool
	IsEngineer, HasScript      bool
	User                       string // from [users]
	Warnings                   []string
}

func (s *server) addPages() error {
	names, err := fs.Glob(embedded, "templates/*.html")
	if err != nil {
		return err
	}
	// Each page has its own copy of the shared templates, and all of them would take 5 MB.
	s.views = map[string]func() (*template.Template, error){}
	for _, name := range names {
		view := strings.TrimSuffix(path.Base(name), ".html")
		s.views[view] = sync.OnceValues(func() (*template.Template, error) {
			return template.New("").Funcs(templateFuncs(s.style)).ParseFS(embedded, "templates/shared/*.html", name)
		})
	}
	for pattern, build := range map[string]func(*http.Request) (page, error){
		"GET /{$}":                      s.labPage,
		"GET /rigs/{rig}":               s.rigPage,
		"GET /rigs/{rig}/capture":       s.capturePage,
		"GET /instruments/{instrument}": s.instrumentPage,
		"GET /calibration":              s.calibrationPage,
		"GET /runs":                     within(s.readers, s.runsPage),
		"GET /runs/{run}":               s.runPage,
		"GET /rejudge":                  within(s.readers, s.rejudgePage),
		"GET /import":                   s.importPage,
		"GET /series":                   within(s.readers, s.allSeriesPage),
		"GET /series/{series}":          within(s.readers, s.seriesPage),
		"GET /structures":               s.structuresPage,
		"GET /structures/{structure}":   s.structurePage,
		"GET /structure-form":           s.structureFormPage,
		"GET /efficiency":               within(s.readers, s.efficiencyPage),
		"GET /issue":                    within(s.readers, s.issueFormPage),
		"GET /issued":                   within(s.readers, s.allIssuedPage),
		"GET /issued/{number}":          within(s.readers, s.issuedPage),
		"GET /compare":                  within(s.readers, s.comparePage),
		"GET /studies":                  s.studiesPage,
		"POST /studies":                 s.studyResultPage,
	} {
		s.handle(pattern, guard.Viewer, func(w http.ResponseWriter, r *http.Request) error {
			p, err := build(r)
			if err != nil {
				return err
			}
			return s.render(w, r, http.StatusOK, p)
		})
	}
	s.handle("POST /studies/report", guard.Viewer, sendFile(subject(s.studyReport).html))
	s.handle("POST /structure-form", guard.Engineer, s.postStructureForm)
	s.addIssuePages()
	s.handle("GET /setup", guard.Engineer, s.forSetup(s.setupPage))
	s.handle("GET /static/{file}", guard.Stranger, serveStatic)
	s.handle("GET /login", guard.Stranger, s.loginPage)
	s.handle("POST /login", guard.Stranger, s.logIn)
	s.handle("POST /logout", guard.Stranger, s.logOut)
	return nil
}

func (s *server) render(w http.ResponseWriter, r *http.Request, status int, p page) error {
	caller, lab := guard.CallerOf(r), s.station.Lab()
	f := pageFrame{page: p, User: caller.User, Known: caller.Role >= guard.Viewer, CanChange: caller.Role >= guard.Technician, IsEngineer: caller.Role >= guard.Engineer}
	if f.Known {
		_, err := fs.Stat(embedded, "static/view-"+p.View+".js")
		f.HasScript, f.LoggedIn = err == nil, s.guard.HasTokens()
		f.Bench = record.BenchName(lab.Bench)
		f.Warnings = s.station.Archive().WarningsFor(r.Context())
		f.Simulated = slices.ContainsFunc(lab.Instruments, func(in config.Instrument) bool { return in.Simulated })
	}
	view, err := s.views[p.View]()
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := view.ExecuteTemplate(&html, "layout", f); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, err = html.WriteTo(w)
	return err
}

// The system's own table of types is not used, since on Windows it may call a script plain text.
var staticTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

func serveStatic(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	data, err := embedded.ReadFile("static/" + name)
	if err != nil {
		return refusef(http.StatusNotFound, "there is no file %q", name)
	}
	w.Header().Set("Content-Type", staticTypes[path.Ext(name)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(data)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(data))
	return nil
}
