package guard

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"rigd/config"
)

const sessionLength = 30 * 24 * time.Hour

// An account is a token, and whom it stands for.
type account struct {
	Caller
	token string
	title string // for messages
}

func readAccounts(lab *config.Lab) (accounts []account, err error) {
	add := func(c Caller, secret config.Secret, title string) {
		token, readErr := secret.Read()
		if err = errors.Join(err, readErr); token == "" {
			return
		}
		if i := slices.IndexFunc(accounts, func(a account) bool { return a.token == token }); i >= 0 {
			err = errors.Join(err, fmt.Errorf("%s is the same as %s, so rigd cannot tell who sends it; give it one of its own", title, accounts[i].title))
		}
		accounts = append(accounts, account{c, token, title})
	}
	hasUsers := len(lab.Users) > 0
	// Without that file, on a full disk for example, the users' tokens still work.
	if full := lab.CommandToken(); full == lab.Access.Token || keepToken(full) == nil {
		add(Caller{Role: Engineer, amongUsers: hasUsers}, full, "the full token")
	}
	add(Caller{Role: Viewer, amongUsers: hasUsers}, lab.Access.ViewerToken, "the viewer token")
	for _, u := range lab.Users {
		add(Caller{Role: Role(max(0, slices.Index(roleNames, u.Role))), User: u.Name}, u.Token, "the token of "+u.Name)
	}
	return accounts, err
}

// keepToken writes a random token to a file that has none.
func keepToken(s config.Secret) error {
	if _, err := s.Read(); err == nil {
		return nil
	}
	return os.WriteFile(s.File, []byte(rand.Text()+"\n"), 0o600)
}

// HasTokens reports whether the lab asks for a token.
func (g *Guard) HasTokens() bool { return len(g.accounts) > 0 }

// Identify returns whom a request's bearer token, or else its cookie, stands for.
// It fails with errTooManyTries, or when the request ends.
func (g *Guard) Identify(r *http.Request) (Caller, error) {
	if !g.HasTokens() {
		return Caller{Role: Engineer}, nil
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		found, err := g.match(r, token, itself)
		return found.Caller, err
	}
	var signed string
	if cookie, err := r.Cookie(g.cookie); err == nil {
		signed = cookie.Value
	}
	text, _, _ := strings.Cut(signed, ".")
	expiry, _ := strconv.ParseInt(text, 10, 64) // what is no number has expired
	if time.Now().Unix() > expiry {
		return Caller{}, nil
	}
	found, err := g.match(r, signed, func(token string) string { return session(token, expiry) })
	return found.Caller, err
}

func itself(token string) string { return token }

// match finds the account whose token gives a proof, in a time that tells nothing of it.
func (g *Guard) match(r *http.Request, proof string, expected func(token string) string) (found account, err error) {
	given := sha256.Sum256([]byte(strings.TrimSpace(proof)))
	err = g.tries.take(r, given, func() bool {
		for _, a := range g.accounts {
			if want := sha256.Sum256([]byte(expected(a.token))); hmac.Equal(given[:], want[:]) {
				found = a
			}
		}
		return found.Role != Stranger
	})
	return found, err
}

// session signs an expiry with a token. So a browser stays logged in when the
// daemon restarts, never holds the token, and is logged out when the token changes.
func session(token string, expiry int64) string {
	text := strconv.FormatInt(expiry, 10)
	mac := hmac.New(sha256.New, []byte(token))
	mac.Write([]byte("rigd session until " + text))
	return text + "." + hex.EncodeToString(mac.Sum(nil))
}

// LogIn gives a browser a cookie for a token, and reports whether the token is right.
func (g *Guard) LogIn(w http.ResponseWriter, r *http.Request, token string) (bool, error) {
	found, err := g.match(r, token, itself)
	if found.Role != Stranger {
		g.setCookie(w, r, session(found.token, time.Now().Add(sessionLength).Unix()), int(sessionLength.Seconds()))
	}
	return found.Role != Stranger, err
}

// LogOut has a browser forget its cookie.
func (g *Guard) LogOut(w http.ResponseWriter, r *http.Request) { g.setCookie(w, r, "", -1) }

func (g *Guard) setCookie(w http.ResponseWriter, r *http.Request, value string, age int) {
	http.SetCookie(w, &http.Cookie{
		Name: g.cookie, Value: value, Path: "/", MaxAge: age,
		HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode,
	})
}
