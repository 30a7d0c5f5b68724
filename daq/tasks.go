package daq

import "context"

// tasks are the goroutines of a layout, by the part that each runs.
type tasks map[any]task

type task struct {
	stop context.CancelFunc
	done chan struct{}
}

// match stops the parts that a layout does not have, and then starts those that are
// new. In that order, a port is closed before it is opened with other settings.
func (t tasks) match(ctx context.Context, l *layout) {
	wanted := map[any]func(context.Context){}
	for _, each := range l.lines {
		wanted[each] = each.ports.Run
	}
	for _, r := range l.rigs {
		wanted[r] = r.finishLoop
	}
	for _, w := range l.watchers {
		wanted[w] = w.Run
	}
	for part, running := range t {
		if wanted[part] == nil {
			running.stop()
		}
	}
	for part, running := range t {
		if wanted[part] == nil {
			<-running.done
			delete(t, part)
		}
	}
	for part, run := range wanted {
		if _, ok := t[part]; ok {
			continue
		}
		own, stop := context.WithCancel(ctx)
		done := make(chan struct{})
		t[part] = task{stop, done}
		go func() {
			defer close(done)
			run(own)
		}()
	}
}
