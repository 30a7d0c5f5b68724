package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"rigd/daq"
)

func (s *simulation) checkWait() error {
	if d, err := time.ParseDuration(s.wait); s.wait != "armed" && s.wait != "enter" && (err != nil || d < 0) {
		return usagef(`--wait is %q; give a time such as 10s, or "armed" or "enter"`, s.wait)
	}
	return nil
}

// A simCue says when each specimen may start.
type simCue struct {
	*simulation
	daemon  *app          // finds the daemon that reads this rig
	entered chan struct{} // a value for each line of input; closed at its end
	lastRun string        // the rig's latest run before the present specimen
}

func (s *simulation) newCue() *simCue {
	c := &simCue{simulation: s, daemon: s.app}
	if s.labPath != "" {
		c.daemon = &app{configPath: s.labPath}
	}
	return c
}

// before returns when the nth specimen may start, or false if there is to be none.
func (c *simCue) before(ctx context.Context, n int) (bool, error) {
	if n == 1 {
		fmt.Fprintln(c.stderr, "Waiting for something to read the ports.")
		if err := c.rig.WaitForReader(ctx); err != nil {
			return false, err
		}
	}
	switch delay, _ := time.ParseDuration(c.wait); { // checkWait has seen it
	case c.wait == "enter":
		return c.awaitEnter(ctx, n)
	case c.wait == "armed":
		fmt.Fprintf(c.stderr, "Specimen %d starts when %s is armed.\n", n, c.name)
		return true, c.watch(ctx, func(rig daq.RigStatus) (bool, error) {
			c.lastRun = latestRunOf(rig)
			return rig.State == daq.Armed, nil
		})
	case n == 1:
		fmt.Fprintf(c.stderr, "The first specimen starts in %v.\n", delay)
		return true, simPause(ctx, delay)
	}
	return true, nil
}

// after gives the reader time to finish with a specimen, so that a script can look for its run.
func (c *simCue) after(ctx context.Context) error {
	if c.short { // it has none of the usual rest, in which a run ends and the next gets its quiet start
		if err := simPause(ctx, 5*time.Second); err != nil {
			return err
		}
	}
	if c.wait != "armed" {
		return nil
	}
	sent := time.Now()
	return c.watch(ctx, func(rig daq.RigStatus) (bool, error) {
		if rig.State == daq.Recording && time.Since(sent) > time.Minute {
			return false, fmt.Errorf("run %s is still recording a minute after its specimen; check the rig's rules, or end it with \"rigd stop %s\"", rig.Run, c.name)
		}
		if rig.State == daq.Recording || latestRunOf(rig) != c.lastRun {
			return rig.State != daq.Recording, nil
		}
		if time.Since(sent) < 5*time.Second { // the daemon may not have come to it yet
			return false, nil
		}
		c.warn("the daemon recorded no run of this specimen")
		return true, nil
	})
}

func latestRunOf(rig daq.RigStatus) string {
	if rig.Latest == nil {
		return ""
	}
	return rig.Latest.Run.ID
}

// watch asks the daemon about the rig until done says so. It waits out a daemon that is not running.
func (c *simCue) watch(ctx context.Context, done func(daq.RigStatus) (bool, error)) error {
	for warned := false; ; {
		var status daq.Status
		err := c.daemon.call(ctx, nil, &status, "status")
		switch rig, known := status.Rigs[c.name]; {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, errNoDaemon) || errors.As(err, new(*url.Error)):
			if !warned {
				c.warn(err.Error())
			}
			warned = true
		case err != nil:
			return err
		case !known:
			return fmt.Errorf("the daemon has no rig %q to wait for; give the rig's name with --rig", c.name)
		default:
			if ok, err := done(rig); ok || err != nil {
				return err
			}
		}
		if err := simPause(ctx, 50*time.Millisecond); err != nil {
			return err
		}
	}
}

func (c *simCue) awaitEnter(ctx context.Context, n int) (bool, error) {
	if c.entered == nil {
		c.entered = make(chan struct{})
		go func() { // a read of standard input cannot be cancelled, so this may last until the process ends
			defer close(c.entered)
			for lines := bufio.NewScanner(c.stdin); lines.Scan(); {
				c.entered <- struct{}{}
			}
		}()
	}
	fmt.Fprintf(c.stderr, "Press Enter for specimen %d.\n", n)
	select {
	case _, more := <-c.entered:
		return more, nil
	case <-ctx.Done():
		return false, ctx.Err()
	}
}

func simPause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
