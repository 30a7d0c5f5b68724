package web

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"rigd/daq"
)

var loopback = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}

const (
	fullToken   = "full-7c1d90e2b6"
	viewerToken = "view-03fa8d44c1"
	formType    = "application/x-www-form-urlencoded"
)

func withTokens(t *testing.T) string {
	t.Setenv("TEST_FULL", fullToken)
	t.Setenv("TEST_VIEWER", viewerToken)
	return "[access]\ntoken_env = 'TEST_FULL'\nviewer_token_env = 'TEST_VIEWER'\n"
}

func serveOnLoopback(t *testing.T, server *http.Server) net.Addr {
	listener, err := net.ListenTCP("tcp", loopback)
	must(t, err)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { must(t, server.Close()) })
	return listener.Addr()
}

func TestEveryRouteAsksForTheRightToken(t *testing.T) {
	l := newLab(t, withTokens(t)).start()
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	changesNothing := regexp.MustCompile(`^GET |^POST /api/v1/(basis|study|compare|equivalency|long-term)`)
	for _, r := range s.routes() {
		request := r.Method + " " + strings.NewReplacer("{", "", "}", "").Replace(r.Path) + "?stop=early"
		for token, want := range map[string]int{"": 401, "wrong": 401, viewerToken: 403, fullToken: 400} {
			if r.Path == "/healthz" || token == viewerToken && changesNothing.MatchString(request) && !strings.Contains(request, "/setup") {
				want = 400 // it got as far as the unknown parameter
			}
			if got := l.do(request, "", "Authorization", "Bearer "+token); got.status != want {
				t.Errorf("%s with the token %q: %d, want %d", request, token, got.status, want)
			}
		}
	}
	if got := l.do("GET /api/v1/status?token="+fullToken, ""); got.status != 401 {
		t.Errorf("a token in the URL gives %d", got.status)
	}
	l.stop()
	if log := l.log.text.String(); strings.Contains(log, fullToken) || strings.Contains(log, viewerToken) {
		t.Errorf("a token is in the log: %s", log)
	}
}

func TestLoggingIn(t *testing.T) {
	l := newLab(t, "bench = 'north-bench'\n"+withTokens(t)).start()
	if r := l.do("GET /runs?series=a", ""); r.header.Get("Location") != "/login?next=%2Fruns%3Fseries%3Da" {
		t.Errorf("a stranger is sent to %q", r.header.Get("Location"))
	}
	logIn := func(token, next string) reply {
		return l.do("POST /login", url.Values{"token": {token}, "next": {next}}.Encode(), "Content-Type", formType)
	}
	if r := logIn(fullToken+"x", "/"); r.status != 403 || r.header.Get("Set-Cookie") != "" || strings.Contains(r.body, fullToken) || strings.Contains(r.body, "north-bench") {
		t.Errorf("a wrong token gives %d and %s", r.status, r.body)
	}
	for next, want := range map[string]string{"/runs?a=b": "/runs?a=b", "//other.example": "/", `/\other.example`: "/", "https://other.example": "/", "/\t/other.example": "/"} {
		if got := logIn(viewerToken, next).header.Get("Location"); got != want {
			t.Errorf("a login for %q leads to %q", next, got)
		}
	}
	set := logIn(viewerToken, "/").header.Get("Set-Cookie")
	cookie, _, _ := strings.Cut(set, ";")
	if strings.Contains(set, viewerToken) || !strings.Contains(set, "HttpOnly") {
		t.Errorf("the cookie is %s", set)
	}
	check := func(what, request, cookie string, want int) {
		t.Helper()
		if got := l.do(request, "", "Cookie", cookie).status; got != want {
			t.Errorf("%s: %d, want %d", what, got, want)
		}
	}
	check("a viewer changes a run", "POST /api/v1/runs/x/include", cookie, 403)
	check("a cookie made to last longer", "GET /api/v1/status", strings.Replace(cookie, "=", "=9", 1), 401)
	l.stop()
	if strings.Contains(l.log.text.String(), fullToken) {
		t.Error("a mistyped token is in the log")
	}
	l.start()
	check("after a restart", "GET /api/v1/status", cookie, 200)
	l.stop()
	t.Setenv("TEST_VIEWER", "another")
	l.start()
	check("after the token changed", "GET /api/v1/status", cookie, 401)
}

func TestOtherSitesAndNamesAreRefused(t *testing.T) {
	l := newLab(t, "[access]\nhosts = ['Bench.Lab.example']", "tensile").start()
	const arm, status = "POST /api/v1/rigs/tensile/arm", "GET /api/v1/status"
	for _, c := range []struct {
		request string
		want    int
		headers []string
	}{
		{status, 403, []string{"Host", "other.example"}},
		{status, 403, []string{"Host", "localhost.other.example"}},
		{status, 403, []string{"Host", "192.0.2.1:80"}},
		{status, 200, []string{"Host", "bench.lab.example:8750"}},
		{status, 200, []string{"Host", "LOCALHOST:1"}},
		{status, 200, []string{"Host", "[::1]:1"}},
		{arm, 403, []string{"Origin", "http://other.example"}},
		{arm, 403, []string{"Origin", "null"}},
		{arm, 403, []string{"Origin", "http://127.0.0.1:1"}},
		{arm, 403, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{status, 403, []string{"Sec-Fetch-Site", "same-site"}},
		{status, 200, []string{"Origin", l.url()}},
		{"GET /setup", 200, nil},
		{"GET /setup", 403, []string{"Host", "bench.lab.example:8750"}},
		{"GET /api/v1/setup", 403, []string{"X-Forwarded-For", "192.0.2.1"}},
		{"GET /runs", 200, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{"GET /runs", 403, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe"}},
	} {
		if r := l.do(c.request, `{"series":"s"}`, c.headers...); r.status != c.want || r.header.Get("Content-Security-Policy") == "" {
			t.Errorf("%s with %v: %d, want %d", c.request, c.headers, r.status, c.want)
		}
	}
	if l.Status().Rigs["tensile"].State != daq.Idle {
		t.Error("a refused request armed the rig")
	}
}

func TestUnsafeAccessIsRefusedAtTheStart(t *testing.T) {
	tokens := withTokens(t)
	t.Setenv("TEST_VIEWER", fullToken)
	for text, says := range map[string]string{"": "needs a token", tokens: "same as the full token"} {
		l := newLab(t, text)
		l.open()
		if _, err := newServer(l.Station, &net.TCPAddr{IP: net.IPv4zero, Port: 1}, nil); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q: %v", text, err)
		}
		must(t, l.Close())
	}
}

func TestTLS(t *testing.T) {
	l := newLab(t, withTokens(t)+"tls_cert = 'cert.pem'\ntls_key = 'key.pem'")
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{loopback.IP}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	public := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	must(t, os.WriteFile(filepath.Join(l.dir, "cert.pem"), public, 0o600))
	must(t, os.WriteFile(filepath.Join(l.dir, "key.pem"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	l.start()

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(public)
	l.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true, DisableKeepAlives: true}
	resp, err := l.client.PostForm("https://"+l.address+"/login", url.Values{"token": {fullToken}})
	must(t, err)
	defer resp.Body.Close()
	if cookies := resp.Cookies(); len(cookies) != 1 || !cookies[0].Secure {
		t.Errorf("over TLS the cookies are %v", cookies)
	}
}
