//go:build linux

package main

import (
	"strings"
	"syscall"
	"testing"

	"rigd/daq"
	"rigd/simulator"
)

func TestReloadByCommandAndBySignal(t *testing.T) {
	f := newFolder(t, "\n")
	rig, err := simulator.Open("tensile", simulator.Options{Seed: 1})
	f.must(err)
	defer rig.Close()
	f.expect(f.rigd(1, "reload"), "no rigd daemon answers")
	daemon := f.serve()
	f.expect(f.rigd(0, "reload"), "in force already")

	const top = "listen = '127.0.0.1:0'\n"
	f.write("lab.toml", top+"bench = 'north'\n"+rig.Lab("frame"))
	f.expect(f.rigd(0, "reload"), "rig frame: added", "Needs a restart of rigd: bench")
	f.awaitReadings()
	f.rigd(0, "arm", "frame", "--series", "warp")

	f.write("lab.toml", top+strings.Replace(rig.Lab("frame"), `"tensile"`, `"tensil"`, 1))
	f.expect(f.rigd(1, "reload"), "lab.toml:", `did you mean "tensile"`, "nothing has changed")
	f.write("lab.toml", top+"[rigs")
	f.expect(f.rigd(1, "reload"), "lab.toml:2", "nothing has changed")

	f.write("lab.toml", top+rig.Lab("frame")+"[rigs.second]\ntest = 'tensile'\nchannels.force = { from = 'frame-force.force', unit = 'N', capacity = '1 kN' }\n")
	f.must(daemon.Process.Signal(syscall.SIGHUP))
	f.await("the second rig", func() bool { return len(f.status().Rigs) == 2 })
	if done := ask[daq.Reloaded](f, "reload"); len(done.Applied)+len(done.NeedsRestart) > 0 || f.status().Rigs["frame"].State != daq.Armed {
		t.Errorf("%+v, %+v", done, f.status())
	}
	if code := daemon.signal(syscall.SIGTERM); code != 0 {
		t.Errorf("exit %d: %s", code, &daemon.stderr)
	}
}
