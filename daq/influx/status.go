package influx

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Status says how forwarding stands.
type Status struct {
	// Backlog counts the durable samples that wait to be sent, and Records the
	// runs whose latest record does.
	Backlog int64 `json:"backlog"`
	Records int64 `json:"records"`
	// Error says what is wrong and what to do. It is empty when all is well.
	Error string `json:"error"`
	// Warning says why an emptied server would go unnoticed, if it would.
	Warning  string   `json:"warning,omitempty"`
	SetAside SetAside `json:"set_aside"`
}

// SetAside counts what InfluxDB refused. It is still in the store, and is not
// part of the backlog.
type SetAside struct {
	Runs    int64 `json:"runs"`
	Samples int64 `json:"samples"`
}

// Status reads the counts from the store. It never waits for the network.
func (f *Forwarder) Status() Status {
	f.mu.Lock()
	failure, warning := f.failure, f.warning
	f.mu.Unlock()
	var problems []string
	if failure != "" {
		problems = append(problems, failure)
	}
	b, err := f.store.Backlog(context.Background())
	if err != nil && err.Error() != failure {
		problems = append(problems, err.Error())
	}
	if b.RefusedRuns > 0 {
		runs := "run " + b.RefusedRun
		if b.RefusedRuns > 1 {
			runs += fmt.Sprintf(" and %d more", b.RefusedRuns-1)
		}
		problems = append(problems, fmt.Sprintf(`data of %s is set aside in the store: %s; mend the cause, then run "rigd verify --resend"`,
			runs, b.Refusal))
	}
	return Status{
		Backlog: b.Samples, Records: b.Records, Error: strings.Join(problems, "; also, "), Warning: warning,
		SetAside: SetAside{Runs: b.RefusedRuns, Samples: b.RefusedSamples},
	}
}

// report keeps how the last pass ended, and logs it if that has changed.
func (f *Forwarder) report(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if refused, ok := errors.AsType[*refusal](err); ok {
		f.notBefore = time.Now().Add(refused.wait)
	}
	switch {
	case err != nil && err.Error() != f.failure:
		f.failure = err.Error()
		f.log.Error("forwarding to InfluxDB is held up; the data waits in the store", "error", f.failure)
	case err == nil && f.failure != "":
		f.failure = ""
		f.log.Info("forwarding to InfluxDB goes on")
	}
}

// warn keeps why the server cannot be watched, or "" if it can.
func (f *Forwarder) warn(reason string) {
	if reason != "" {
		reason = "if InfluxDB were emptied, rigd would not notice: " + reason
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if reason != "" && reason != f.warning {
		f.log.Warn(reason)
	}
	f.warning = reason
}
