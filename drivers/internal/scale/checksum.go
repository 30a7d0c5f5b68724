package scale

import (
	"bytes"
	"strconv"
	"strings"

	"rigd/drivers/internal/wire"
)

func isByte(checksum string) bool { return strings.HasSuffix(checksum, "-byte") }

// unwrap checks a line's checksum, and returns what lies within STX, ETX and the checksum.
func unwrap(line []byte, checksum, end string) (body []byte, ok bool) {
	// Up to two bytes before STX are the last frame's checksum, or SOH.
	if at := bytes.LastIndexByte(line[:min(len(line)-1, 3)], wire.STX); at > 0 {
		line = line[at:]
	}
	const framing = "\x01\x02\x03\x04\x06"
	n := len(line)
	switch {
	case checksum == "":
		return bytes.Trim(line, framing), true
	case isByte(checksum):
		body, ok = bytes.CutSuffix(line[:n-1], []byte(end))
		// The eighth bit is missing on a 7-bit line.
		ok = ok && (sums(line[:n-1], checksum, line[n-1], 0x7F) || sums(body, checksum, line[n-1], 0x7F))
		return bytes.Trim(body, framing+"\r\n"), ok
	case n < 3:
		return nil, false
	}
	want, err := strconv.ParseUint(string(line[n-2:]), 16, 8)
	body = bytes.TrimRight(line[:n-2], `*\`)
	return bytes.Trim(body, framing+"&"), err == nil && (sums(line[:n-2], checksum, byte(want), 0xFF) || sums(body, checksum, byte(want), 0xFF))
}

// sums reports whether bytes give a checksum. Makers differ on whether the
// character that starts a frame is counted.
func sums(b []byte, checksum string, want, mask byte) bool {
	fits := func(b []byte) bool {
		var xor, sum byte
		for _, c := range b {
			xor, sum = xor^c, sum+c
		}
		switch strings.TrimSuffix(checksum, "-byte") {
		case "xor":
			sum = xor
		case "minus-sum":
			sum = -sum
		}
		return (sum^want)&mask == 0
	}
	return fits(b) || len(b) > 0 && strings.IndexByte("\x02$&", b[0]) >= 0 && fits(b[1:])
}
