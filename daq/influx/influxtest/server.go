// Package influxtest gives a test a real InfluxDB 1.8.10, which it builds with
// Go alone: some minutes the first time, and from the cache afterwards.
//
// With RIGD_TEST_INFLUXD2 set to the path of an InfluxDB 2 server, such as
// .ci/influxd2 builds, it starts that program instead.
//
// With RIGD_TEST_INFLUX_URL set (and RIGD_TEST_INFLUX_ORG and
// RIGD_TEST_INFLUX_TOKEN, where needed) it uses that server instead. Each test
// then makes and removes a bucket of its own, and is skipped where it would
// stop the server.
package influxtest

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	mathrand "math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rigd/config"
)

// A Server is an InfluxDB with one empty bucket. Its methods fail the test on
// any error, so they belong on the test's own goroutine.
type Server struct {
	// Influx is what a lab file's [influx] would say. The bucket is "rigd",
	// except on a user's own server.
	config.Influx

	t       testing.TB
	dir     string // empty for a user's own server
	process *exec.Cmd
	stdin   io.Closer // the server ends when it closes
}

// New starts a server on loopback, which ends with the test.
func New(t testing.TB) *Server {
	t.Helper()
	s := &Server{t: t}
	if url := os.Getenv("RIGD_TEST_INFLUX_URL"); url != "" {
		s.URL, s.Org = strings.TrimRight(url, "/"), os.Getenv("RIGD_TEST_INFLUX_ORG")
		s.Bucket = "rigd_test_" + strings.ToLower(rand.Text()[:10])
		if os.Getenv("RIGD_TEST_INFLUX_TOKEN") != "" {
			s.Token.Env = "RIGD_TEST_INFLUX_TOKEN"
		}
		s.createBucket()
		t.Cleanup(s.dropBucket)
		return s
	}
	if influxd2() != "" {
		s.Org = "lab"
	} else if _, err := binary(); errors.Is(err, errNoSource) && os.Getenv("RIGD_REQUIRE_TOOLS") != "1" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	s.dir, s.Bucket = t.TempDir(), "rigd"
	t.Cleanup(s.kill)
	var err error
	for range 10 {
		// Below the ports that systems hand out, so it stays free while the server is stopped.
		s.URL = fmt.Sprintf("http://127.0.0.1:%d", 20000+mathrand.IntN(12000))
		if err = s.launch(nil); err == nil {
			s.createBucket()
			return s
		}
	}
	t.Fatal(err)
	return nil
}

// LabFile returns the [influx] table of a lab file that uses this server.
func (s *Server) LabFile() string {
	text := fmt.Sprintf("[influx]\nurl = %q\norg = %q\nbucket = %q\n", s.URL, s.Org, s.Bucket)
	if s.Token.File != "" {
		text += fmt.Sprintf("token_file = %q\n", s.Token.File)
	} else if s.Token.IsSet() {
		text += fmt.Sprintf("token_env = %q\n", s.Token.Env)
	}
	return text
}

// Stop kills the server without warning, and keeps its data.
func (s *Server) Stop() {
	s.t.Helper()
	if s.dir == "" {
		s.t.Skip("this test stops InfluxDB, and RIGD_TEST_INFLUX_URL names a server that is not its own")
	}
	s.kill()
}

// Start starts a stopped server again, on the same port and data. Settings are
// InfluxDB's environment variables, as in "INFLUXDB_HTTP_AUTH_ENABLED=true".
func (s *Server) Start(settings ...string) {
	s.t.Helper()
	if err := s.launch(settings); err != nil {
		s.t.Fatal(err)
	}
}

// Only skips a test that needs the settings or statements of one major version
// of InfluxDB, unless this server has that version and is the test's own.
func (s *Server) Only(version int) {
	s.t.Helper()
	if s.dir == "" || int(s.generation()-'0') != version {
		s.t.Skipf("this test needs an InfluxDB %d of its own", version)
	}
}

func (s *Server) kill() {
	if s.process != nil {
		_ = s.stdin.Close()
		if influxd2() == "" {
			_ = s.process.Process.Kill() // fails only if it has ended already
		}
		_ = s.process.Wait()
		s.process = nil
	}
}

const configFile = `reporting-disabled = true
bind-address = "127.0.0.1:0"
[meta]
dir = %q
[data]
dir = %q
wal-dir = %q
query-log-enabled = false
[http]
bind-address = %q
log-enabled = false
[monitor]
store-enabled = false
[subscriber]
enabled = false
[continuous_queries]
enabled = false
[logging]
level = "error"
`

func (s *Server) launch(settings []string) error {
	if influxd2() != "" {
		return s.launch2()
	}
	path, err := binary()
	if err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(s.dir, name) }
	text := fmt.Sprintf(configFile, in("meta"), in("data"), in("wal"), strings.TrimPrefix(s.URL, "http://"))
	if err := os.WriteFile(in("influxdb.conf"), []byte(text), 0o600); err != nil {
		return err
	}
	var stderr bytes.Buffer
	cmd := exec.Command(path, "-config", in("influxdb.conf"))
	// The user's own INFLUXDB_ variables would override the file, so none is passed on.
	cmd.Env, cmd.Stderr = append([]string{"HOME=" + s.dir}, settings...), &stderr
	// The server ends when this pipe closes, as it does however the test ends.
	if s.stdin, err = cmd.StdinPipe(); err != nil {
		return err
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.process = cmd
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "ready\n" {
		s.kill()
		return fmt.Errorf("InfluxDB did not start: %s", &stderr)
	}
	return nil
}
