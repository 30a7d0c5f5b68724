package probe

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rigd/drivers/internal/port"
)

// A receiver turns the bits of a device at 7N1 into bytes, as a UART with its settings would.
type receiver struct {
	port.Conn
	set  port.Settings
	line string
}

func (r *receiver) Configure(s port.Settings) error {
	r.set = s
	return nil
}

func (r *receiver) Read(p []byte, wait time.Duration) (n int, err error) {
	time.Sleep(wait)
	if r.set.Baud != 9600 {
		return copy(p, "4\xf8\x80\xfe(\xe0)"), nil
	}
	var bits []byte
	for _, c := range []byte(r.line) {
		bits = append(bits, 0, c&1, c>>1&1, c>>2&1, c>>3&1, c>>4&1, c>>5&1, c>>6&1, 1)
	}
	size := int(r.set.Framing[0] - '0')
	for bits = append(bits, 1, 1, 1, 1, 1, 1, 1, 1, 1); len(bits) > size; bits = bits[1:] {
		if bits[0] == 0 {
			p[n] = 0
			for i := range size {
				p[n] |= bits[1+i] << i
			}
			n, bits = n+1, bits[size+1:] // the loop passes over the stop bit
		}
	}
	return n, nil
}

func TestSevenBitsWithNoParityAreFound(t *testing.T) {
	for _, line := range []string{"+00000.00\r\n", "    0.00 kg\r\n", "ST,GS,   -0.02,kg\r\n", "0\n"} {
		synctest.Test(t, func(t *testing.T) {
			p := &prober{Options: Options{Name: "x", Wait: 3 * time.Second}, found: Finding{Port: "/dev/x"}}
			f, err := p.run(t.Context(), &receiver{set: port.Settings{Baud: usualBauds[0], Framing: "8N1"}, line: line}, usualBauds)
			if err != nil || !strings.Contains(f.Config, "baud = 9600\nframing = \"7N1\"") {
				t.Errorf("%q gives %v and\n%s", line, err, f.Config)
			}
		})
	}
}
