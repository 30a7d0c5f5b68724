//go:build linux

package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"rigd/daq/influx/influxtest"
	"rigd/daq/issue"
	"rigd/daq/series"
)

func TestAnIssuedReportIsSharedOutdatedAndRestored(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	bench, other := benchFolder(t, server, "pc1", ""), benchFolder(t, server, "pc2", "")
	desk := newFolder(t, server.LabFile()+"\n[lab]\nname = 'Cloth & <Co>'\naddress = 'Quay 1'\nlogo = 'logo.svg'\n")
	ids := []string{bench.importStrip("warp", 390), bench.importStrip("warp", 400), other.importStrip("warp", 410)}
	read := func(f folder, name string) string {
		data, err := os.ReadFile(f.path(name))
		f.must(err)
		return string(data)
	}
	states := func(f folder, want ...string) {
		t.Helper()
		var got []string
		for _, s := range ask[[]issue.Status](f, "issued") {
			got = append(got, s.State)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the states are %v, want %v", got, want)
		}
	}

	// No mistake uses up a number.
	desk.rigd(1, "issue", "--series", "warp", "-o", "a.html") // the logo is missing
	desk.write("logo.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>`)
	desk.rigd(1, "issue", "--series", "warp", "-o", "no/such/folder.html")
	desk.rigd(1, "issue", "--series", "wrap", "-o", "a.html")
	desk.rigd(1, "issue", "--series", "warp", "--result", "tension", "-o", "a.html")
	desk.rigd(2, "issue", "--series", "warp", "--tolerances", "width=1 kg", "-o", "a.html")
	desk.rigd(2, "issue", "-o", "a.html")
	desk.rigd(0, "issue", "--series", "warp", "--dry-run")
	desk.expect(read(desk, "draft.html"), "Draft, not issued")
	states(desk)

	first := ask[issue.Status](desk, "issue", "--series", "warp", "--customer", "<b>Boats", "--by", "QA", "-o", "a.html")
	file := read(desk, "a.html")
	if fmt.Sprintf("%x", sha256.Sum256([]byte(file))) != first.SHA256 || len(first.Runs) != 3 || strings.Contains(file, "<b>Boats") {
		t.Errorf("%+v", first)
	}
	// The standard error is 10/√3, and Student's t on 2 degrees of freedom is 4.303.
	desk.expect(file, first.Number, first.RunsSHA256, "Cloth &amp; &lt;Co&gt;", "data:image/svg", "&lt;b&gt;Boats", "400 ± 25 N/mm", "only to the items tested")
	states(other, issue.Current)
	desk.rigd(0, "verify")

	other.rigd(0, "note", ids[0], "frayed")
	states(bench, issue.Outdated)
	second := ask[issue.Status](bench, "issue", "--series", "warp", "--item", "Roll 7", "-o", "b.html")
	bench.expect(read(bench, "b.html"), "Supersedes", first.Number, "&lt;b&gt;Boats", "audit trail", "Item&#34; was not stated")
	states(desk, issue.Superseded, issue.Current)
	desk.write("strap.toml", strapStudy)
	desk.rigd(0, "structure", "add", "strap.toml", "--name", "strap")
	if third := ask[issue.Status](desk, "issue", "--structure", "strap", "-o", "c.html"); len(third.Runs) != 3 || third.Supersedes != "" {
		t.Errorf("%+v", third)
	}
	other.importStrip("seam", 300)
	states(desk, issue.Superseded, issue.Current, issue.Current)
	if e := ask[series.Efficiency](desk, "efficiency", "--series", "seam", "--parent", "warp"); e.Efficiency < 0.7499 || e.Efficiency > 0.7501 {
		t.Errorf("%+v", e)
	}
	desk.rigd(0, "structure", "add", "strap.toml", "--name", "strap")
	states(desk, issue.Superseded, issue.Current, issue.Outdated)

	bench.must(os.RemoveAll(bench.path("rigd-data")))
	bench.rigd(0, "restore")
	bench.expect(bench.rigd(0, "verify"), "reports: 1")
	bench.rigd(0, "--local", "issued", strings.ToLower(second.Number[len(second.Number)-8:]), "-o", "again.html")
	other.rigd(0, "issued", first.Number, "-o", "again.html")
	if read(bench, "again.html") != read(bench, "b.html") || read(other, "again.html") != file {
		t.Error("a report did not come back byte for byte")
	}
	other.expect(other.rigd(0, "issued", "--file", "again.html"), "superseded by", second.Number)
	other.write("again.html", strings.Replace(file, "400 ±", "450 ±", 1))
	other.rigd(1, "issued", "--file", "again.html")
	other.importStrip("warp", 405)
	states(desk, issue.Superseded, issue.Outdated, issue.Outdated)
	desk.rigd(0, "verify")
}
