package influx

import (
	"context"
	"fmt"
	"slices"
	"time"

	"rigd/daq/record"
	"rigd/daq/store"
)

// A Pruning is the outcome of Prune.
type Pruning struct {
	DryRun  bool     `json:"dry_run"`
	Pruned  []string `json:"pruned"` // the ids of the runs
	Samples int64    `json:"samples"`
	// Kept are the runs that are old enough, but differ in InfluxDB.
	Kept []Difference `json:"kept"`
}

// Prune removes from the store the samples of the runs that ended at least
// age ago, each just after comparing it with InfluxDB sample by sample. Records
// and imported files stay. by goes into each run's audit trail. It refuses a
// bucket that deletes old data, or may do so: see RetentionVouched.
func (f *Forwarder) Prune(ctx context.Context, age time.Duration, by string, dryRun bool) (Pruning, error) {
	out := Pruning{DryRun: dryRun, Pruned: []string{}, Kept: []Difference{}}
	if err := f.server.checkRetention(ctx, f.RetentionVouched); err != nil {
		return out, err
	}
	var n forwardState
	if err := f.store.State(ctx, forwardStateName, &n); err != nil {
		return out, err
	}
	if n.Target != (target{}) && n.Target != f.server.target() {
		return out, fmt.Errorf(`this store was last forwarded to the bucket %q at %s; run "rigd verify --resend" first`, n.Target.Bucket, n.Target.URL)
	}
	ids, err := f.store.RunIDs(ctx)
	if err != nil {
		return out, err
	}
	for _, id := range ids {
		// A record that cannot be read is reported by the comparison.
		if u, err := f.store.Unsent(ctx, id); err == nil && !isPrunable(&u.Run, age) {
			continue
		}
		u, problems, samples, err := f.compareRun(ctx, id)
		if err != nil {
			return out, err
		}
		if len(problems) > 0 || !slices.Equal(u.Sent, u.Stored) {
			out.Kept = append(out.Kept, Difference{id, stillWaiting(u, problems)})
			continue
		}
		if !dryRun {
			change := record.Change{
				Time: time.Now().UTC(), By: by, Action: "prune",
				Text: fmt.Sprintf("the samples are now in the InfluxDB bucket %q at %s alone", f.server.Bucket, f.server.URL),
			}
			if err := f.store.Prune(ctx, id, u.Epoch, change); err != nil {
				return out, err
			}
		}
		out.Pruned, out.Samples = append(out.Pruned, id), out.Samples+samples
	}
	if dryRun || len(out.Pruned) == 0 {
		return out, nil
	}
	return out, f.Drain(ctx) // for the audit trails
}

func isPrunable(run *record.Run, age time.Duration) bool {
	// A run that was replayed faster than real time ends in the future, and counts as just ended.
	return run.State == record.Ended && !run.Pruned && max(time.Since(time.Unix(0, run.Nanos(run.Duration))), 0) >= age
}

// stillWaiting adds to a run's problems that it has not all been sent, if so.
func stillWaiting(u store.Unsent, problems []string) []string {
	if u.RecordDue || !slices.Equal(u.Sent, u.Stored) {
		return append(problems, "some of it still waits to be forwarded")
	}
	return problems
}
