package probe

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/drivertest"
	"rigd/drivers/internal/port"
)

func TestProofShowsValuesAndRefusals(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var network drivertest.Network
		listener, err := network.Listen("tcp", "127.0.0.1:1")
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithCancel(port.WithDial(t.Context(), network.Dial))
		go func() {
			defer stop()
			conn, _ := listener.Accept() // it is never closed
			for _, frame := range []string{"", "  0.01 N", " 20.00 N ?", "X 21.00 N", "- 5.00 N"} {
				_, _ = conn.Write([]byte(frame + "\r\n")) // a queue in memory
				time.Sleep(300 * time.Millisecond)
			}
		}()
		watched := 0
		p, err := Prove(ctx, "[instruments.x]\ndriver = 'scale'\nport = 'tcp://127.0.0.1:1'\nunit = 'N'", func(Proof) { watched++ })
		if err != nil || watched < 10 {
			t.Fatal(watched, err)
		}
		if f := p.Fields[0]; f.Lowest != -5 || f.Highest != 20 || f.Count != 3 || len(p.Refused) != 1 || p.Refused[0].Frame != "X 21.00 N" ||
			!slices.Equal(p.Unseen, []string{"an overload"}) {
			t.Errorf("got %+v", p)
		}
	})
}
