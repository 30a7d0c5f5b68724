package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"rigd/cmd/rigd/internal/winservice"
)

const serviceLogName = "rigd.log"

func (a *app) serviceCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "service", Short: "On Windows, run the daemon whenever the computer is on"}
	cmd.AddCommand(&cobra.Command{
		Use:   "install",
		Short: "Install the Windows service, and start it",
		Long: `Install the Windows service, and start it. This needs an administrator's prompt.

It copies this program to Program Files, and serves the lab file that -c names, or
else lab.toml here or in the folder that a double click uses. The service runs as
LocalService, which is given the right to write in the lab file's folder and the
data folder. It logs to ` + serviceLogName + ` beside the lab file, and is started again if it fails.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.installService(cmd.Context()) },
	}, &cobra.Command{
		Use:   "remove",
		Short: "Stop the Windows service and remove it; the lab file and the runs stay",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := winservice.Remove(cmd.Context()); err != nil {
				return err
			}
			return a.print(map[string]bool{"removed": true}, func(w io.Writer) { fmt.Fprintln(w, "The service is stopped and removed.") })
		},
	}, &cobra.Command{
		Use:    "run",
		Short:  "What Windows starts as the service",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE:   func(*cobra.Command, []string) error { return winservice.Run(a.serveAsService) },
	})
	return cmd
}

func (a *app) installService(ctx context.Context) error {
	if err := winservice.CanInstall(); err != nil {
		return err
	}
	if _, err := a.labFile(); err != nil && a.configPath == "" {
		if home, err := homeFolder(); err == nil {
			a.configPath = filepath.Join(home, defaultLabFile)
		}
	}
	path, err := a.labFile()
	if err != nil {
		return err
	}
	lab, err := a.lab()
	if err != nil {
		return err
	}
	path, pathErr := filepath.Abs(path)
	data, dataErr := filepath.Abs(lab.Data)
	if err := errors.Join(pathErr, dataErr, os.MkdirAll(data, 0o777)); err != nil {
		return err
	}
	if !errors.Is(a.call(ctx, nil, new(any), "status"), errNoDaemon) {
		return errors.New("rigd, or another program, already answers at this lab's address; close it, and try again")
	}
	args := []string{"service", "run", "--config", path}
	if a.dataDir != "" {
		args = append(args, "--data", data)
	}
	if err := winservice.Install(args, filepath.Dir(path), data); err != nil {
		return err
	}
	log := filepath.Join(filepath.Dir(path), serviceLogName)
	if err := a.awaitDaemon(ctx); err != nil {
		return fmt.Errorf("the service is installed, but %w; %s says why", err, log)
	}
	running, _ := addressOf(lab)
	url := cmp.Or(running.URL, urlOf(lab, lab.Listen))
	return a.print(map[string]string{"url": url, "config": path, "data": data, "log": log}, func(w io.Writer) {
		fmt.Fprintf(w, "The service runs %s, and starts with Windows.\nIts page is at %s, and its log is %s.\n", path, url, log)
	})
}

// awaitDaemon returns once the lab's daemon answers.
func (a *app) awaitDaemon(ctx context.Context) error {
	const patience = time.Minute // a virus scanner reads a new program first
	for start := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		if err := a.call(ctx, nil, new(any), "status"); !errors.Is(err, errNoDaemon) {
			return err
		}
		if time.Since(start) > patience {
			return errors.New("it does not answer")
		}
	}
}

// serveAsService is "rigd serve" with a log file, since a service has no terminal.
func (a *app) serveAsService(ctx context.Context) (exitCode int) {
	const longestLog = 10 << 20
	path := filepath.Join(filepath.Dir(a.configPath), serviceLogName)
	if info, err := os.Stat(path); err == nil && info.Size() > longestLog {
		_ = os.Rename(path, path+".old") // a log that stays long does no harm
	}
	log := io.Discard // recording matters more than its log
	if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644); err == nil {
		defer file.Close()
		log, _ = file, debug.SetCrashOutput(file, debug.CrashOptions{})
	}
	return run(ctx, []string{"serve", "--config", a.configPath, "--data", a.dataDir}, nil, log, log)
}
