//go:build linux

package main

import (
	"encoding/json"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
)

func TestSetupInAnEmptyFolderAndBesideADaemon(t *testing.T) {
	f := newFolder(t, "")
	f.must(os.WriteFile(f.path("browser"), []byte("#!/bin/sh\necho \"$1\" >> opened\n"), 0o755))
	t.Setenv("BROWSER", f.path("browser"))
	opened := func(n int) (urls []string) {
		f.await("the browser", func() bool {
			text, _ := os.ReadFile(f.path("opened"))
			urls = strings.Fields(string(text))
			return len(urls) == n
		})
		return urls
	}
	daemon := f.start(nil, "setup", "--listen", "127.0.0.1:0", "--json")
	url := opened(1)[0]
	resp, err := http.Get(url)
	f.must(err)
	f.must(resp.Body.Close())
	if _, err := os.Stat(f.path("lab.toml")); err == nil || resp.StatusCode != http.StatusOK || !strings.HasSuffix(url, "/setup") {
		t.Errorf("%s gives %s, and the lab file %v", url, resp.Status, err)
	}
	if f.expect(f.rigd(0, "setup"), url); opened(2)[1] != url {
		t.Errorf("beside the daemon, it opened %v", opened(2))
	}

	f.write("lab.toml", "[buffer]\nlength = '1 min'\n")
	f.expect(f.rigd(0, "reload"), "buffer: changed")
	var printed struct{ URL string }
	if code := daemon.signal(syscall.SIGTERM); code != 0 || json.Unmarshal(daemon.stdout.Bytes(), &printed) != nil || printed.URL != url {
		t.Errorf("exit %d: %s%s", code, &daemon.stdout, &daemon.stderr)
	}
	f.write("lab.toml", "[rigs")
	f.expect(f.rigd(1, "setup"), "lab.toml:1")
}
