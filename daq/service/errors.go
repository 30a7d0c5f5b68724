package service

import (
	"errors"
	"fmt"
)

// The kinds of refusal, for errors.Is.
var (
	ErrInvalid  = errors.New("the request is wrong, whatever the data")
	ErrNotFound = errors.New("what the request names does not exist")
	ErrConflict = errors.New("this bench cannot do that")
	ErrNoAnswer = errors.New("the data give no answer")
)

// A refusal has a kind, which its message leaves out.
type refusal struct{ kind, cause error }

func (r refusal) Error() string   { return r.cause.Error() }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

func refuse(kind error, format string, args ...any) error {
	return refusal{kind, fmt.Errorf(format, args...)}
}

func invalid(format string, args ...any) error { return refuse(ErrInvalid, format, args...) }

// as gives an error, if there is one, a kind.
func as(kind, err error) error {
	if err == nil {
		return nil
	}
	return refusal{kind, err}
}

// An OptionError is a wrong value of one option. It is of the kind ErrInvalid.
type OptionError struct {
	// Option is named as in a URL: "nominal_thickness" is the flag --nominal-thickness.
	Option string
	Err    error
}

func (e *OptionError) Error() string   { return e.Option + ": " + e.Err.Error() }
func (e *OptionError) Unwrap() []error { return []error{ErrInvalid, e.Err} }

func badOption(name, format string, args ...any) error {
	return &OptionError{name, fmt.Errorf(format, args...)}
}
