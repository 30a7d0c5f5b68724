package web

import (
	"encoding/json"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"rigd/daq/record"
)

// withUsers gives each user the token "token-of-NAME".
func withUsers(t *testing.T) (labFile string) {
	for name, role := range map[string]string{"vic": "viewer", "tess": "technician", "erin": "engineer"} {
		t.Setenv("TEST_"+name, "token-of-"+name)
		labFile += "[users." + name + "]\ntoken_env = 'TEST_" + name + "'\nrole = '" + role + "'\n"
	}
	return labFile
}

func TestEveryRouteAsksForItsRole(t *testing.T) {
	l := newLab(t, withUsers(t)).start()
	s, err := newServer(l.Station, loopback, nil)
	must(t, err)
	benchWork := regexp.MustCompile(`/(arm|stop|tare|weight|capture|measure|import|exclude|include|note)$`)
	engineersWork := regexp.MustCompile(`/(amend|calibrate)$`)
	for _, r := range s.routes() {
		// 400 says that the request got as far as the unknown parameter.
		want := map[string]int{"erin": 400, "nobody": 401}
		switch {
		case r.Path == "/healthz":
			continue
		case strings.Contains(r.Path, "/setup"), strings.HasSuffix(r.Path, "/reload"):
			want["tess"], want["vic"] = 403, 403
		case r.Method == "POST" && benchWork.MatchString(r.Path):
			want["tess"], want["vic"] = 400, 403
		case r.Method == "POST" && engineersWork.MatchString(r.Path):
			want["tess"], want["vic"] = 403, 403
		}
		request := r.Method + " " + strings.NewReplacer("{", "", "}", "").Replace(r.Path) + "?stop=early"
		for user, status := range want {
			if got := l.do(request, "", "Authorization", "Bearer token-of-"+user); got.status != status {
				t.Errorf("%s by %s: %d, want %d", request, user, got.status, status)
			}
		}
	}
}

func TestTheAuthorComesFromTheToken(t *testing.T) {
	l := newLab(t, withUsers(t), "tensile").start()
	l.series("warp", strip(400))
	runs, err := l.Store().Runs(t.Context(), record.Query{})
	must(t, err)
	commands, err := os.ReadFile(l.Lab().CommandToken().File)
	must(t, err)
	login := l.do("POST /login", url.Values{"token": {"token-of-tess"}}.Encode(), "Content-Type", formType)
	cookie, _, _ := strings.Cut(login.header.Get("Set-Cookie"), ";")
	for _, c := range []struct{ action, body, header, value, want string }{
		{"exclude", `{"reason": "jaw break", "by": "erin"}`, "Authorization", "Bearer token-of-tess", "tess"},
		{"include", `{"by": "erin"}`, "Cookie", cookie, "tess"},
		{"amend", `{"labels": {"batch": "7"}, "by": "tess"}`, "Authorization", "Bearer token-of-erin", "erin"},
		{"note", `{"text": "wet", "by": "erin"}`, "Authorization", "Bearer " + strings.TrimSpace(string(commands)), "erin (shared token)"},
	} {
		r := l.do("POST /api/v1/runs/"+runs[0].ID+"/"+c.action, c.body, c.header, c.value)
		var run record.Run
		if json.Unmarshal([]byte(r.body), &run) != nil || len(run.Audit) == 0 || run.Audit[len(run.Audit)-1].By != c.want {
			t.Errorf("%s is not by %q: %s", c.action, c.want, r.body)
		}
	}
}
