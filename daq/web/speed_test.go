package web

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/record"
	"rigd/daq/store"
	"rigd/daq/structure"
	"rigd/simulator"
	"rigd/simulator/specimen"
)

// From asking for the page of a run with ten million samples to its curve being drawn.
func BenchmarkOpenTenMillionSamples(b *testing.B) {
	const n = 10_000_000
	l := newLab(b, "").start()
	run := record.Run{
		Rig: "tensile", Test: "tensile", Labels: record.Labels{Series: "long"}, Started: time.Now(), State: record.Ended, End: record.Break,
		Channels: []record.Channel{{Name: record.Force, Unit: "N", Polynomial: []float64{0, 1}}},
	}
	var force record.Block
	noise := rand.New(rand.NewPCG(1, 1))
	for i := range n {
		force.Append(run.Nanos(0)+int64(i)*1e5, math.Round(float64(i)/100+10*noise.NormFloat64())/10)
	}
	stored, _, err := l.Store().Import(b.Context(), []store.Finished{{Run: &run, Samples: record.InMemory(map[string]record.Block{record.Force: force})}}, nil)
	must(b, err)
	tab := l.browse("/")
	for b.Loop() {
		tab.visit("/runs/" + stored[0].ID)
		tab.see("#detail", "10\u202f000\u202f000 samples")
	}
}

// From the simulator's sending the sample that confirms a break, in real time, to
// the page's holding the series' new basis value.
func BenchmarkEndToPage(b *testing.B) {
	endToPage(b, func(*testLab) {}, "true")
}

// The same, until the page says how the specimen moved a plug on the published data.
func BenchmarkEndToStructure(b *testing.B) {
	example, err := config.Example("plug")
	must(b, err)
	text := regexp.MustCompile(`(?s)values\.warp = .*?\n\n`).ReplaceAllString(string(example), "series = 'warp'\n\n")
	endToPage(b, func(l *testLab) {
		call[structure.Status](l, "POST /api/v1/structures", structureJSON("plug", "target = { pf = 1e-3 }\n"+strings.Replace(text, `basis = "weibull-tabulated"`, "", 1)))
	}, "document.querySelector('.feed .move')")
}

// endToPage stops the clock when the page counts the specimen, and a script's condition holds.
func endToPage(b *testing.B, prepare func(*testLab), condition string) {
	l := newLab(b, "")
	var mu sync.Mutex
	var forces []float64
	var times []time.Time
	l.addRig("tensile", simulator.Options{Seed: 1, Sent: func(s simulator.Sample) {
		mu.Lock()
		defer mu.Unlock()
		forces, times = append(forces, s.Values[0]), append(times, time.Now())
	}})
	// confirmed finds the latest run's last samples among those sent.
	confirmed := func() time.Time {
		run := l.Status().Rigs["tensile"].Latest.Run
		var tail []float64
		for block, err := range l.Store().Samples(b.Context(), &run)(record.Force, record.Span{From: run.Nanos(run.Duration - 0.3), To: record.Whole.To}) {
			must(b, err)
			tail = append(tail, block.Raw...)
		}
		mu.Lock()
		defer mu.Unlock()
		for end := len(forces); end >= len(tail); end-- {
			if slices.Equal(forces[end-len(tail):end], tail) {
				return times[end-1]
			}
		}
		b.Fatal("the run's end was never sent")
		return time.Time{}
	}
	l.start().series("warp", strip(390), strip(400), strip(410), strip(420), strip(380), strip(395), strip(405), strip(415), strip(385))
	must(b, l.Arm(b.Context(), "tensile", daq.Arming{Labels: record.Labels{Series: "warp"}, Repeat: true}))
	prepare(l)
	tab := l.browse("/rigs/tensile")
	tab.see("#counted", "9 included")
	tab.eval(`(window.shown = {}, new MutationObserver(() => { if (%s) shown[document.querySelector('#counted').textContent] ??= Date.now(); })
		.observe(document.querySelector('main'), {childList: true, subtree: true}))`, condition)
	var total, worst time.Duration
	for n := 10; b.Loop(); n++ {
		s, err := specimen.Short("tensile", uint64(n))
		must(b, err)
		must(b, l.rigs["tensile"].Play(b.Context(), s, 1))
		included := fmt.Sprint(n, " included")
		tab.until("the time of "+included, func() string { return tab.eval("%q in shown", included) }, "true")
		shown, err := strconv.ParseInt(tab.eval("shown[%q]", included), 10, 64)
		must(b, err)
		took := time.UnixMilli(shown).Sub(confirmed())
		total, worst = total+took, max(worst, took)
	}
	b.ReportMetric(total.Seconds()*1e3/float64(b.N), "ms-to-page")
	b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	b.ReportMetric(0, "ns/op")
}
