package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"rigd/daq"
	"rigd/daq/record"
	"rigd/simulator"
)

// A bench is the demo's lab, and plays its technicians: one at each rig.
type bench struct {
	rigs     map[string]*simulator.Rig // by kind, which is also the rig's name
	campaign []simulator.Series
	daemon   *daemon
	suffix   string // of this demo's series
}

// openRigs starts a rig for each kind in the campaign, and returns their lab file.
func (b *bench) openRigs() (string, error) {
	var lab strings.Builder
	for i, s := range b.campaign {
		if b.rigs[s.Kind] != nil {
			continue
		}
		rig, err := simulator.Open(s.Kind, simulator.Options{Seed: uint64(i + 1)})
		if err != nil {
			return "", err
		}
		b.rigs[s.Kind] = rig
		lab.WriteString(rig.Lab(s.Kind))
	}
	return lab.String(), nil
}

// Close stops the daemon first, so that it does not see its instruments vanish.
func (b *bench) Close() error {
	var errs []error
	if b.daemon != nil {
		errs = append(errs, b.daemon.Close())
	}
	for _, rig := range b.rigs {
		errs = append(errs, rig.Close())
	}
	return errors.Join(errs...)
}

// renameSeries keeps this demo's runs apart from any that the store or InfluxDB has.
func (b *bench) renameSeries(ctx context.Context) error {
	for n, i := 1, 0; i < len(b.campaign); {
		taken, err := b.daemon.Archive().Runs(ctx, record.Query{Series: b.campaign[i].Name + b.suffix, Limit: 1})
		if err != nil {
			return err
		}
		if i++; len(taken) > 0 {
			n, i = n+1, 0
			b.suffix = fmt.Sprint("-", n)
		}
	}
	for i := range b.campaign {
		b.campaign[i].Name += b.suffix
	}
	return nil
}

// work does a job at every rig at once.
func (b *bench) work(ctx context.Context, job func(ctx context.Context, kind string) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for kind := range b.rigs {
		group.Go(func() error { return job(ctx, kind) })
	}
	return group.Wait()
}

// await waits until a rig's status passes a test.
func (b *bench) await(ctx context.Context, kind string, ready func(daq.RigStatus) bool) error {
	for !ready(b.daemon.Status().Rigs[kind]) {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-b.daemon.done:
			return errors.New("the daemon has stopped")
		case <-time.After(20 * time.Millisecond):
		}
	}
	return nil
}

// awaitSoon is await for what takes a moment, unless something is broken.
func (b *bench) awaitSoon(ctx context.Context, kind, what string, ready func(daq.RigStatus) bool) error {
	ctx, cancel := context.WithTimeoutCause(ctx, time.Minute, fmt.Errorf("the %s rig gave no %s within a minute", kind, what))
	defer cancel()
	return b.await(ctx, kind, ready)
}

func (b *bench) arm(ctx context.Context, kind, series string) error {
	return b.daemon.Arm(ctx, kind, daq.Arming{Labels: record.Labels{Series: series}, Repeat: true})
}

// testCampaign tests a rig's part of the campaign at full speed.
func (b *bench) testCampaign(ctx context.Context, kind string) error {
	err := b.awaitSoon(ctx, kind, "reading", func(rig daq.RigStatus) bool {
		for _, c := range rig.Channels {
			if c.Reading == nil {
				return false
			}
		}
		return true
	})
	if err != nil {
		return err
	}
	if _, err := b.daemon.Stop(ctx, kind); err != nil { // an earlier demo may have left a run going
		return err
	}
	for _, s := range b.campaign {
		if s.Kind != kind {
			continue
		}
		if err := b.arm(ctx, kind, s.Name); err != nil {
			return err
		}
		for _, specimen := range s.Specimens {
			if err := b.rigs[kind].Play(ctx, specimen, 0); err != nil {
				return err
			}
		}
		err := b.awaitSoon(ctx, kind, "end of "+s.Name, func(rig daq.RigStatus) bool {
			// Someone at the page may have armed the rig for a series of their own.
			return rig.Arming == nil || rig.Arming.Series != s.Name ||
				rig.State != daq.Recording && rig.Latest != nil && rig.Latest.Run.Series == s.Name && rig.Latest.Series.Runs >= len(s.Specimens)
		})
		if err != nil {
			return err
		}
	}
	_, err = b.daemon.Stop(ctx, kind)
	return err
}

// keepTesting follows the campaign with more specimens, whenever the rig is armed.
func (b *bench) keepTesting(ctx context.Context, kind string, speed float64) error {
	err := b.testCampaign(ctx, kind)
	live := b.seriesToContinue(kind)
	if err == nil {
		err = b.arm(ctx, kind, live.Name)
	}
	if err != nil && !errors.Is(err, daq.ErrConflict) { // a conflict is a person at the page
		return err
	}
	specimens := live.Specimens
	for n := 0; ; n++ {
		if err := b.await(ctx, kind, func(rig daq.RigStatus) bool { return rig.State != daq.Idle }); err != nil {
			return err
		}
		// Stopping a rig takes its specimen out.
		play, abandon := context.WithCancel(ctx)
		go func() {
			defer abandon()
			_ = b.await(play, kind, func(rig daq.RigStatus) bool { return rig.State == daq.Idle })
		}()
		err := b.rigs[kind].Play(play, specimens[n%len(specimens)], speed)
		abandon()
		if ctx.Err() != nil || err != nil && !errors.Is(err, context.Canceled) {
			return errors.Join(ctx.Err(), err)
		}
	}
}
