package scale

import (
	"bytes"
	"strconv"
	"strings"

	"rigd/drivers/internal/wire"
)

func isByte(checksum string) bool { return strings.HasSuffix(checksum, "-byte") }

// A checker checks the checksums of one device. Makers differ on whether the
// characters that start and end a frame are counted. The device's frames show
// which way is its own, and no other is accepted after that.
type checker struct {
	kind, end string
	ruledOut  byte // a bit for each way
	others    int  // frames in a row that fit only a way that is ruled out
}

// So many frames in a row show that a damaged first frame ruled out the right way.
const framesToRelearn = 5

// unwrap checks a line's checksum, and returns what lies within STX, ETX and the checksum.
func (c *checker) unwrap(line []byte) (body []byte, ok bool) {
	// Up to two bytes before STX are the last frame's checksum, or SOH.
	if at := bytes.LastIndexByte(line[:min(len(line)-1, 3)], wire.STX); at > 0 {
		line = line[at:]
	}
	const framing = "\x01\x02\x03\x04\x06\x11\x13" // SOH to EOT, ACK, XON and XOFF
	n := len(line)
	switch {
	case c.kind == "":
		return bytes.Trim(line, framing), true
	case isByte(c.kind):
		body, ok = bytes.CutSuffix(line[:n-1], []byte(c.end))
		// The eighth bit is missing on a 7-bit line.
		return bytes.Trim(body, framing+"\r\n"), ok && c.check(body, line[:n-1], line[n-1], 0x7F)
	case n < 3:
		return nil, false
	}
	want, err := strconv.ParseUint(string(line[n-2:]), 16, 8)
	body = bytes.TrimRight(line[:n-2], "*\\\x03")
	return bytes.Trim(body, framing+"&"), err == nil && c.check(body, line[:n-2], byte(want), 0xFF)
}

func (c *checker) check(body, withEnd []byte, want, mask byte) bool {
	start := 0
	if len(body) > 0 && strings.IndexByte("\x02$&", body[0]) >= 0 {
		start = 1
	}
	var fitting byte
	for way, counted := range [][]byte{body, body[start:], withEnd, withEnd[start:]} {
		if (c.sum(counted)^want)&mask == 0 {
			fitting |= 1 << way
		}
	}
	if fitting == 0 {
		return false
	}
	if c.others++; fitting&^c.ruledOut != 0 {
		c.ruledOut, c.others = c.ruledOut|^fitting, 0
	} else if c.others == framesToRelearn {
		c.ruledOut, c.others = ^fitting, 0
	}
	return c.others == 0
}

func (c *checker) sum(b []byte) byte {
	var xor, sum byte
	for _, c := range b {
		xor, sum = xor^c, sum+c
	}
	switch strings.TrimSuffix(c.kind, "-byte") {
	case "xor":
		return xor
	case "minus-sum":
		return -sum
	}
	return sum
}
