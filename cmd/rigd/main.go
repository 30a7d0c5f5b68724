// Command rigd records materials tests from serial instruments, and turns them
// into basis values and structural reliability.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"

	"rigd/daq/service"
)

func main() {
	cobra.MousetrapHelpText = "" // a shortcut may name any command
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	if len(os.Args) == 1 && mousetrap.StartedByExplorer() {
		os.Exit(runDoubleClicked(ctx))
	}
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program, and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := newApp(stdin, stdout, stderr)
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// Whatever fails before a command's own code starts is wrong usage.
	started := false
	markStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if a.unsent {
		a.changed(ctx)
	}
	if wrong, ok := errors.AsType[*service.OptionError](err); ok {
		err = usagef("--%s: %w", strings.ReplaceAll(wrong.Option, "_", "-"), wrong.Err)
	}
	err = errors.Join(err, a.close())
	switch {
	case err == nil:
		return 0
	case !started || errors.As(err, new(usageError)) || errors.Is(err, service.ErrInvalid):
		fmt.Fprintf(stderr, "rigd: %v\nSee \"%s --help\".\n", err, cmd.CommandPath())
		return 2
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "rigd: interrupted")
	default:
		fmt.Fprintf(stderr, "rigd: %v\n", err)
	}
	return 1
}

func markStart(cmd *cobra.Command, started *bool) {
	if inner := cmd.RunE; inner != nil {
		cmd.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return inner(c, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}

// A usageError is a mistake on the command line, which exits with 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }
