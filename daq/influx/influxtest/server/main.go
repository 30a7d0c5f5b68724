// Command influxd-for-tests is InfluxDB 1.8.10, tied to the test that starts it:
// it ends when its standard input closes, so it cannot outlive even a test that
// was killed. It prints "ready" once it holds its ports.
//
// It is a module of its own to keep the server's dependencies out of rigd's.
package main

import (
	"fmt"
	"io"
	"os"

	"github.com/influxdata/influxdb/cmd/influxd/run"
)

func main() {
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	server := run.NewCommand()
	server.Version, server.Stdout = "1.8.10", io.Discard
	if err := server.Run(os.Args[1:]...); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println("ready")
	select {}
}
