//go:build linux

package main

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"rigd/daq/influx/influxtest"
)

var (
	campaignFaults = flag.Int("faults", 100, "how many faults TestCampaign injects")
	campaignSeed   = flag.Uint64("campaign-seed", 1, "seed of TestCampaign's first lab")
	campaignSync   = flag.Bool("fsync", true, "with false, TestCampaign builds a rigd that does not sync its store, and must fail")
)

const (
	// faultsPerLab keeps a lab small, so that a restore or a refill takes only a moment.
	faultsPerLab = 250
	// longestCalm is the most time between two faults. A specimen takes about ten times as long.
	longestCalm = 60 * time.Millisecond
)

// A campaign is one lab under faults: two benches with two rigs each, a desk, and InfluxDB.
// The seed fixes the faults and their order, and not the moment at which each meets the daemon.
type campaign struct {
	*testing.T
	random  *rand.Rand
	server  *influxtest.Server
	down    bool // InfluxDB is stopped
	benches []*campaignBench
	ledger  ledger
	counts  map[string]int
}

// TestCampaign checks that no fault loses or doubles what rigd has reported as stored, and that no wrong result is included.
// It does not run beside other tests: on a busy computer its rigs make runs faster than InfluxDB takes them.
func TestCampaign(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	program := steppedBinary
	if !*campaignSync {
		program = unsyncedBinary
	}
	counts := map[string]int{}
	for seed := *campaignSeed; counts["faults"] < *campaignFaults && !t.Failed(); seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			c := &campaign{T: t, random: rand.New(rand.NewPCG(seed, 18)), server: influxtest.New(t), ledger: newLedger(), counts: counts}
			goal := min(counts["faults"]+faultsPerLab, *campaignFaults)
			for _, name := range []string{"fixture", "pc2"} {
				c.benches = append(c.benches, c.newBench(name, program))
			}
			c.migrate(c.benches[0])
			for _, b := range c.benches {
				b.begin(seed)
			}
			for counts["faults"] < goal && !t.Failed() {
				c.step()
			}
			c.mend()
			c.check()
		})
	}
	var text []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		text = append(text, fmt.Sprint(name, ": ", counts[name]))
	}
	t.Log(strings.Join(text, "; "))
}

func (c *campaign) count(fault string) {
	c.counts[fault]++
	c.counts["faults"]++
}

func (c *campaign) pause(longest time.Duration) {
	time.Sleep(time.Duration(c.random.Int64N(int64(longest))))
}

// step does one thing to one bench. The weights follow the time that each takes.
func (c *campaign) step() {
	b := c.benches[c.random.IntN(len(c.benches))]
	steps := []struct {
		weight int
		do     func(*campaignBench)
	}{
		{36, c.crash}, {50, c.unplug}, {50, c.stepClock}, {50, c.reload}, {24, c.fillDisk}, {3, c.outage}, {1, c.wipeServer}, {1, c.wipeBench},
		{8, c.importFile}, {4, c.issueReport}, {50, c.addNote},
	}
	total := 0
	for _, s := range steps {
		total += s.weight
	}
	draw := c.random.IntN(total)
	for _, s := range steps {
		if draw -= s.weight; draw < 0 {
			s.do(b)
			break
		}
	}
	c.pause(longestCalm)
	for _, b := range c.benches {
		if b.full && c.random.IntN(3) == 0 {
			b.freeDisk()
		}
	}
	if c.down && c.random.IntN(10) == 0 {
		c.outage(nil)
	}
}

// mend ends every fault that lasts.
func (c *campaign) mend() {
	for _, b := range c.benches {
		b.freeDisk()
	}
	if c.down {
		c.outage(nil)
	}
}
