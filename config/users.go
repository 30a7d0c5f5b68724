package config

import (
	"path/filepath"
	"unicode/utf8"
)

// The roles of users. Each may do what those before it may.
const (
	RoleViewer     = "viewer"
	RoleTechnician = "technician"
	RoleEngineer   = "engineer"
)

// A User is a person with a token of their own. The audit trail names them.
type User struct {
	Name  string
	Role  string
	Token Secret
}

func readUsers(t *table) (users []User) {
	for _, name := range t.names("user") {
		u := t.table(name)
		u.require("role", `"technician"`)
		user := User{name, u.choice("role", RoleViewer, RoleViewer, RoleTechnician, RoleEngineer), u.secret("token")}
		if !user.Token.IsSet() {
			u.fail("", "the user %q needs a token; add token_file or token_env", name)
		}
		u.done()
		users = append(users, user)
	}
	return users
}

// HasTokens reports whether the daemon asks for a token.
func (l *Lab) HasTokens() bool { return l.Access.Token.IsSet() || len(l.Users) > 0 }

// CommandToken says where commands find the token for their daemon. A lab with
// users may have no shared token. The daemon then keeps one in the data folder,
// since whoever can read it there can open the store too.
func (l *Lab) CommandToken() Secret {
	if l.Access.Token.IsSet() || len(l.Users) == 0 {
		return l.Access.Token
	}
	return Secret{File: filepath.Join(l.Data, "daemon.token")}
}

// shortToken is the length under which a token may be a word that can be guessed.
const shortToken = 16

// CheckTokens reads the tokens of [access] and [users]. It returns an error for each
// that cannot be read, and a warning for each that is short.
func (l *Lab) CheckTokens() (unreadable []error, warnings []string) {
	check := func(s Secret, keys ...string) {
		switch token, err := s.Read(); {
		case err != nil:
			unreadable = append(unreadable, l.Errorf(keys, "%v", err))
		case token != "" && utf8.RuneCountInString(token) < shortToken:
			warnings = append(warnings, l.Errorf(keys, "the token in %s is short, so it could be guessed; use %d random characters or more",
				s.Env+s.File, shortToken).Error())
		}
	}
	check(l.Access.Token, "access")
	check(l.Access.ViewerToken, "access")
	for _, u := range l.Users {
		check(u.Token, "users", u.Name)
	}
	return unreadable, warnings
}
