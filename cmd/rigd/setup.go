package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"runtime"

	"github.com/spf13/cobra"

	"rigd/config"
	"rigd/daq"
	"rigd/daq/store"
)

func (a *app) setupCommand() *cobra.Command {
	var listen string
	var noBrowser bool
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Set up a rig in the browser, from its cable to its first test",
		Long: `Run the daemon, with or without a lab file, and open the set-up page.

The page finds the instrument, calibrates it, writes the lab file and arms the rig.
It also changes and removes rigs. If the daemon is running already, this only
opens its page.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.serveAndShow(cmd.Context(), listen, !noBrowser, func(*config.Lab) string { return "/setup" })
		},
	}
	cmd.Flags().StringVar(&listen, "listen", "", "the address to serve on (default: the lab file's)")
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the page's address")
	return cmd
}

// serveAndShow runs the daemon of a lab file that need not exist yet, and shows one of its
// pages. If that daemon is running already, it only shows the page.
func (a *app) serveAndShow(ctx context.Context, listen string, browse bool, page func(*config.Lab) string) error {
	lab, err := config.OpenLab(cmp.Or(a.configPath, defaultLabFile))
	if err != nil {
		return err
	}
	a.use(lab)
	show := func(base string, started bool) error {
		url := base + page(lab)
		if browse {
			openBrowser(url)
		}
		return a.print(map[string]any{"url": url, "file": lab.File(), "started": started}, func(w io.Writer) {
			if fmt.Fprintf(w, "The page is at %s\n", url); started {
				fmt.Fprintln(w, "Leave rigd running while you test. Ctrl-C stops it.")
			}
		})
	}
	if running, ok := addressOf(lab); ok && a.isServed(ctx, lab) {
		return show(running.URL, false)
	}
	return a.serve(ctx, lab, listen, slog.LevelInfo, func(d *daemon) error { return show(d.url, true) })
}

// isServed reports whether a daemon has the lab's data folder. Its address file outlasts a crash.
func (a *app) isServed(ctx context.Context, lab *config.Lab) bool {
	lock, err := store.Lock(ctx, lab.Data, 0)
	if err == nil {
		_ = lock.Close() // it only told that no daemon runs
	}
	return errors.Is(err, store.ErrLocked) && !errors.Is(a.call(ctx, nil, new(daq.Status), "status"), errNoDaemon)
}

// openBrowser does its best. The address is printed too, for a computer with no screen.
func openBrowser(url string) {
	command := []string{"xdg-open", url}
	switch {
	case os.Getenv("BROWSER") != "":
		command[0] = os.Getenv("BROWSER")
	case runtime.GOOS == "windows":
		command = []string{"rundll32", "url.dll,FileProtocolHandler", url}
	case runtime.GOOS == "darwin":
		command[0] = "open"
	case os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") == "":
		return // a browser for text would take over the terminal
	}
	if cmd := exec.Command(command[0], command[1:]...); cmd.Start() == nil {
		go func() { _ = cmd.Wait() }()
	}
}
