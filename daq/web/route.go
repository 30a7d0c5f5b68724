package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"rigd/analysis/spelling"
	"rigd/daq/service"
	"rigd/daq/web/internal/guard"
	"rigd/daq/web/internal/openapi"
)

const apiRoot = "/api/v1"

// A route is one operation of the API, with all that its description needs.
type route struct {
	openapi.Operation
	needs guard.Role
	serve handler
}

// raw makes a route whose handler writes its own answer. A GET is open to viewers.
// Any other needs an engineer, unless forTechnicians or forViewers says otherwise.
func raw(method, path, id, summary string, serve handler, gives ...string) route {
	r := route{openapi.Operation{ID: id, Method: method, Path: apiRoot + path, Summary: summary, Gives: gives}, guard.Engineer, serve}
	if method == http.MethodGet {
		r.needs = guard.Viewer
	}
	return r
}

// answer makes a route that answers with JSON.
func answer[Out any](method, path, id, summary string, handle func(*http.Request) (Out, error)) route {
	r := raw(method, path, id, summary, func(w http.ResponseWriter, r *http.Request) error {
		out, err := handle(r)
		if err != nil {
			return err
		}
		return writeJSON(w, out)
	})
	r.Response = reflect.TypeFor[Out]()
	return r
}

func get[Out any](path, id, summary string, handle func(*http.Request) (Out, error)) route {
	return answer(http.MethodGet, path, id, summary, handle)
}

// post makes a route that takes JSON, which may be absent, and answers with JSON.
func post[In, Out any](path, id, summary string, handle func(*http.Request, In) (Out, error)) route {
	r := answer(http.MethodPost, path, id, summary, func(r *http.Request) (out Out, err error) {
		var in In
		if err := readJSON(r, &in); err != nil {
			return out, err
		}
		return handle(r, in)
	})
	r.Request = reflect.TypeFor[In]()
	return r
}

// download makes a route that answers with a file.
func download(method, path, id, summary string, prepare func(*http.Request) (service.Download, error), gives ...string) route {
	return raw(method, path, id, summary, sendFile(prepare), gives...)
}

func sendFile(prepare func(*http.Request) (service.Download, error)) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		file, err := prepare(r)
		if err != nil {
			return err
		}
		attach(w, file.Name, file.MediaType)
		return file.Write(w)
	}
}

func (r route) taking(groups ...[]openapi.Parameter) route {
	r.Query = slices.Concat(groups...)
	return r
}

func (r route) through(g gate) route {
	r.serve = g.around(r.serve)
	return r
}

// forViewers opens to viewers a POST that changes nothing.
func (r route) forViewers() route {
	r.needs = guard.Viewer
	return r
}

// forTechnicians opens to technicians the work at the bench.
func (r route) forTechnicians() route {
	r.needs = guard.Technician
	return r
}

// author returns whom the audit trail names for a request's change. claimed is the
// name that the request sends. Every route that stores a name takes it from here.
func author(r *http.Request, claimed string) string { return guard.CallerOf(r).Author(claimed) }

// operator returns who ran a test: whom the request names, or else its user.
func operator(r *http.Request, named string) string { return cmp.Or(named, guard.CallerOf(r).User) }

// checked serves a request whose query is sound. A misspelt name must not be
// passed over, since the answer would be to another question.
func (r route) checked(w http.ResponseWriter, req *http.Request) error {
	if err := checkQuery(req, r.Query); err != nil {
		return err
	}
	return r.serve(w, req)
}

func checkQuery(r *http.Request, known []openapi.Parameter) error {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return invalid(fmt.Errorf("the URL's query: %w", err))
	}
	var names []string
	for _, p := range known {
		if names = append(names, p.Name); !p.Repeats && len(values[p.Name]) > 1 {
			return invalid(fmt.Errorf("%s is given more than once", p.Name))
		}
	}
	for name := range values {
		if !slices.Contains(names, name) {
			return invalid(fmt.Errorf("there is no parameter %q here%s", name, spelling.Suggest(name, names)))
		}
	}
	return nil
}

func readBody(r *http.Request) ([]byte, error) {
	data, err := io.ReadAll(http.MaxBytesReader(nil, r.Body, maxBody))
	return data, invalid(err)
}

func readJSON(r *http.Request, into any) error {
	data, err := readBody(r)
	if err != nil || len(bytes.TrimSpace(data)) == 0 {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	err = dec.Decode(into)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%q cannot be a JSON %s; %s/openapi.json gives its form", wrong.Field, wrong.Value, apiRoot)
	} else if _, end := dec.Token(); err == nil && !errors.Is(end, io.EOF) {
		err = errors.New("something follows its end")
	}
	if err != nil {
		return invalid(fmt.Errorf("the request's JSON: %w", err))
	}
	return nil
}

func writeJSON(w http.ResponseWriter, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_, err = w.Write(append(data, '\n'))
	return err
}

// attach makes an answer a download, under a name that any file system takes.
func attach(w http.ResponseWriter, name, mediaType string) {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\:*?"<>|`, r) || !unicode.IsPrint(r) {
			return '_'
		}
		return r
	}, name)
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}
