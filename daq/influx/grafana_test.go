package influx

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
)

func TestEveryQueryOfTheDashboard(t *testing.T) {
	data, err := os.ReadFile("../../docs/grafana.json")
	must(t, err)
	var dashboard struct {
		Templating struct {
			List []struct{ Name, Type, Query string }
		}
		Panels []struct {
			Title   string
			Targets []struct{ Query string }
		}
	}
	must(t, json.Unmarshal(data, &dashboard))

	const series = `it's "warp" (0/90) \ 经向`
	db := influxtest.New(t)
	b := newBench(t, db.Influx)
	for i := range 6 {
		run := endedRun(i) // with strengths of 400 to 405
		run.Series, run.Included, run.Censored = series, i != 3, i == 4
		if i == 5 {
			run.Series += " too"
		}
		run.Channels = append(run.Channels, record.Channel{Name: "pressure", Unit: "kPa", Polynomial: []float64{10, 1}})
		curve := ramp(run, 0, 101, 1) // raw readings from 0 to 10
		b.add(run, map[string]record.Block{"force": curve, "displacement": curve, "pressure": curve})
	}
	b.drain()

	// What Grafana puts in the variables' places.
	fill := strings.NewReplacer(
		"${series:regex}", strings.ReplaceAll(regexp.QuoteMeta(series), "/", `\/`),
		"${result}", "strength", "$result", "strength", "$run", endedRun(1).ID, "$__interval", "1h",
		"$timeFilter", fmt.Sprintf("time >= %dms and time <= %dms", epoch.UnixMilli(), epoch.UnixMilli()+3_600_000),
	).Replace
	const allFive = "250302-00000-k7 250302-00001-k7 250302-00002-k7 250302-00003-k7 250302-00004-k7"
	want := map[string]map[string]string{ // by panel or variable, then by column: its values, sorted
		"series":                              {"distinct": series + " " + series + " too"},
		"run":                                 {"distinct": allFive},
		"Included runs of $series: $result":   {"n": "3", "mean": "401", "standard deviation": "1", "lowest": "400", "highest": "402"},
		"Runs of $series":                     {"run": allFive, "included": "false true true true true"},
		"$result of each included run":        {"strength": "400 401 402 404"},
		"Force of $run":                       {"lowest": "1", "highest": "21"},
		"Displacement of $run":                {"lowest": "0", "highest": "10"},
		"Pressure of $run":                    {"lowest": "10", "highest": "20"},
		"Force on every rig, last 15 minutes": {"max": "21", "rig": "frame"},
	}
	var queries [][2]string
	for _, v := range dashboard.Templating.List {
		if v.Type == "query" {
			queries = append(queries, [2]string{v.Name, v.Query})
		}
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, [2]string{panel.Title, target.Query})
		}
	}
	if len(queries) != len(want) {
		t.Errorf("the dashboard has %d queries, and this test expects %d", len(queries), len(want))
	}
	for _, q := range queries {
		if want[q[0]] == nil {
			t.Errorf("nothing is expected of %q", q[0])
		}
		rows := db.Query(strings.ReplaceAll(fill(q[1]), `\b`, "b")) // InfluxDB 3 drops that backslash
		for column, values := range want[q[0]] {
			var got []string
			for _, row := range rows {
				got = append(got, fmt.Sprint(row[column]))
			}
			if slices.Sort(got); strings.Join(got, " ") != values {
				t.Errorf("%s, %s: got %q, want %s", q[0], column, got, values)
			}
		}
	}
}
