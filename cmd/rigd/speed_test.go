//go:build linux

package main

import (
	"bytes"
	"flag"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.bug.st/serial"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/simulator/specimen"
)

var soak = flag.Duration("soak", 10*time.Minute, "how long BenchmarkThirtyTwoInstruments records")

// pulls returns the lines of so many simulated strips, each pulled for so many
// seconds at 1 kHz through a noisy 20 kN load cell.
func pulls(count int, seconds float64) (text []byte, lines int) {
	s := specimen.Tensile{Loading: seconds, Fall: 0.1, Slack: 1e-3}.Specimen()
	force, stroke := specimen.NewSensor(20000).Reader(1), specimen.NewSensor(100).Reader(2)
	for range count {
		for ms := 0.0; ms < s.Duration*1000; ms, lines = ms+1, lines+1 {
			at := s.At(ms / 1000)
			text = append(strconv.AppendInt(text, int64(lines), 10), ',')
			text = append(strconv.AppendFloat(text, force(at.Force), 'f', 1, 64), ',')
			text = append(strconv.AppendFloat(text, stroke(at.Displacement), 'f', 3, 64), '\r', '\n')
		}
	}
	return text, lines
}

// BenchmarkPseudoTerminalToStore sends one long test as fast as it is taken, until
// its last sample is durable. The baseline reads the same bytes and discards them.
func BenchmarkPseudoTerminalToStore(b *testing.B) {
	text, lines := pulls(1, 5000)
	for b.Loop() {
		device, path := barePort(b)
		f := newFolder(b, bareRig("frame", "tensile", path, "20 kN")+"[rigs.frame.rules]\npre_trigger = \"1 h\"\n")
		send := func() { _, _ = device.Write(text) } // a failure shows as a hang or a short run
		port, err := serial.Open(path, &serial.Mode{BaudRate: 115200})
		f.must(err)
		began, cpuBefore := time.Now(), ownCPU(b)
		go send()
		for left, buf := len(text), make([]byte, 1<<16); left > 0; {
			n, err := port.Read(buf)
			f.must(err)
			left -= n
		}
		baseline := float64(lines) / time.Since(began).Seconds()
		baselineCPU := ownCPU(b) - cpuBefore
		f.must(port.Close())

		lab, err := config.LoadLab(f.path("lab.toml"))
		f.must(err)
		d, err := startDaemon(b.Context(), lab, slog.New(slog.DiscardHandler))
		f.must(err)
		f.awaitPorts()
		f.must(d.Arm(b.Context(), "frame", daq.Arming{Labels: record.Labels{Series: "s"}}))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		began, cpuBefore = time.Now(), ownCPU(b)
		send()
		f.await("the last sample", func() bool { s := d.Status(); return s.Rigs["frame"].Arming == nil && s.Store.Pending == 0 })
		rate := float64(lines) / time.Since(began).Seconds()
		cpu := ownCPU(b) - cpuBefore
		runtime.ReadMemStats(&after)
		run := f.ended("s", 1)[0]
		f.must(d.Close())
		samples := float64(run.Samples[record.Force] + run.Samples[record.Displacement])
		if run.End != record.Break || samples < 0.95*2*float64(lines) {
			b.Fatalf("the run ends in %s with %v samples, of %d lines", run.End, run.Samples, lines)
		}
		file, err := os.Stat(f.path("rigd-data/" + store.FileName))
		f.must(err)
		b.ReportMetric(rate, "lines/s")
		b.ReportMetric(baseline, "baseline-lines/s")
		b.ReportMetric(100*rate/baseline, "%-of-baseline")
		b.ReportMetric(float64(cpu)/float64(lines), "cpu-ns/line")
		b.ReportMetric(float64(baselineCPU)/float64(lines), "baseline-cpu-ns/line")
		b.ReportMetric(float64(after.Mallocs-before.Mallocs)/samples, "allocs/sample")
		b.ReportMetric(float64(file.Size())/samples, "disk-B/sample")
	}
}

