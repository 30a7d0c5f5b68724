package influxtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// A Row is one row of a query's answer, by column and tag name. Numbers are
// json.Number, and "time" counts nanoseconds.
type Row map[string]any

// Query runs InfluxQL on the bucket. It shares no code with rigd's own reader,
// so that it can judge it.
func (s *Server) Query(query string) []Row {
	s.t.Helper()
	form := url.Values{"db": {s.Bucket}, "epoch": {"ns"}, "q": {query}}
	var answer struct {
		Results []struct {
			Error  string
			Series []struct {
				Tags    map[string]string
				Columns []string
				Values  [][]any
			}
		}
	}
	s.request(http.MethodPost, "/query?"+form.Encode(), "", &answer)
	var rows []Row
	for _, result := range answer.Results {
		if result.Error != "" {
			s.t.Fatalf("%s: %s", query, result.Error)
		}
		for _, series := range result.Series {
			for _, values := range series.Values {
				row := Row{}
				for name, value := range series.Tags {
					row[name] = value
				}
				for i, name := range series.Columns {
					row[name] = values[i]
				}
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// Count returns how many samples of a run have a field, such as "force_N".
func (s *Server) Count(run, field string) int64 {
	s.t.Helper()
	rows := s.Query(fmt.Sprintf(`SELECT count(%q) FROM "sample" WHERE "run" = '%s'`, field, run))
	if len(rows) == 0 {
		return 0
	}
	n, err := rows[0]["count"].(json.Number).Int64()
	if err != nil {
		s.t.Fatal(err)
	}
	return n
}

// Write stores points given in line protocol.
func (s *Server) Write(lines ...string) {
	s.t.Helper()
	form := url.Values{"org": {s.Org}, "bucket": {s.Bucket}}
	s.request(http.MethodPost, "/api/v2/write?"+form.Encode(), strings.Join(lines, "\n"), nil)
}

// Empty replaces the bucket with an empty one.
func (s *Server) Empty() {
	s.t.Helper()
	s.dropBucket()
	s.createBucket()
}

// API sends JSON to a path of the server's HTTP API, and decodes the reply into
// answer, if that is not nil.
func (s *Server) API(method, path, body string, answer any) {
	s.t.Helper()
	s.request(method, path, body, answer)
}

func (s *Server) createBucket() {
	s.t.Helper()
	switch s.generation() {
	case '2':
		var found struct{ Orgs []struct{ ID string } }
		s.request(http.MethodGet, "/api/v2/orgs?org="+url.QueryEscape(s.Org), "", &found)
		if len(found.Orgs) != 1 {
			s.t.Fatalf("RIGD_TEST_INFLUX_ORG is %q, which names no single organisation", s.Org)
		}
		body := fmt.Sprintf(`{"orgID": %q, "name": %q, "retentionRules": []}`, found.Orgs[0].ID, s.Bucket)
		s.request(http.MethodPost, "/api/v2/buckets", body, nil)
	case '3':
		s.request(http.MethodPost, "/api/v3/configure/database", fmt.Sprintf(`{"db": %q}`, s.Bucket), nil)
	default:
		s.Query("CREATE DATABASE " + s.Bucket)
	}
}

func (s *Server) dropBucket() {
	s.t.Helper()
	switch s.generation() {
	case '2':
		var found struct{ Buckets []struct{ ID, Name string } }
		s.request(http.MethodGet, "/api/v2/buckets?name="+s.Bucket, "", &found)
		for _, bucket := range found.Buckets {
			if bucket.Name == s.Bucket {
				s.request(http.MethodDelete, "/api/v2/buckets/"+bucket.ID, "", nil)
			}
		}
	case '3':
		s.request(http.MethodDelete, "/api/v3/configure/database?db="+s.Bucket, "", nil)
	default:
		s.Query("DROP DATABASE " + s.Bucket)
	}
}

// generation returns the first digit of the server's version.
func (s *Server) generation() byte {
	s.t.Helper()
	version := s.request(http.MethodGet, "/ping", "", nil).Get("X-Influxdb-Version")
	return (strings.TrimPrefix(version, "v") + "?")[0]
}

// client keeps no connection open, so that it leaves no goroutine behind.
var client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: 5 * time.Minute}

func (s *Server) request(method, path, body string, answer any) http.Header {
	s.t.Helper()
	must := func(err error) {
		s.t.Helper()
		if err != nil {
			s.t.Fatalf("%s %s: %v", method, path, err)
		}
	}
	req, err := http.NewRequest(method, s.URL+path, strings.NewReader(body))
	must(err)
	token, err := s.Token.Read()
	must(err)
	if token != "" {
		req.Header.Set("Authorization", "Token "+token)
	}
	if strings.HasPrefix(body, "{") {
		req.Header.Set("Content-Type", "application/json")
	}
	resp, err := client.Do(req)
	must(err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	must(err)
	if resp.StatusCode/100 != 2 {
		must(fmt.Errorf("%s: %s", resp.Status, data))
	}
	if answer != nil {
		dec := json.NewDecoder(bytes.NewReader(data))
		dec.UseNumber()
		must(dec.Decode(answer))
	}
	return resp.Header
}
