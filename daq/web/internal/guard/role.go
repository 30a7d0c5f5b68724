package guard

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// A Role is what a request may do. Each includes those before it.
type Role int

// The roles.
const (
	Stranger Role = iota
	Viewer
	Operator
)

const sessionLength = 30 * 24 * time.Hour

// HasTokens reports whether the lab asks for a token.
func (g *Guard) HasTokens() bool { return len(g.tokens) > 0 }

// Role returns what a request's bearer token, or else its cookie, allows.
func (g *Guard) Role(r *http.Request) Role {
	if !g.HasTokens() {
		return Operator
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return g.match(token, func(token string) string { return token })
	}
	cookie, err := r.Cookie(g.cookie)
	if err != nil {
		return Stranger
	}
	text, _, _ := strings.Cut(cookie.Value, ".")
	expiry, err := strconv.ParseInt(text, 10, 64)
	if err != nil || time.Now().Unix() > expiry {
		return Stranger
	}
	return g.match(cookie.Value, func(token string) string { return session(token, expiry) })
}

// match finds the role whose token gives a proof, in a time that tells nothing of it.
func (g *Guard) match(proof string, expected func(token string) string) Role {
	given := sha256.Sum256([]byte(strings.TrimSpace(proof)))
	found := Stranger
	for role, token := range g.tokens {
		if want := sha256.Sum256([]byte(expected(token))); hmac.Equal(given[:], want[:]) {
			found = role
		}
	}
	return found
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
func (g *Guard) LogIn(w http.ResponseWriter, r *http.Request, token string) bool {
	role := g.match(token, func(token string) string { return token })
	if role != Stranger {
		g.setCookie(w, r, session(g.tokens[role], time.Now().Add(sessionLength).Unix()), int(sessionLength.Seconds()))
	}
	return role != Stranger
}

// LogOut has a browser forget its cookie.
func (g *Guard) LogOut(w http.ResponseWriter, r *http.Request) { g.setCookie(w, r, "", -1) }

func (g *Guard) setCookie(w http.ResponseWriter, r *http.Request, value string, age int) {
	http.SetCookie(w, &http.Cookie{
		Name: g.cookie, Value: value, Path: "/", MaxAge: age,
		HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode,
	})
}
