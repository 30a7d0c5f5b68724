package web

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"rigd/analysis/units"
	"rigd/daq/record"
	"rigd/daq/store"
)

func TestPagesAndReportsUseTheSameWordsAndUnits(t *testing.T) {
	l := newLab(t, "").start()
	add := func(id, test string, results map[string]units.Quantity, flags ...string) {
		run := &record.Run{
			ID: id, Test: test, Labels: record.Labels{Series: test}, Started: time.Unix(1e9, 0), State: record.Ended, Included: true, Results: results, Flags: flags,
		}
		must(t, l.Store().Write(t.Context(), func(tx *store.Tx) error { return tx.Create(run) }))
	}
	add("slide", "friction", nil, "no_stop")
	add("folded", "beam", nil, "unsettled")
	for i, kPa := range []float64{390e3, 400e3, 410e3} {
		add(fmt.Sprint("pull-", i), "tensile", map[string]units.Quantity{"stress": {Value: kPa, Unit: "kPa"}})
	}
	// The one-sided normal tolerance factor for n = 3 at 90/95 is 6.155, so the basis value is 338.4 MPa.
	const stress = "?result=stress&method=normal&level=B"
	for path, want := range map[string]string{
		"/runs/slide": "no displacement showed the stop", "/api/v1/runs/slide/report": "no displacement showed the stop",
		"/runs/folded": "came too quickly", "/api/v1/runs/folded/report": "came too quickly",
		"/runs/pull-0": `390.0</b> <span class="unit">MPa`, "/api/v1/runs/pull-0/report": "390 MPa",
		"/series/tensile" + stress: `338.4</b> <span class="unit">MPa`, "/api/v1/series/tensile/report" + stress: "338.45 MPa",
		"/api/v1/series/tensile/basis" + stress: `"unit":"kPa"`,
	} {
		if got := l.do("GET "+path, ""); !strings.Contains(got.body, want) {
			t.Errorf("%s answers %d without %q", path, got.status, want)
		}
	}
}
