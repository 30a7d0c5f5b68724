package influx

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"rigd/config"
)

// A Finding is the outcome of one trial of the server.
type Finding struct {
	Name    string `json:"name"`    // version, write, dbrp, read or retention
	Outcome string `json:"outcome"` // ok, warning or failed
	// Text says what was found and, unless that is ok, what to do.
	Text string `json:"text"`
}

// Failed reports whether rigd cannot work until this is put right.
func (f Finding) Failed() bool { return f.Outcome == failed }

const fine, doubtful, failed = "ok", "warning", "failed"

// Diagnose tries a server as rigd would use it. It writes one notice in the name of
// the bench and, like a forwarder, creates a missing database or DBRP mapping.
func Diagnose(ctx context.Context, c config.Influx, bench string) ([]Finding, error) {
	const answerTimeout = 10 * time.Second
	s, err := newServer(c, answerTimeout)
	if err != nil {
		return nil, err
	}
	defer s.client.CloseIdleConnections()
	version := s.tryVersion(ctx)
	if version.Failed() {
		return []Finding{version}, ctx.Err()
	}
	_, err = s.notices(ctx, s.now(), 1)
	created := isNoDatabase(err) && s.makeQueryable(ctx) == nil

	probe := s.newNotice(bench, news{}, roster{})
	write := Finding{"write", fine, "a point was written"}
	writeErr := newWriter(s).write(ctx, answerTimeout, lines(probe))
	if writeErr != nil {
		write = Finding{"write", failed, writeErr.Error()}
	}
	notices, readErr := s.notices(ctx, probe.time, mostNotices)
	dbrp, read := s.explainRead(ctx, readErr, writeErr == nil, created)
	if readErr == nil && writeErr == nil {
		read.Text = "the point was read back"
		if !slices.ContainsFunc(notices, func(n notice) bool { return n.time == probe.time }) {
			read = Finding{"read", failed, "the point was not there when asked for; check that the DBRP mapping leads to this bucket, and any proxy to this server"}
		}
	}
	return []Finding{version, write, dbrp, read, s.tryRetention(ctx)}, ctx.Err()
}

func (s *server) tryVersion(ctx context.Context) Finding {
	err := s.call(ctx, http.MethodGet, "/ping", nil, nil)
	told := s.version.Load()
	switch {
	case err != nil && told == nil && !answered(err, http.StatusUnauthorized, http.StatusForbidden):
		return Finding{"version", failed, err.Error()}
	case told == nil:
		return Finding{"version", doubtful, "the server does not tell its version; if a proxy stands before it, let the header X-Influxdb-Version through"}
	case s.major() == 1 || s.major() == 2:
		return Finding{"version", fine, s.clean(*told)}
	}
	return Finding{"version", doubtful, s.clean(*told) + `; rigd follows the documentation of 3.x and Cloud, and has not been run on them, so run "rigd verify" after the first tests`}
}

// explainRead tells apart the causes for which later servers answer "database not found".
func (s *server) explainRead(ctx context.Context, err error, wrote, created bool) (dbrp, read Finding) {
	dbrp, read = Finding{"dbrp", fine, "InfluxQL finds the bucket"}, Finding{"read", fine, "a query was answered"}
	switch major := s.major(); {
	case major == 1 || major == 3:
		dbrp.Text = "this version needs no mapping"
	case created:
		dbrp.Text = "the mapping was missing, and has been created"
	case err != nil:
		dbrp = Finding{"dbrp", doubtful, "not known until the bucket can be read"}
	}
	if err == nil {
		return dbrp, read
	}
	read = Finding{"read", failed, err.Error()}
	if !isNoDatabase(err) || dbrp.Outcome == fine {
		return dbrp, read
	}
	switch b, hidden := s.findBucket(ctx); {
	case hidden == nil:
		dbrp = Finding{"dbrp", failed, fmt.Sprintf(`the bucket has no DBRP mapping, and this token may not create one; run `+
			`"influx v1 dbrp create --bucket-id %s --db %s --rp autogen --default"`, s.clean(b.ID), s.Bucket)}
		read.Text = "queries need the DBRP mapping"
	case wrote:
		read.Text = fmt.Sprintf("the token may write the bucket %q, but may not read it; give it that right", s.Bucket)
	default:
		read.Text = fmt.Sprintf("this token sees no bucket %q; create it, or give the token the right to read it", s.Bucket)
	}
	return dbrp, read
}

func (s *server) tryRetention(ctx context.Context) Finding {
	switch kept, err := s.retention(ctx); {
	case errors.Is(err, errRetentionUnknown):
		return Finding{"retention", doubtful, err.Error() + "; check on the server that it is infinite"}
	case err != nil:
		return Finding{"retention", failed, err.Error()}
	case kept != 0:
		return Finding{"retention", doubtful, fmt.Sprintf("the bucket deletes data after %g days; make its retention infinite, or old runs vanish from it", kept.Hours()/24)}
	}
	return Finding{"retention", fine, "infinite"}
}
