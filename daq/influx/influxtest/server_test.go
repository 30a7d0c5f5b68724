package influxtest

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func listening(url string) bool {
	conn, err := net.Dial("tcp", strings.TrimPrefix(url, "http://"))
	return err == nil && conn.Close() == nil
}

func TestDataOutlastsARestartButNotEmptying(t *testing.T) {
	s := New(t)
	s.Write("sample,run=a force_N=1.5 1", "sample,run=a force_N=2.5 2")
	s.Stop()
	if listening(s.URL) {
		t.Error("a stopped server listens")
	}
	s.Start()
	if n := s.Count("a", "force_N"); n != 2 {
		t.Errorf("%d samples after a restart, want 2", n)
	}
	s.Empty()
	if n := s.Count("a", "force_N"); n != 0 {
		t.Errorf("%d samples after emptying", n)
	}
}

func TestAUsersServerIsLeftAsItWas(t *testing.T) {
	users := New(t)
	users.Write("sample,run=a force_N=1.5 1")
	users.Only(1)
	t.Setenv("RIGD_TEST_INFLUX_URL", users.URL)
	var bucket string
	t.Run("guest", func(t *testing.T) {
		s := New(t)
		bucket = s.Bucket
		s.Empty()
		s.Write("sample,run=a force_N=1 5", "sample,run=a force_N=1 6")
		if n := s.Count("a", "force_N"); n != 2 || s.URL != users.URL {
			t.Errorf("%d samples at %s, want 2 at %s", n, s.URL, users.URL)
		}
	})
	if n := users.Count("a", "force_N"); n != 1 {
		t.Errorf("the user's bucket has %d samples, want 1", n)
	}
	if left := fmt.Sprint(users.Query("SHOW DATABASES")); strings.Contains(left, bucket) {
		t.Errorf("%s was left behind: %s", bucket, left)
	}
}

func TestServerEndsWithAKilledTest(t *testing.T) {
	if os.Getenv("RIGD_TEST_INFLUX_URL") != "" {
		t.Skip("no server is started")
	}
	if os.Getenv("INFLUXTEST_VICTIM") != "" {
		fmt.Println(New(t).URL)
		_, _ = os.Stdin.Read(make([]byte, 1))
		return
	}
	New(t) // skips this test where there can be no server
	tmp := t.TempDir()
	victim := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), "INFLUXTEST_VICTIM=1", "TMPDIR="+tmp, "TMP="+tmp)
	_, _ = victim.StdinPipe()
	out, _ := victim.StdoutPipe()
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	url, _ := bufio.NewReader(out).ReadString('\n')
	if url = strings.TrimSpace(url); !strings.HasPrefix(url, "http://127.0.0.1:") || !listening(url) {
		t.Fatalf("no server at %q", url)
	}
	_ = victim.Process.Kill()
	_ = victim.Wait()
	for deadline := time.Now().Add(time.Minute); listening(url); <-time.After(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the server outlived its test")
		}
	}
}
