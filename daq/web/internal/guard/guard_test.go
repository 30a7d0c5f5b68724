package guard

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"rigd/config"
)

func newGuard(t *testing.T, token string) *Guard {
	lab := config.DefaultLab()
	if token != "" {
		t.Setenv("TEST_TOKEN", token)
		lab.Access.Token.Env = "TEST_TOKEN"
	}
	g, err := New(lab, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestWrongTokensAreSlowed(t *testing.T) {
	g := newGuard(t, "right")
	synctest.Test(t, func(t *testing.T) {
		try := func(token string) (Role, time.Duration, error) {
			r, began := httptest.NewRequest(http.MethodGet, "/", nil), time.Now()
			r.Header.Set("Authorization", "Bearer "+token)
			c, err := g.Identify(r)
			return c.Role, time.Since(began), err
		}
		for i := range 20 {
			if _, took, _ := try([]string{"right", "an old token"}[i%2]); took > 0 {
				t.Fatalf("a token that was sent before waits %v", took)
			}
		}
		began := time.Now()
		for i := range 100 {
			_, _, _ = try(fmt.Sprint("wrong ", i))
		}
		if took := time.Since(began); took < 90*time.Second {
			t.Errorf("100 wrong tokens took only %v", took)
		}
		var wg sync.WaitGroup
		var refused atomic.Int64
		for i := range 100 {
			wg.Go(func() {
				if _, _, err := try(fmt.Sprint("at once ", i)); errors.Is(err, errTooManyTries) {
					refused.Add(1)
				}
			})
		}
		synctest.Wait()
		if role, took, err := try("right"); role != Engineer || took > 0 || refused.Load() < 90 {
			t.Errorf("%d of 100 tokens at once were refused; the right one gives %v, %v after %v", refused.Load(), role, err, took)
		}
		wg.Wait()
	})
}

func TestALocalNameNeedsAToken(t *testing.T) {
	own, err := os.Hostname()
	if err != nil {
		t.Skip(err)
	}
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	r.Host = strings.Split(own, ".")[0] + ".local:8750"
	if without, with := newGuard(t, "").Check(r), newGuard(t, "right").Check(r); without == nil || with != nil {
		t.Errorf("without a token: %v; with one: %v", without, with)
	}
}
