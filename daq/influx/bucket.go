package influx

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"
)

var versionNumber = regexp.MustCompile(`^v?([1-9])\.\d`)

// major returns the first number of the server's version, or 0 if it has not told.
func (s *server) major() int {
	if version := s.version.Load(); version != nil {
		if m := versionNumber.FindStringSubmatch(*version); m != nil {
			return int(m[1][0] - '0')
		}
	}
	return 0
}

// call makes a request of the server's HTTP API. body and answer may be nil.
func (s *server) call(ctx context.Context, method, path string, body, answer any) error {
	var data []byte
	if body != nil {
		data, _ = json.Marshal(body) // only maps of texts and booleans are sent
	}
	req, err := http.NewRequestWithContext(ctx, method, s.URL+path, bytes.NewReader(data))
	if err != nil {
		return err
	}
	req.Header.Set("Content-Type", "application/json")
	resp, err := s.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if answer != nil && json.NewDecoder(io.LimitReader(resp.Body, 1<<20)).Decode(answer) != nil {
		return &refusal{server: s, status: http.StatusOK, message: "something other than the JSON of its API"}
	}
	return nil
}

// A bucket is what 2.x and Cloud tell of one.
type bucket struct {
	ID, OrgID, Name string
	RetentionRules  []struct{ EverySeconds int64 }
}

var errBucketHidden = errors.New("the server shows this token no such bucket")

func (s *server) findBucket(ctx context.Context) (bucket, error) {
	form := url.Values{"name": {s.Bucket}}
	if s.Org != "" {
		form.Set("org", s.Org)
	}
	var found struct{ Buckets []bucket }
	if err := s.call(ctx, http.MethodGet, "/api/v2/buckets?"+form.Encode(), nil, &found); err != nil {
		return bucket{}, err
	}
	if len(found.Buckets) != 1 || found.Buckets[0].Name != s.Bucket {
		return bucket{}, errBucketHidden
	}
	return found.Buckets[0], nil
}

// makeQueryable creates what InfluxQL needs: the database on 1.x, and on Cloud the
// DBRP mapping from the names of a database and policy to the bucket.
func (s *server) makeQueryable(ctx context.Context) error {
	database, policy, _ := strings.Cut(s.Bucket, "/")
	if s.major() != 1 {
		b, err := s.findBucket(ctx)
		if err == nil {
			mapping := map[string]any{"bucketID": b.ID, "orgID": b.OrgID, "database": database, "retention_policy": policy}
			if policy == "" {
				mapping["retention_policy"], mapping["default"] = "autogen", true
			}
			return s.call(ctx, http.MethodPost, "/api/v2/dbrps", mapping, nil)
		}
		if s.major() != 0 {
			return err
		}
	}
	statement := "CREATE DATABASE " + identifier(database)
	if policy != "" {
		statement += " WITH NAME " + identifier(policy)
	}
	_, err := s.all(ctx, statement)
	return err
}

var errRetentionUnknown = errors.New("the server does not tell how long the bucket keeps its data")

// retention returns how long the bucket keeps data, or 0 for ever. InfluxQL is
// asked on 1.x alone: later servers answer it with "0s" whatever the truth is.
func (s *server) retention(ctx context.Context) (time.Duration, error) {
	if err := s.call(ctx, http.MethodGet, "/ping", nil, nil); err != nil && !isPermanentRefusal(err) {
		return 0, err
	}
	ask := s.bucketRetention
	if s.major() == 1 {
		ask = s.policyRetention
	}
	kept, err := ask(ctx)
	if isPermanentRefusal(err) || errors.Is(err, errBucketHidden) {
		return 0, errRetentionUnknown
	}
	return kept, err
}

func (s *server) bucketRetention(ctx context.Context) (time.Duration, error) {
	b, err := s.findBucket(ctx)
	for _, rule := range b.RetentionRules {
		if rule.EverySeconds > 0 {
			return time.Duration(rule.EverySeconds) * time.Second, nil
		}
	}
	return 0, err
}

func (s *server) policyRetention(ctx context.Context) (time.Duration, error) {
	policies, err := s.all(ctx, "SHOW RETENTION POLICIES")
	if err != nil {
		return 0, err
	}
	_, name, _ := strings.Cut(s.Bucket, "/")
	for _, p := range policies {
		inUse := p.text("name") == name || name == "" && string(p.value("default")) == "true"
		if kept, err := time.ParseDuration(p.text("duration")); inUse && err == nil {
			return kept, nil
		}
	}
	return 0, errRetentionUnknown
}

// checkRetention returns an error unless the bucket is known to keep its data,
// since it will hold the only copy of what is pruned.
func (s *server) checkRetention(ctx context.Context, vouched bool) error {
	kept, err := s.retention(ctx)
	switch {
	case kept != 0:
		return fmt.Errorf("the bucket %q deletes data after %g days, so nothing was pruned; make its retention infinite", s.Bucket, kept.Hours()/24)
	case errors.Is(err, errRetentionUnknown) && vouched:
		return nil
	case errors.Is(err, errRetentionUnknown):
		return fmt.Errorf("%w, so nothing was pruned; check that the bucket %q never deletes any, then add --retention-is-infinite", err, s.Bucket)
	}
	return err
}
