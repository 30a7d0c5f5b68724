package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"rigd/config"
)

// homeFolder is where a double click keeps the lab. It is not under Documents,
// since OneDrive copies that folder and would lock the open store.
func homeFolder() (string, error) {
	home, err := os.UserHomeDir()
	return filepath.Join(home, "rigd"), err
}

// runDoubleClicked is the whole program after a double click on Windows.
func runDoubleClicked(ctx context.Context) (exitCode int) {
	keepConsoleRunning()
	a := newApp(os.Stdin, os.Stdout, os.Stderr)
	err := errors.Join(a.serveHome(ctx), a.close())
	if err == nil {
		return 0
	}
	if fmt.Fprintln(a.stderr, "rigd:", err); ctx.Err() == nil {
		// The window closes with the program, and the message with it.
		fmt.Fprintln(a.stderr, "Press Enter to close this window.")
		_, _ = bufio.NewReader(a.stdin).ReadString('\n')
	}
	return 1
}

// serveHome is "rigd setup" in the user's own folder. Once there is a rig, it shows the first page.
func (a *app) serveHome(ctx context.Context) error {
	home, err := homeFolder()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(home, 0o777); err != nil {
		return err
	}
	if err := os.Chdir(home); err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "The lab file and the runs are in %s\n", home)
	return a.serveAndShow(ctx, "", true, func(lab *config.Lab) string {
		if len(lab.Rigs) == 0 {
			return "/setup"
		}
		return "/"
	})
}
