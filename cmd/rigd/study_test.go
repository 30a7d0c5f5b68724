package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
)

func TestALongStudyShowsItsProgressAndStopsCleanly(t *testing.T) {
	screen, terminal, err := pty.Open()
	if err != nil {
		t.Skip("no pseudo-terminal here:", err)
	}
	defer screen.Close()
	const text = "[variables]\nx = { dist = 'normal', mean = 3, sd = 1 }\n[limit_states]\ng = 'x'"
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var stdout strings.Builder
	code := make(chan int, 1)
	go func() {
		defer terminal.Close()
		code <- run(ctx, []string{"study", "-", "--method", "mc", "--samples", "1e10"}, strings.NewReader(text), &stdout, terminal)
	}()
	shown := bufio.NewReader(screen)
	bar, err := shown.ReadString('%')
	if interrupt(); err != nil {
		t.Fatalf("no bar in %q: %v", bar, err)
	}
	rest, _ := io.ReadAll(shown) // it ends with an error once the terminal is closed
	if got := <-code; got != 1 || stdout.Len() > 0 || !strings.Contains(bar+string(rest), "limit states") || !strings.Contains(string(rest), "rigd: interrupted") {
		t.Errorf("exit %d, output %q, terminal %q", got, stdout.String(), bar+string(rest))
	}
}
