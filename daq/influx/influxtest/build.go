package influxtest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
)

// startDir is inside the checkout, wherever a test later moves to.
var startDir, _ = os.Getwd()

var errNoSource = errors.New("InfluxDB's source could not be fetched")

// binary returns the path of the server, which Go builds once and then caches.
var binary = sync.OnceValues(func() (string, error) {
	dir, err := goCommand(startDir, "list", "-f", "{{.Dir}}", "rigd/daq/influx/influxtest")
	if err != nil {
		return "", err
	}
	dir = filepath.Join(dir, "server")
	cache, err := goCommand(dir, "env", "GOCACHE")
	if err != nil {
		return "", err
	}
	// Test packages run side by side. One builds, and the others find it cached.
	lock := flock.New(filepath.Join(cache, "rigd-influxd.lock"))
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()

	path, err := goCommand(dir, "tool", "-n", "influxd-for-tests")
	if err != nil {
		if _, err := goCommand(dir, "mod", "download"); err != nil {
			return "", fmt.Errorf("%w: %w", errNoSource, err)
		}
	}
	return path, err
})

func goCommand(dir string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}
