package influx

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A refusal is an answer other than success.
type refusal struct {
	server  *server
	status  int // 200 where a query failed inside a successful answer
	message string
	wait    time.Duration
	cause   cause
}

// A cause is a reason for a refusal that only the server's words reveal.
type cause int

const (
	otherCause cause = iota
	// noDatabase: on 1.x the database is missing. Later servers say the same to a
	// token that may not read, and Cloud of a bucket with no DBRP mapping.
	noDatabase
	// badOrg: 2.x answers 400 to a write that names no organisation.
	badOrg
	// tooManyFiles: 3 Core limits the Parquet files that one query may open.
	tooManyFiles
)

var orgWords = regexp.MustCompile(`(?i)^(please provide|missing|failed to find|invalid)?[a-z ]{0,20}\borg(id|ani[sz]ation)?\b`)

// explain takes the server's words. It reads them before it cleans them, since a
// short password may be a part of any word.
func (r *refusal) explain(s *server, words string) {
	r.server, r.message = s, s.clean(words)
	switch {
	case strings.HasPrefix(words, "database not found") || strings.Contains(strings.ToLower(words), "no dbrp mapping"):
		r.cause = noDatabase
	case strings.Contains(words, "file limit") && r.status != http.StatusUnprocessableEntity:
		r.cause = tooManyFiles
	case orgWords.MatchString(words):
		r.cause = badOrg
	}
}

func (r *refusal) Error() string {
	text, bucket := "InfluxDB at "+r.server.URL+" answered", r.server.Bucket
	if r.status != http.StatusOK {
		text += fmt.Sprintf(" %d %s", r.status, http.StatusText(r.status))
	}
	if r.message != "" {
		text += " (" + r.message + ")"
	}
	switch major := r.server.major(); {
	case r.cause == badOrg:
		return text + "; set org under [influx] to the name of the bucket's organisation"
	case r.cause == tooManyFiles:
		return text + "; raise --query-file-limit on the server"
	case r.cause == noDatabase && major != 1 && major != 3:
		return text + fmt.Sprintf(`; the token may not read the bucket %q, or that bucket has no DBRP mapping, or does not exist; `+
			`"rigd check --influx" tells which`, bucket)
	case r.status == http.StatusUnauthorized:
		return text + `; check the token that token_env or token_file names under [influx] (on 1.x it is "user:password")`
	case r.status == http.StatusForbidden:
		return text + fmt.Sprintf("; give the token the right to read and write the bucket %q", bucket)
	case r.status == http.StatusNotFound || r.cause == noDatabase:
		return text + fmt.Sprintf("; create the bucket %q, or correct url, org and bucket under [influx]", bucket)
	case r.status == http.StatusTooManyRequests || r.status == http.StatusServiceUnavailable:
		return text + "; it is busy or over its quota, so look at the server if this lasts"
	case r.status >= 500:
		return text + "; see the server's log"
	case r.status/100 == 3 || r.message == "a web page":
		return text + "; set the url under [influx] to the address of InfluxDB itself"
	}
	return text
}

// answered reports whether err is the server's answer, with one of these statuses.
func answered(err error, statuses ...int) bool {
	r, ok := errors.AsType[*refusal](err)
	return ok && slices.Contains(statuses, r.status)
}

func causeOf(err error) cause {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r.cause
	}
	return otherCause
}

// isBadData reports whether the server refused what was sent, and would again.
func isBadData(err error) bool {
	return answered(err, http.StatusBadRequest, http.StatusUnprocessableEntity) && causeOf(err) != badOrg
}

// isPermanentRefusal reports whether the server will not answer such a request, as
// with a token that may only write. Any other failure may pass, and is waited out.
func isPermanentRefusal(err error) bool {
	return errors.As(err, new(*refusal)) && !answered(err, http.StatusTooManyRequests,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout)
}

func isNoDatabase(err error) bool { return causeOf(err) == noDatabase }
