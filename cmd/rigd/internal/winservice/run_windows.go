package winservice

import (
	"context"
	"os"

	"golang.org/x/sys/windows/svc"
)

// Run is the service. It calls serve, whose context ends when Windows stops the
// service or shuts down, and which returns an exit code.
func Run(serve func(context.Context) int) error { return svc.Run(name, handler(serve)) }

type handler func(context.Context) int

// Execute implements svc.Handler.
func (serve handler) Execute(_ []string, requests <-chan svc.ChangeRequest, status chan<- svc.Status) (isOwnCode bool, code uint32) {
	const timeToStop = 30_000 // ms, to store what has been read
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	done := make(chan int)
	go func() { done <- serve(ctx) }()
	status <- svc.Status{State: svc.Running, Accepts: svc.AcceptStop | svc.AcceptShutdown}
	for {
		select {
		case r := <-requests:
			if r.Cmd == svc.Stop || r.Cmd == svc.Shutdown {
				status <- svc.Status{State: svc.StopPending, WaitHint: timeToStop}
				stop()
			}
		case exitCode := <-done:
			if ctx.Err() == nil {
				os.Exit(max(exitCode, 1)) // Windows restarts only a service that ends without reporting it
			}
			return exitCode != 0, uint32(exitCode)
		}
	}
}
