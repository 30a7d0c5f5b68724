package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"rigd/analysis/units"
	"rigd/drivers/probe"
)

// isAttended reports whether a person can read a question and answer it.
func (a *app) isAttended() bool {
	in, isFile := a.stdin.(*os.File)
	out, isFileToo := a.stderr.(*os.File)
	return !a.json && isFile && isFileToo && term.IsTerminal(int(in.Fd())) && term.IsTerminal(int(out.Fd()))
}

// prove reads a device with its block, for a time or else until Enter.
func (a *app) prove(ctx context.Context, block string, limit time.Duration) (*probe.Proof, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if limit > 0 {
		fmt.Fprintf(a.stderr, "Press and pull on the sensor for %v, and compare with its display.\n", limit)
		defer time.AfterFunc(limit, stop).Stop()
	} else {
		fmt.Fprintln(a.stderr, "Press and pull on the sensor, and compare with its display. Then press Enter.")
		go func() {
			_, _ = bufio.NewReader(a.stdin).ReadString('\n') // the end of input means the same
			stop()
		}()
	}
	var watch func(probe.Proof)
	if a.isAttended() {
		watch = func(p probe.Proof) { fmt.Fprintf(a.stderr, "\r%-79.79s", liveLine(p)) }
		defer fmt.Fprintln(a.stderr)
	}
	proof, err := probe.Prove(ctx, block, watch)
	switch {
	case err != nil:
		return nil, err
	case proof.Frames == 0:
		err = errors.New("the block gave no reading")
	case proof.BadFrames*10 > proof.Frames:
		err = fmt.Errorf("the block refused %d of %d frames; mend it before a test", proof.BadFrames, proof.Frames+proof.BadFrames)
	}
	return &proof, err
}

// reading writes a field's value as its driver gives it, since a channel's settings go by that.
func reading(v float64, unit string) string {
	return strings.TrimSpace(units.Format(v, 7) + " " + unit)
}

func liveLine(p probe.Proof) string {
	parts := []string{fmt.Sprintf("refused %d", p.BadFrames)}
	for _, f := range p.Fields {
		if f.Count > 0 {
			parts = append(parts, printable(f.Field)+" "+reading(f.Last, f.Unit))
		}
	}
	return strings.Join(parts, "   ")
}

func printProof(w io.Writer, p probe.Proof) {
	fmt.Fprintf(w, "# Tried on the device: %d frames read, %d refused.\n", p.Frames, p.BadFrames)
	for _, f := range p.Fields {
		if f.Count == 0 {
			fmt.Fprintf(w, "#   %s: no reading\n", printable(f.Field))
			continue
		}
		fmt.Fprintf(w, "#   %s: from %s to %s; overloads: %d\n", printable(f.Field), reading(f.Lowest, f.Unit), reading(f.Highest, f.Unit), f.Overloads)
	}
	for _, r := range p.Refused {
		fmt.Fprintf(w, "#   refused %s: %s\n", r.Frame, printable(r.Reason))
	}
	if p.Problem != "" {
		fmt.Fprintf(w, "# Problem: %s; %s\n", printable(p.Problem), printable(p.Remedy))
	}
}