// ownCPU returns the processor time of this process, which other programs change less than they do the clock's.
func ownCPU(b *testing.B) time.Duration {
	var used syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &used); err != nil {
		b.Fatal(err)
	}
	return time.Duration(used.Utime.Nano() + used.Stime.Nano())
}

// megabytes reads one figure of a process's memory. It is 0 once the process has ended.
func (p *process) megabytes(key string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	_, rest, _ := strings.Cut(string(status), key+":")
	var kB float64
	_, _ = fmt.Sscan(rest, &kB)
	return kB * 1024 / 1e6
}

// BenchmarkImportMemory imports 3 million rows of three columns, a file of 66 MB.
// The baseline is the same command on a thousand rows.
func BenchmarkImportMemory(b *testing.B) {
	measure := func(rows int) (peak, cpu float64) {
		text := []byte("Time (s),Force (kN),Displacement (mm)\n")
		for i := range rows {
			share := float64(i) / float64(rows)
			force := 10*share + float64(i*7919%101)/1e4
			if share > 0.98 {
				force = 0
			}
			text = fmt.Appendf(text, "%.3f,%.4f,%.3f\n", float64(i)/1000, force, 20*share)
		}
		f := newFolder(b, "")
		f.write("pull.csv", string(text))
		// The peak that Linux reports for an ended child includes its parent's memory.
		p := f.start(nil, "import", "pull.csv", "--test", "tensile", "--series", "s")
		for now := p.megabytes("VmHWM"); now > 0; now = p.megabytes("VmHWM") {
			peak = now
			time.Sleep(time.Millisecond)
		}
		if p.wait() != 0 {
			b.Fatal(&p.stderr)
		}
		if run := f.ended("s", 1)[0]; run.End != record.Break || run.Samples[record.Force] != int64(rows) {
			b.Fatalf("the run ends in %s with %v samples", run.End, run.Samples)
		}
		return peak, (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds()
	}
	for b.Loop() {
		baseline, _ := measure(1000)
		peak, cpu := measure(3_000_000)
		b.ReportMetric(baseline, "baseline-MB")
		b.ReportMetric(peak, "MB-peak")
		b.ReportMetric(cpu, "cpu-s")
	}
}

// usage reads a process's resident memory now and at its peak, in MB, and its CPU seconds.
func (p *process) usage() (now, peak, cpu float64) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.Process.Pid))
	for _, field := range bytes.Fields(stat)[13:15] { // user and system time, in ticks of 10 ms
		ticks, _ := strconv.ParseFloat(string(field), 64)
		cpu += ticks / 100
	}
	return p.megabytes("VmRSS"), p.megabytes("VmHWM"), cpu
}

// BenchmarkTenTimes records the same work once and ten times over, each in a
// daemon of its own, until the last result is stored.
func BenchmarkTenTimes(b *testing.B) {
	measure := func(b *testing.B, count int, seconds float64) (took, megabytes float64) {
		text, _ := pulls(count, seconds)
		device, path := barePort(b)
		f := newFolder(b, bareRig("frame", "tensile", path, "20 kN"))
		daemon := f.serve()
		defer daemon.signal(syscall.SIGTERM)
		f.awaitPorts()
		f.rigd(0, "arm", "frame", "--series", "s", "--repeat")
		began := time.Now()
		_, err := device.Write(text)
		f.must(err)
		f.await("the last run", func() bool { last := f.status().Rigs["frame"].Latest; return last != nil && last.Series.Runs == count })
		_, megabytes, _ = daemon.usage()
		return time.Since(began).Seconds(), megabytes
	}
	for name, c := range map[string][4]int{"length": {1, 1400, 1, 14000}, "runs": {100, 10, 1000, 10}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				took, small := measure(b, c[0], float64(c[1]))
				longer, large := measure(b, c[2], float64(c[3]))
				b.ReportMetric(longer/took, "times-the-time")
				b.ReportMetric(small, "baseline-MB")
				b.ReportMetric(large, "MB")
			}
		})
	}
}

