package daq

import (
	"errors"
	"fmt"
)

// The kinds of refusal, for errors.Is. Any other error is the station's own failure.
var (
	ErrUnknown  = errors.New("no such rig or channel")
	ErrInvalid  = errors.New("the request is wrong")
	ErrConflict = errors.New("the rig cannot do that now")
)

// A refusal has a kind, which its message leaves out.
type refusal struct {
	kind, cause error
}

func (r refusal) Error() string   { return r.cause.Error() }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

func invalid(format string, args ...any) error {
	return refusal{ErrInvalid, fmt.Errorf(format, args...)}
}

func conflict(format string, args ...any) error {
	return refusal{ErrConflict, fmt.Errorf(format, args...)}
}
