// Package probe finds a computer's serial ports, and what is on one of them.
package probe

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"rigd/config"
	"rigd/drivers/internal/port"
	"rigd/drivers/internal/wire"
)

// Options steer a probe. The zero value only listens, at every usual baud rate.
type Options struct {
	// Name is the instrument's in the block; "device" by default.
	Name string
	// Baud, if set, is the only rate tried.
	Baud int
	// Wait is how long to wait for bytes at each rate; 3 s by default, since
	// opening a port restarts an Arduino.
	Wait time.Duration
	// Send allows asking a device that is silent, or sends bare binary data, for a reading in each known protocol.
	Send bool
}

// A Finding is what a probe learnt.
type Finding struct {
	Port    string `json:"port"`
	Baud    int    `json:"baud,omitempty"`
	Framing string `json:"framing,omitempty"`
	// Raw holds the last lines heard, with escapes for what is not printable.
	Raw []string `json:"raw"`
	// The rest is empty where the format was not found.
	Driver string   `json:"driver,omitempty"`
	Fields []string `json:"fields,omitempty"`
	Rate   float64  `json:"rate,omitempty"` // frames a second, of a device that streams
	Notes  []string `json:"notes,omitempty"`
	// Unseen lists what the block has not been tried on.
	Unseen []string `json:"unseen,omitempty"`
	// Config is a block for the lab file.
	Config string `json:"config,omitempty"`
}

// A guess is the keys of an instrument, other than those of its port and line.
type guess struct {
	keys    string
	framing string // where it is not the one listened with
	rate    float64
	notes   []string
	unseen  []string
}

// usualBauds starts high, because a receiver that is too fast always hears
// something. The first comes again, for a device that starts with noise.
var usualBauds = []int{115200, 9600, 57600, 38400, 19200, 230400, 4800, 2400, 1200, 250000, 460800, 500000, 921600, 1000000, 115200}

var sevenBitBauds = []int{9600, 4800, 2400, 1200, 19200}

// Port finds the settings of the device on a port. With an error, the Finding
// still holds the bytes that were heard.
func Port(ctx context.Context, name string, o Options) (Finding, error) {
	if o.Name == "" {
		o.Name = "device"
	}
	if o.Wait <= 0 {
		o.Wait = 3 * time.Second
	}
	p := &prober{Options: o, found: Finding{Port: name, Raw: []string{}}}
	bauds := usualBauds
	if o.Baud != 0 {
		bauds = []int{o.Baud}
	} else if port.IsServer(name) {
		bauds = bauds[:1]
	}
	p.line = port.Settings{Baud: bauds[0], Framing: "8N1"}
	if _, _, err := p.instrument(guess{keys: `driver = "sics"`}); err != nil {
		return p.found, err // a name or rate that no lab file could hold
	}
	conn, err := port.Open(ctx, name, p.line)
	if err != nil {
		problem, remedy := port.Explain(name, err)
		return p.found, fmt.Errorf("%s; %s", problem, remedy)
	}
	defer conn.Close()
	return p.run(ctx, conn, bauds)
}

type prober struct {
	Options
	line  port.Settings
	found Finding
}

func (p *prober) run(ctx context.Context, conn port.Conn, bauds []int) (Finding, error) {
	g, err := p.listen(ctx, conn, bauds, "8N1")
	if errors.Is(err, errBinary) && !port.IsServer(p.found.Port) {
		// Characters of 7N1 are a bit shorter, so a receiver at 8N1 loses its place among them.
		if len(bauds) > 1 {
			bauds = sevenBitBauds
		}
		if short, shortErr := p.listen(ctx, conn, bauds, "7N1"); shortErr == nil {
			g, err = short, nil
		}
	}
	// Binary data with no frames tells nothing, but its sender may answer to a question.
	if p.Send && (errors.Is(err, errSilent) || errors.Is(err, errBinary)) {
		g, err = p.ask(ctx, conn, errors.Is(err, errBinary))
	}
	if err != nil {
		return p.found, fmt.Errorf("%s: %w", p.found.Port, err)
	}
	in, block, err := p.instrument(g)
	if err != nil {
		return p.found, err
	}
	f := p.found
	f.Driver, f.Fields, f.Rate, f.Notes, f.Config = in.Driver, in.Fields, g.rate, g.notes, block
	if f.Unseen = g.unseen; !port.IsServer(f.Port) {
		f.Baud, f.Framing = in.Baud, in.Framing
	}
	return f, nil
}

// instrument writes a guess as a block, and reads that as a lab file would be read.
func (p *prober) instrument(g guess) (in config.Instrument, block string, err error) {
	driver, rest, _ := strings.Cut(g.keys, "\n")
	lines := []string{"[instruments." + key(p.Name) + "]", driver, "port = " + quote(p.found.Port)}
	if !port.IsServer(p.found.Port) {
		framing := p.line.Framing
		if g.framing != "" {
			framing = g.framing
		}
		lines = append(lines, fmt.Sprint("baud = ", p.line.Baud), "framing = "+quote(framing))
	} else if p.line.Framing[0] == '7' {
		lines = append(lines, "framing = "+quote(p.line.Framing)) // the server may hand over the parity bit
	}
	block = strings.TrimSpace(strings.Join(append(lines, rest), "\n")) + "\n"
	lab, err := config.ParseLab("probe", []byte(block))
	if err != nil {
		// The line's number would be that of a block which the user has not seen.
		_, message, _ := strings.Cut(err.Error(), ": ")
		return in, "", errors.New(message)
	}
	return lab.Instruments[0], block, nil
}

// show keeps the end of what was heard, in lines that fit a terminal.
func (p *prober) show(heard []byte) {
	const rows, textWidth, binaryWidth = 6, 200, 18
	var lines []string
	if isText(heard) {
		for _, line := range lineEnd.FindAll(heard, -1) {
			lines = append(lines, wire.Printable(line[:min(len(line), textWidth)]))
		}
	} else {
		for chunk := range slices.Chunk(heard, binaryWidth) {
			lines = append(lines, fmt.Sprintf("%-*s  %s", 3*binaryWidth-1, fmt.Sprintf("% X", chunk), glyphs(chunk)))
		}
	}
	p.found.Raw = append([]string{}, lines[max(0, len(lines)-rows):]...)
}

func glyphs(b []byte) []byte {
	out := slices.Clone(b)
	for i, c := range out {
		if c < ' ' || c > '~' {
			out[i] = '.'
		}
	}
	return out
}

// quote writes a TOML string, whose escapes are not quite Go's.
func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r == '\r':
			b.WriteString(`\r`)
		case r == '\n':
			b.WriteString(`\n`)
		case r < ' ' || r == 0x7F:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

func key(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return quote(name)
}