// BenchmarkThirtyTwoInstruments records 32 load cells at 1 kHz in real time, each
// on its own port and rig, with InfluxDB on. Latency runs from writing a line of
// the last rig to its port, until another process can read it from the store.
// The baseline of memory is the daemon before the first line.
func BenchmarkThirtyTwoInstruments(b *testing.B) {
	const instruments = 32
	for b.Loop() {
		server := influxtest.New(b)
		lab := server.LabFile()
		var devices []*os.File
		for i := range instruments {
			device, path := barePort(b)
			rig, _, _ := strings.Cut(bareRig(fmt.Sprint("r", i), "creep", path, "20 kN"), "displacement =")
			devices, lab = append(devices, device), lab+rig
		}
		f := newFolder(b, lab)
		daemon := f.serve()
		f.awaitPorts()
		for i := range instruments {
			f.rigd(0, "arm", fmt.Sprint("r", i), "--series", fmt.Sprint("r", i))
		}

		random := rand.New(rand.NewPCG(1, 1))
		forces, written := make([]float64, soak.Milliseconds()), make([]time.Time, soak.Milliseconds())
		for ms := range forces {
			forces[ms] = math.Round(10*(5000*min(max(float64(ms)/2000-1, 0), 1)+random.NormFloat64())) / 10
		}
		idle, _, cpuBefore := daemon.usage()
		began, sending := time.Now(), make(chan struct{})
		go func() {
			defer close(sending)
			for ms, force := range forces {
				time.Sleep(time.Until(began.Add(time.Duration(ms) * time.Millisecond)))
				line := fmt.Appendf(nil, "%d,%.1f,0\r\n", ms, force)
				for _, device := range devices {
					_, _ = device.Write(line) // a failure shows as a loss
				}
				written[ms] = time.Now()
			}
		}()

		s, err := store.OpenExisting(f.path("rigd-data"))
		f.must(err)
		watched := f.recording(fmt.Sprint("r", instruments-1), 1)
		var seen []time.Time
		var halfway float64
		fromTrigger := int(watched.Samples[record.Force]) // those before it are kept, not recorded as they come
		for over := false; !over; time.Sleep(5 * time.Millisecond) {
			run, err := s.Run(b.Context(), watched.ID)
			f.must(err)
			for now := time.Now(); int64(len(seen)) < run.Samples[record.Force]; {
				seen = append(seen, now)
			}
			if halfway == 0 && time.Since(began) > *soak/2 {
				halfway, _, _ = daemon.usage()
			}
			over = time.Since(began) > *soak+2*time.Second
		}
		<-sending
		f.must(s.Close())
		last, peak, cpu := daemon.usage()
		program := daemon.megabytes("RssFile")
		backlog := f.status().Influx.Backlog

		lost := 0
		for i := range instruments {
			f.rigd(0, "stop", fmt.Sprint("r", i))
			run := f.ended(fmt.Sprint("r", i), 1)[0]
			got := f.stored(&run, record.Force).Raw
			f.await("an empty backlog", func() bool { return f.status().Influx.Backlog == 0 })
			if !slices.Equal(got, forces[max(0, len(forces)-len(got)):]) || len(got) < len(forces)-2000 || server.Count(run.ID, "force_N") != int64(len(got)) {
				lost++
			}
		}
		var latencies []float64
		for i := fromTrigger; i < len(seen); i++ {
			latencies = append(latencies, float64(seen[i].Sub(written[len(written)-len(seen)+i]).Microseconds())/1000)
		}
		slices.Sort(latencies)
		b.ReportMetric(float64(lost), "runs-with-loss")
		b.ReportMetric(100*(cpu-cpuBefore)/soak.Seconds(), "%-of-a-core")
		b.ReportMetric(idle, "baseline-MB")
		b.ReportMetric(program, "MB-of-program-file")
		b.ReportMetric(halfway, "MB-halfway")
		b.ReportMetric(last, "MB-at-end")
		b.ReportMetric(peak, "MB-peak")
		b.ReportMetric(float64(backlog), "backlog-at-end")
		b.ReportMetric(latencies[len(latencies)/2], "ms-median-to-durable")
		b.ReportMetric(latencies[len(latencies)*999/1000], "ms-99.9%-to-durable")
	}
}
