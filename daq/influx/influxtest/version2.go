package influxtest

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

func influxd2() string { return os.Getenv("RIGD_TEST_INFLUXD2") }

// tied runs a program until standard input closes, as it does however the test ends.
const tied = `exec 3<&0; "$@" & server=$!; (read -r _ <&3; kill -9 $server) >/dev/null 2>&1 & wait $server`

// launch2 starts InfluxDB 2, and sets up its organisation and token the first time.
func (s *Server) launch2() (err error) {
	var output []byte
	cmd := exec.Command("sh", "-c", tied, "sh", influxd2(), "--reporting-disabled", "--ui-disabled", "--no-tasks",
		"--log-level", "info", "--http-bind-address", strings.TrimPrefix(s.URL, "http://"),
		"--bolt-path", filepath.Join(s.dir, "influxd.bolt"), "--engine-path", filepath.Join(s.dir, "engine"))
	logPath := filepath.Join(s.dir, "influxd.log")
	log, err := os.Create(logPath)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd.Env, cmd.Stdout, cmd.Stderr = []string{"HOME=" + s.dir}, log, log
	if s.stdin, err = cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.process = cmd
	// The log tells that the port is this server's own, which an answer on it would not.
	for deadline := time.Now().Add(2 * time.Minute); !bytes.Contains(output, []byte("msg=Listening")); {
		if bytes.Contains(output, []byte("Error:")) || time.Now().After(deadline) {
			s.kill()
			return fmt.Errorf("InfluxDB did not start: %s", output)
		}
		time.Sleep(10 * time.Millisecond)
		if output, err = os.ReadFile(logPath); err != nil {
			return err
		}
	}
	if s.Token.IsSet() {
		return nil
	}
	const token = "token-for-tests"
	s.request(http.MethodPost, "/api/v2/setup",
		fmt.Sprintf(`{"username": "tests", "password": "password-for-tests", "org": %q, "bucket": "unused", "token": %q}`, s.Org, token), nil)
	s.Token.File = filepath.Join(s.dir, "influx.token")
	return os.WriteFile(s.Token.File, []byte(token), 0o600)
}
