//go:build !windows

package winservice

import (
	"context"
	"errors"
)

var errNotWindows = errors.New("this command is for Windows; on Linux, the Debian package brings a systemd unit")

// CanInstall says why this system has no such service.
func CanInstall() error { return errNotWindows }

// Install fails on this system.
func Install([]string, ...string) error { return errNotWindows }

// Remove fails on this system.
func Remove(context.Context) error { return errNotWindows }

// Run fails on this system.
func Run(func(context.Context) int) error { return errNotWindows }
