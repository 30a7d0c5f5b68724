package guard

import (
	"context"
	"net/http"
	"strings"

	"rigd/config"
)

// A Role is what a request may do. Each includes those before it.
type Role int

// The roles.
const (
	Stranger Role = iota
	Viewer
	Technician
	Engineer
)

var roleNames = []string{"stranger", config.RoleViewer, config.RoleTechnician, config.RoleEngineer}

func (r Role) String() string { return roleNames[r] }

// A Caller is whom a request comes from.
type Caller struct {
	Role Role
	// User is a name from [users]. It is empty for a shared token, and where there is no token.
	User string
	// amongUsers marks a shared token in a lab that has users.
	amongUsers bool
}

// Author returns the name that the audit trail gives a change. claimed is the name
// that the request sends, which counts only where the token names nobody.
func (c Caller) Author(claimed string) string {
	switch {
	case c.User != "":
		return c.User
	case c.amongUsers: // the claim must not look like a user's own change
		return strings.TrimSpace(claimed + " (shared token)")
	}
	return claimed
}

type callerKey struct{}

// WithCaller returns a request for which CallerOf gives c.
func WithCaller(r *http.Request, c Caller) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), callerKey{}, c))
}

// CallerOf returns whom a request comes from: a stranger, unless WithCaller made it.
func CallerOf(r *http.Request) Caller {
	c, _ := r.Context().Value(callerKey{}).(Caller)
	return c
}
