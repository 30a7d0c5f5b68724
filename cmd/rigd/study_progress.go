package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// studyProgress returns a function that shows a bar on a terminal once the work
// has proved long, and one that clears it.
func (a *app) studyProgress() (report func(stage string, done float64), clearBar func()) {
	const steps, patience = 1000, 700 * time.Millisecond
	if f, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	var shown string
	started := time.Now()
	// A bar that cannot be written is no reason to stop a study, so its errors are dropped.
	report = func(stage string, done float64) {
		if bar == nil && time.Since(started) > patience {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.stderr), progressbar.OptionThrottle(100*time.Millisecond),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetWidth(30))
		}
		if bar == nil {
			return
		}
		if stage != shown {
			shown = stage
			bar.Describe(printable(stage))
		}
		_ = bar.Set(min(int(done*steps), steps-1))
	}
	return report, func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
}
