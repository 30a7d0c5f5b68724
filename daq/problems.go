package daq

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"rigd/daq/record"
)

// A Problem is something wrong now, in words, with what to do about it.
type Problem struct {
	// Fault is true where samples are being lost or cannot be had; else it is a warning.
	Fault  bool   `json:"fault"`
	Where  string `json:"where"` // "store", "influx", "lab file", "instrument NAME", "rig NAME" or "folder PATH"
	Text   string `json:"text"`
	Remedy string `json:"remedy,omitempty"`
}

// lowDisk is more than a day of ten channels at 500 samples a second.
const lowDisk = 2_000_000_000

func (s *Station) problems(l *layout, status *Status) []Problem {
	all := append(storeProblems(status.Store), l.unapplied...)
	for _, in := range l.lab.Instruments {
		if h := status.Instruments[in.Name]; h.Problem != "" {
			all = append(all, Problem{true, "instrument " + in.Name, h.Problem, h.Remedy})
		}
	}
	for _, r := range l.rigs {
		for _, c := range r.config.Channels {
			all = append(all, channelProblems(r.config.Name, status.Rigs[r.config.Name].Channels[c.Name], s.clock.wall())...)
		}
	}
	if in := status.Influx; in != nil && in.Error+in.Warning != "" {
		all = append(all, Problem{Where: "influx", Text: cmp.Or(in.Error, in.Warning)})
	}
	for _, w := range status.Watches {
		if w.Error != "" {
			all = append(all, Problem{Where: "folder " + w.Folder, Text: w.Error})
		}
	}
	slices.SortStableFunc(all, func(a, b Problem) int { return cmp.Compare(b.level(), a.level()) })
	return all
}

func storeProblems(store StoreStatus) []Problem {
	switch {
	case store.Error != "" && store.Pending >= maxPending:
		return []Problem{{true, "store", "samples are being lost: " + store.Error, "stop testing until this is mended"}}
	case store.Error != "":
		return []Problem{{true, "store", "samples cannot be stored, and are held in memory: " + store.Error,
			"leave rigd running; it stores them as soon as it can"}}
	case store.FreeBytes >= 0 && store.FreeBytes < lowDisk:
		return []Problem{{false, "store", "less than 2 GB are free on the disk of " + store.Folder,
			"free some space, or let \"rigd prune\" make room within the store"}}
	}
	return []Problem{}
}

func channelProblems(rig string, c ChannelStatus, now time.Time) (all []Problem) {
	where := "rig " + rig
	switch c.Fault {
	case record.Overload:
		all = append(all, Problem{true, where, c.Name + " is overloaded", "take the load off its sensor"})
	case record.Invalid:
		all = append(all, Problem{true, where, c.Name + " has no valid reading", "check its sensor's wiring"})
	}
	if c.reversed {
		all = append(all, reversedProblem(rig, c.Name))
	}
	if c.staleTare {
		all = append(all, Problem{false, where, "the instrument of " + c.Name + " has restarted since the tare, and may have a new zero",
			fmt.Sprintf("unload the rig and tare it again (\"rigd tare %s\")", rig)})
	}
	if c.Calibration != nil && now.After(c.Calibration.Due) {
		all = append(all, Problem{false, where, fmt.Sprintf("the calibration of %s was due on %s", c.Name, c.Calibration.Due.Format(time.DateOnly)),
			fmt.Sprintf("\"rigd calibrate %s %s\"", rig, c.Name)})
	}
	return all
}

func (p Problem) level() slog.Level {
	if p.Fault {
		return slog.LevelError
	}
	return slog.LevelWarn
}

// logProblems logs each place's problems when they come, and when they have gone.
// The forwarder and the watchers log their own.
func (s *Station) logProblems(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	troubled := map[string]bool{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		now := map[string]bool{}
		for _, p := range s.Status().Problems {
			if p.Where == "influx" || strings.HasPrefix(p.Where, "folder ") {
				continue
			}
			if now[p.Where] = true; !troubled[p.Where] {
				s.log.Log(ctx, p.level(), p.Text, "where", p.Where, "remedy", p.Remedy)
			}
		}
		for where := range troubled {
			if !now[where] {
				s.log.Info("well again", "where", where)
			}
		}
		troubled = now
	}
}
