//go:build linux

package main

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"rigd/daq/influx/influxtest"
	"rigd/daq/structure"
)

const strapStudy = `method = "form"
target = { pf = 1e-3 }
[variables]
R = { dist = "normal", series = "warp" }
S = { dist = "normal", mean = 300, sd = 1e-3 }
[limit_states]
g = "R - S"
`

func TestAStructureIsSharedFollowedAndRestored(t *testing.T) {
	t.Parallel()
	server := influxtest.New(t)
	bench, other, desk := benchFolder(t, server, "pc1", ""), benchFolder(t, server, "pc2", ""), newFolder(t, server.LabFile())
	desk.write("strap.toml", strapStudy)
	desk.expect(desk.rigd(0, "structure", "add", "strap.toml", "--name", "strap"), "revision 1", "unknown", `"warp" has no runs`)
	desk.rigd(1, "structure", "show", "strap", "--check")

	daemon := bench.serve()
	var ids []string
	for _, strength := range []float64{390, 400, 410, 401} {
		ids = append(ids, other.importStrip("warp", strength))
	}
	// Nobody asks for the answer, so only the daemon can have kept it.
	var at address
	data, err := os.ReadFile(bench.path("rigd-data/" + addressFile))
	bench.must(err)
	bench.must(json.Unmarshal(data, &at))
	bench.await("the daemon's verdict", func() bool {
		return strings.Contains(fetch(t, at.URL+"/metrics"), `rigd_structure_verdict{structure="strap",verdict="met"} 1`)
	})
	daemon.signal(syscall.SIGTERM)
	desk.rigd(0, "structure", "show", "strap", "--check")

	desk.rigd(0, "exclude", ids[3], "--reason", "jaw break")
	before := ask[structure.View](bench, "structure", "show", "strap")
	if last := before.History[len(before.History)-1]; before.Verdict != "not_met" || !slices.Equal(last.Runs, slices.Sorted(slices.Values(ids[:3]))) || !strings.Contains(last.Cause, "jaw break") {
		t.Errorf("%+v", last)
	}
	bench.must(os.RemoveAll(bench.path("rigd-data")))
	bench.rigd(0, "restore")
	for _, f := range []folder{bench, other, desk} {
		if now := ask[structure.View](f, "structure", "show", "strap"); now.ID != before.ID || len(now.History) != len(before.History) {
			t.Errorf("the answer %s of %d became %s of %d", before.ID, len(before.History), now.ID, len(now.History))
		}
	}
	other.rigd(0, "structure", "retire", "strap")
	if list := ask[[]structure.Status](desk, "structures"); len(list) != 0 {
		t.Errorf("%+v", list)
	}
}

func fetch(t *testing.T, url string) string {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // a cut answer lacks what the test waits for
	return string(text)
}

func TestABreakInTheDemoMovesThePlug(t *testing.T) {
	t.Parallel()
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("RIGD_REQUIRE_TOOLS") != "1" {
		t.Skip("chromium is not on the PATH")
	}
	f := newFolder(t, "")
	f.must(err)
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	f.must(err)
	f.must(probe.Close())
	url := "http://" + probe.Addr().String()
	demo := f.start(nil, "demo", "--speed", "2", "--data", "demo", "--listen", probe.Addr().String())
	defer demo.signal(syscall.SIGTERM)
	f.await("the plug's first answer", func() bool {
		return strings.Contains(fetch(t, url+"/metrics"), `rigd_structure_predictive_pf{structure="plug"}`)
	})

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	ctx, quit := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(2*time.Minute))...)
	defer quit()
	ctx, _ = chromedp.NewContext(ctx)
	for rig, state := range map[string]string{"tensile": "fabric", "friction": "sliding"} {
		f.must(chromedp.Do(ctx, chromedp.Navigate(url+"/rigs/"+rig)))
		// Two moves on a page that is not loaded again show that it follows.
		moved, seen := regexp.MustCompile(`This specimen .*`+state+`: (\S+) to (\S+)[;)]`), map[string]bool{}
		f.await("two moves on the page of the "+rig+" rig", func() bool {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string](`document.querySelector('[data-structure="plug"]')?.innerText ?? ''`))
			if m := moved.FindStringSubmatch(text); m != nil && m[1] != m[2] {
				seen[m[2]] = true
			}
			return len(seen) >= 2
		})
	}
}
