package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rigd/daq/influx/influxtest"
	"rigd/daq/record"
	"rigd/daq/store"
)

// An upkeepLab is a folder with a store of two runs, "aged-run" and "fresh-run".
type upkeepLab struct{ *testing.T }

func newUpkeepLab(t *testing.T, labFile string) upkeepLab {
	t.Chdir(t.TempDir())
	lab := upkeepLab{t}
	lab.must(os.WriteFile("lab.toml", []byte(labFile), 0o600))
	st, err := store.Open("rigd-data")
	lab.must(err)
	for id, age := range map[string]time.Duration{"aged-run": 100 * 24 * time.Hour, "fresh-run": time.Hour} {
		run := record.Run{
			ID: id, Rig: "frame", Test: "tensile", Labels: record.Labels{Series: "warp"}, Started: time.Now().Add(-age),
			State: record.Ended, End: record.Break, Channels: []record.Channel{{Name: "force", Unit: "N", Polynomial: []float64{0, 2}}},
		}
		var force record.Block
		for i := range 100 {
			force.Append(run.Nanos(float64(i)), float64(i))
		}
		samples := record.InMemory(map[string]record.Block{"force": force})
		_, _, err = st.Import(t.Context(), []store.Finished{{Run: &run, Samples: samples}}, nil)
		lab.must(err)
	}
	lab.must(st.Close())
	return lab
}

func (l upkeepLab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// expect runs rigd, checks its exit code and that it said each of want, and returns its standard output.
func (l upkeepLab) expect(code int, command string, want ...string) string {
	l.Helper()
	var stdout, stderr strings.Builder
	got := run(l.Context(), strings.Fields(command), strings.NewReader(""), &stdout, &stderr)
	said := stdout.String() + stderr.String()
	if got != code {
		l.Fatalf("rigd %s exits with %d, want %d:\n%s", command, got, code, said)
	}
	for _, text := range want {
		if !strings.Contains(said, text) {
			l.Errorf("rigd %s does not say %q:\n%s", command, text, said)
		}
	}
	l.Logf("$ rigd %s\n%s", command, said)
	return stdout.String()
}

func TestVerifyAndPruneAgainstInfluxDB(t *testing.T) {
	db := influxtest.New(t)
	lab := newUpkeepLab(t, db.LabFile())
	lab.expect(1, "verify", "differs in 2 of 2 runs", "force_raw: 100 missing", "still waits", "verify --resend")
	lab.expect(1, "prune --older-than 90d", "Pruned 0 samples", "aged-run")
	lab.expect(0, "verify --resend", "the same (runs: 2, samples: 200)")

	at := db.Query(`SELECT force_N FROM sample WHERE run = 'aged-run' LIMIT 1 OFFSET 7`)[0]["time"]
	db.Write(fmt.Sprint("sample,rig=frame,run=aged-run force_N=14.000000000000002 ", at))
	var v verification
	lab.must(json.Unmarshal([]byte(lab.expect(1, "verify --json")), &v))
	if got := fmt.Sprint(v.Influx.Differences); v.OK || got != "[{aged-run [force_N: 1 changed, the first at 7 s]}]" {
		t.Errorf("ok = %t, differences: %s", v.OK, got)
	}
	lab.expect(0, "verify --resend", "Resent:    aged-run\n")

	lab.expect(0, "prune --older-than 90d --dry-run", "aged-run\nWould prune 100 samples (runs: 1)")
	lab.expect(0, "prune --older-than 90d", "aged-run\nPruned 100 samples (runs: 1)")
	lab.expect(0, "prune --older-than 90d --json", `"pruned": []`)
	lab.expect(0, "verify --json", `"ok": true`)

	db.Stop()
	lab.expect(1, "verify", "every checksum holds", "cannot be reached")
	lab.expect(1, "prune --older-than 0s", "cannot be reached")
}

func TestUpkeepWithoutInfluxDB(t *testing.T) {
	lab := newUpkeepLab(t, "")
	lab.expect(0, "verify", "every checksum holds (runs: 2)")
	lab.expect(1, "verify --resend", "add [influx]")
	lab.expect(1, "prune --older-than 1y", "add [influx]")
	for _, age := range []string{"", "--older-than 90", "--older-than 3m", "--older-than -1d", "--older-than 1e30y", "--older-than soon"} {
		lab.expect(2, "prune "+age, `as in "90 d"`)
	}
	for _, command := range []string{"verify", "backup"} {
		lab.expect(1, "--data nowhere "+command, "no runs are stored here")
	}
	if _, err := os.Stat("nowhere"); err == nil {
		t.Error("a data folder was created")
	}
}

func TestABackupRestoresADamagedStore(t *testing.T) {
	lab := newUpkeepLab(t, "")
	lab.expect(0, "backup", "rigd-backup-20")
	lab.expect(0, "backup safe --json", `"runs": 2`)
	lab.expect(1, "backup safe", "never overwrites")
	lab.expect(1, "backup rigd-data", "never overwrites")
	lab.expect(1, "backup lab.toml", "name a new folder")

	path := filepath.Join("rigd-data", store.FileName)
	data, err := os.ReadFile(path)
	lab.must(err)
	lab.must(os.WriteFile(path, bytes.ReplaceAll(data, []byte(`"series":"warp"`), []byte(`"series":"wart"`)), 0o600))
	lab.expect(1, "verify", "run aged-run fails its checksum", "restore a backup")
	lab.expect(1, "backup later", "no backup was made")
	if left, _ := filepath.Glob("later/*"); len(left) > 0 {
		t.Errorf("a failed backup left %v", left)
	}

	lab.must(os.Rename("rigd-data", "rigd-data-damaged"))
	lab.must(os.CopyFS("rigd-data", os.DirFS("safe")))
	lab.expect(0, "verify", "every checksum holds (runs: 2)")
}
