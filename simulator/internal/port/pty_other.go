//go:build !unix

package port

import "errors"

// HasTerminals says whether this system has pseudo-terminals.
const HasTerminals = false

// Terminal fails, as this system has no pseudo-terminals.
func Terminal(string, func([]byte)) (*Line, error) {
	return nil, errors.New("this system has no pseudo-terminals; use TCP")
}
