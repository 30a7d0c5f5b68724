package port

import (
	"math/bits"
	"time"
)

// damaged stands for a byte with the wrong parity. It is not text.
const damaged = 0xFF

// parityMarks undoes a terminal's PARMRK, which sends FF as FF FF, and a byte X with
// the wrong parity as FF 00 X. That becomes two damaged bytes, so that a binary
// frame has the wrong length.
type parityMarks struct{ seen int }

func (m *parityMarks) remove(p []byte) (n int) {
	for _, c := range p {
		switch {
		case m.seen == 0 && c == 0xFF:
			m.seen = 1
			continue
		case m.seen == 1 && c == 0:
			m.seen, c = 2, damaged
		case m.seen > 0:
			m.seen, c = 0, damaged
		}
		p[n] = c
		n++
	}
	return n
}

// sevenBits checks and removes the eighth bit of a 7-bit line where the port
// hands it over, as a device server that is set to 8N1 does.
type sevenBits struct {
	Conn
	framing string

	fitting, high int  // bytes in a row whose eighth bit fits the framing, and those that have it set
	low           int  // bytes in a row that do not have it set
	carried       bool // the eighth bit is being handed over
}

// So many bytes in a row show that the eighth bit is there. Noise does that once in 1000 times.
const fittingBytes = 10

// So many bytes without it show that it is not. At even parity, a frame of zeros has it only in its CR.
const lowBytes = 64

func (c *sevenBits) Configure(s Settings) error {
	*c = sevenBits{Conn: c.Conn, framing: s.Framing}
	return c.Conn.Configure(s)
}

func (c *sevenBits) Read(p []byte, wait time.Duration) (int, error) {
	n, err := c.Conn.Read(p, wait)
	if c.framing[0] != '7' {
		return n, err
	}
	for _, b := range p[:n] {
		c.observe(b)
	}
	for i := 0; c.carried && i < n; i++ {
		if FitsSevenBits(p[i], c.framing[1]) {
			p[i] &= 0x7F
		} else {
			p[i] = damaged
		}
	}
	return n, err
}

func (c *sevenBits) observe(b byte) {
	if c.low++; b >= 0x80 {
		c.low = 0
	}
	if b == damaged || !FitsSevenBits(b, c.framing[1]) {
		c.fitting, c.high = 0, 0
		c.carried = c.carried && c.low < lowBytes
		return
	}
	c.fitting, c.high = c.fitting+1, c.high+int(b>>7)
	// One such byte could be noise among plain digits.
	c.carried = c.carried || c.fitting >= fittingBytes && c.high >= 2
}

// FitsSevenBits reports whether a byte that was received with 8 bits can be one of 7
// bits with the parity 'E', 'O' or 'N'. With none, the eighth bit is the stop bit.
func FitsSevenBits(b, parity byte) bool {
	if parity == 'N' {
		return b >= 0x80
	}
	return bits.OnesCount8(b)%2 == 0 == (parity == 'E')
}
