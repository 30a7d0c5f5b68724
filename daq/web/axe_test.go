package web

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// axeFile comes from "npm ci" in .ci/js.
const axeFile = "../../.ci/js/node_modules/axe-core/axe.min.js"

var screens = []struct {
	name          string
	width, height int64
	colours       string
}{{"phone", 390, 844, "dark"}, {"tablet", 820, 1180, "light"}, {"desk", 1366, 768, "light"}}

// axeFindings lists what axe finds wrong with the page as it is, and whether it is wider than the screen.
func (b *browser) axeFindings(axe []byte) string {
	b.t.Helper()
	if b.eval("typeof axe") != "object" {
		b.eval("(() => { %s\n})()", axe)
	}
	b.eval(`(window.found = '', axe.run({preload: false, resultTypes: ['violations']}).then(
		r => r.violations.flatMap(v => v.nodes.map(n => v.id + ': ' + n.html.slice(0, 150) + ': ' + n.failureSummary)), e => [String(e)]).then(all => {
			if (document.documentElement.scrollWidth > innerWidth) all.push('the page is wider than the screen');
			window.found = 'found:' + all.join('\n');
		}))`)
	b.until("axe", func() string { return b.eval("window.found") }, "found:")
	return strings.TrimPrefix(b.eval("window.found"), "found:")
}

func readAxe(t testing.TB) []byte {
	axe, err := os.ReadFile(axeFile)
	if err != nil && os.Getenv("RIGD_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	}
	return axe
}

// checkAccess runs axe, where it is installed, on the page as it is, on each screen.
// With RIGD_SCREENSHOTS set to a folder, it also saves a picture of each.
func (b *browser) checkAccess(name string) {
	b.t.Helper()
	axe, folder := readAxe(b.t), os.Getenv("RIGD_SCREENSHOTS")
	for _, screen := range screens {
		if screen.name == "tablet" && folder == "" {
			continue // its layout lies between the others
		}
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.colours}},
		})
		must(b.t, err)
		if axe != nil {
			if found := b.axeFindings(axe); found != "" {
				b.t.Errorf("%s on a %s:\n%s", name, screen.name, found)
			}
		}
		if folder != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			must(b.t, err)
			file := fmt.Sprintf("%s-%s.png", strings.Trim(regexp.MustCompile(`\W+`).ReplaceAllString(name, "-"), "-"), screen.name)
			must(b.t, os.WriteFile(filepath.Join(folder, file), picture, 0o644))
		}
	}
}

// It follows the links from the first page, and checks one page of each pattern that the server has.
func TestAxeFindsNothingOnAnyPage(t *testing.T) {
	axe := readAxe(t)
	if axe == nil {
		t.Skip(`axe-core is not installed; run "npm ci" in .ci/js`)
	}
	l := newLab(t, "", "tensile").start()
	l.series("warp", strip(390), strip(420), strip(405))
	call[object](l, "POST /api/v1/structures", structureJSON("strap", strap))
	call[object](l, "POST /api/v1/issued", `{"series":"warp","by":"QA"}`)
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	unvisited := slices.DeleteFunc(slices.Clone(s.patterns), func(pattern string) bool {
		path, isGet := strings.CutPrefix(pattern, "GET ")
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "/"+strings.Trim(path, "/"), nil)
		return !isGet || !isPage(request) || strings.HasPrefix(path, "/static/") || strings.HasSuffix(path, "/report") || path == "/login"
	})
	b := l.browse("/")
	for links := []string{"/"}; len(links) > 0; links = links[1:] {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, l.url()+links[0], nil)
		must(t, err)
		_, pattern := s.mux.Handler(request)
		i := slices.Index(unvisited, pattern)
		if i < 0 {
			continue
		}
		unvisited = slices.Delete(unvisited, i, i+1)
		b.visit(links[0])
		b.see("#pulse", "Live")
		b.eval(`document.querySelectorAll('details').forEach(d => { d.open = true; })`)
		b.checkAccess("page " + strings.TrimPrefix(pattern, "GET "))
		links = append(links, strings.Fields(b.eval(`[...document.querySelectorAll('a[href^="/"]')].map(a => a.getAttribute('href')).join(' ')`))...)
	}
	for _, pattern := range unvisited {
		t.Errorf("no link leads to %s; give this test's lab what that page shows", pattern)
	}

	b.allowFailedRequests()
	b.visit("/nothing")
	b.checkAccess("page of an error")
	b.eval(`document.querySelector('main').append(document.createElement('input'))`)
	if found := b.axeFindings(axe); !strings.Contains(found, "label") {
		t.Errorf("axe does not find a field with no label: %q", found)
	}
	newLab(t, withTokens(t)).start().browse("/login").checkAccess("page of the login")
}
