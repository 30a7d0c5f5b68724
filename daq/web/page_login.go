package web

import (
	"net/http"
	"net/url"
	"strings"
)

type loginView struct {
	Next  string
	Wrong bool
}

// localPath keeps a login from leading to another site.
func localPath(next string) string {
	u, err := url.Parse(next)
	if err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) || u.Host != "" {
		return "/"
	}
	return next
}

func (s *server) loginPage(w http.ResponseWriter, r *http.Request) error {
	next := localPath(r.URL.Query().Get("next"))
	if !s.guard.HasTokens() {
		http.Redirect(w, r, next, http.StatusSeeOther)
		return nil
	}
	return s.render(w, r, http.StatusOK, page{"login", "Log in", loginView{Next: next}})
}

// logIn takes the token from the form's body alone, so that it is in no URL.
func (s *server) logIn(w http.ResponseWriter, r *http.Request) error {
	if err := readForm(r); err != nil {
		return err
	}
	next := localPath(r.PostForm.Get("next"))
	if right, err := s.guard.LogIn(w, r, r.PostForm.Get("token")); err != nil {
		return slowed(w, err)
	} else if !right {
		s.log.Warn("a login was refused", "from", r.RemoteAddr)
		return s.render(w, r, http.StatusForbidden, page{"login", "Log in", loginView{next, true}})
	}
	http.Redirect(w, r, next, http.StatusSeeOther)
	return nil
}

// slowed answers a request whose token was not looked at.
func slowed(w http.ResponseWriter, cause error) error {
	w.Header().Set("Retry-After", "5")
	return refusef(http.StatusTooManyRequests, "%v", cause)
}

func (s *server) logOut(w http.ResponseWriter, r *http.Request) error {
	s.guard.LogOut(w, r)
	http.Redirect(w, r, "/login", http.StatusSeeOther)
	return nil
}

func readForm(r *http.Request) error {
	r.Body = http.MaxBytesReader(nil, r.Body, maxBody)
	return invalid(r.ParseForm())
}
