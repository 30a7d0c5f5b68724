package probe

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"rigd/drivers/internal/port"
	"rigd/drivers/internal/wire"
)

var (
	errSilent = errors.New("nothing arrives; check the cable and the power, wait longer with --wait, " +
		"or use --send for a device that speaks only when asked")
	errText  = errors.New(`text arrives, but in no format that rigd can tell; describe it with the text driver's "pattern", or the scale driver's "marks"`)
	errMixed = errors.New("the lines seem to come from several sensors in turn, and nothing in them says from which; " +
		"have the device print them on one line, or with labels")
	errOrder  = errors.New("the digits may come last first, and a reading of zero does not show that; put a load on, and probe again")
	errBinary = errors.New("bytes arrive, but they are not text at any rate tried; give the rate with --baud, " +
		"or use --send for a device that sends binary data")

	lineEnd = regexp.MustCompile(`[^\r\n\x03]+[\r\n\x03]*`)
	bareKey = regexp.MustCompile(`^[\w-]+$`)
)

// A capture is what was heard with one setting of the line.
type capture struct {
	data  []byte
	reads []read
	ends  int // of lines, where CR LF counts as two
}

// A read says that the data up to end had come by some time.
type read struct {
	end int
	at  time.Time
}

func (c *capture) span() time.Duration {
	if len(c.reads) == 0 {
		return 0
	}
	return c.reads[len(c.reads)-1].at.Sub(c.reads[0].at)
}

// hear reads until it has enough or the time is up.
func (c *capture) hear(ctx context.Context, conn port.Conn, limit time.Duration, enough func() bool) error {
	const most = 4 << 20
	buffer := make([]byte, 4096)
	for start := time.Now(); time.Since(start) < limit && !enough() && len(c.data) < most && ctx.Err() == nil; {
		n, err := conn.Read(buffer, wire.Tick)
		if err != nil {
			return fmt.Errorf("the port went away: %w", err)
		}
		if n == 0 {
			continue
		}
		c.data = append(c.data, buffer[:n]...)
		c.reads = append(c.reads, read{len(c.data), time.Now()})
		for _, b := range buffer[:n] {
			if b&0x7F == '\r' || b&0x7F == '\n' || b&0x7F == wire.ETX {
				c.ends++
			}
		}
	}
	return ctx.Err()
}

// listen tries each baud rate until the bytes make sense. The port stays open
// throughout, since each opening would restart an Arduino.
func (p *prober) listen(ctx context.Context, conn port.Conn, bauds []int, framing string) (guess, error) {
	heardAny := false
	for i, baud := range bauds {
		if i == 2 && !heardAny {
			break
		}
		if p.line = (port.Settings{Baud: baud, Framing: framing}); (i > 0 || framing != "8N1") && conn.Configure(p.line) != nil {
			continue // the adapter lacks this rate
		}
		var c capture
		if err := c.hear(ctx, conn, p.Wait, func() bool { return len(c.data) >= 128 }); err != nil {
			return guess{}, err
		}
		if len(c.data) == 0 {
			continue
		}
		if !heardAny && len(p.found.Raw) == 0 {
			p.show(c.data)
		}
		heardAny = true
		if g, ok := p.binaryFormat(&c); ok {
			p.show(c.data)
			return g, nil
		}
		if _, ok := sevenBit(c.data); !ok && !isText(c.data) && len(bauds) > 1 {
			continue
		}
		// A clock shows its unit only over time, and a greeting must be out of the way.
		if err := c.hear(ctx, conn, 2*p.Wait, func() bool { return c.span() >= 2*time.Second && c.ends >= 24 }); err != nil {
			return guess{}, err
		}
		p.stripParity(&c)
		p.show(c.data)
		// Text shows that the rate is right, so no other will do better. Noise can pass for 7 bits without parity.
		if g, err := p.textFormat(&c); err == nil || isText(c.data) && p.line.Framing[:2] != "7N" {
			return g, err
		}
	}
	if heardAny {
		return guess{}, errBinary
	}
	return guess{}, errSilent
}

// share returns how many of the later bytes, as a fraction, are of some kind.
// The earlier ones may be a starting device's noise.
func share(data []byte, is func(byte) bool) float64 {
	data = data[len(data)/2:]
	return 1 - float64(len(slices.DeleteFunc(slices.Clone(data), is)))/float64(len(data))
}

func isPlain(b byte) bool {
	const controls = "\t\r\n\x01\x02\x03\x04\x11\x13" // with SOH to EOT, XON and XOFF
	return b >= ' ' && b <= '~' || strings.IndexByte(controls, b) >= 0
}

var padding = regexp.MustCompile(`([\r\n\x03])\x00+`)

func isText(data []byte) bool { return share(padding.ReplaceAll(data, []byte("$1")), isPlain) >= 0.85 }

func lowBits(data []byte) []byte {
	low := bytes.Clone(data)
	for i := range low {
		low[i] &= 0x7F
	}
	return low
}

// sevenBit knows text of 7 bits that was received as 8: the eighth is then the
// parity or the stop bit. At zero, only the CR of each line may have it set.
func sevenBit(data []byte) (framing string, ok bool) {
	if share(data, func(b byte) bool { return b >= 0x80 }) < 0.02 || !isText(lowBits(data)) {
		return "", false
	}
	// A second stop bit suits a device that expects one, too.
	for _, framing := range []string{"7N2", "7E1", "7O1"} {
		if share(data, func(b byte) bool { return port.FitsSevenBits(b, framing[1]) }) > 0.97 {
			return framing, true
		}
	}
	return "", false
}

func (p *prober) stripParity(c *capture) {
	if framing, ok := sevenBit(c.data); ok {
		p.line.Framing, c.data = framing, lowBits(c.data)
	}
}
