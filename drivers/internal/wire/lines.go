package wire

import (
	"bytes"
	"time"
)

// MaxLine bounds a line. At a wrong baud rate a terminator may never come.
const MaxLine = 1024

// settled is how long a newly opened port must stay quiet to show that the
// device was not in the middle of a line.
const settled = 500 * time.Millisecond

// NotText is the reason given for a line that holds noise.
const NotText = "it is not text"

// BadChecksum is the reason given for a line whose checksum does not fit.
const BadChecksum = "its checksum is wrong"

// Lines is the Decoder for text that ends in CR, LF or both.
type Lines struct {
	// Parse reads one line, which is not empty. If it cannot, it returns the reason.
	Parse func(line []byte, out *Frames) (reason string)
	// IdleGap, if set, is the pause that ends a line as a terminator would.
	IdleGap time.Duration
	// ETX says that this character ends a line too.
	ETX bool
	// End, if set, ends a line in place of CR and LF.
	End string
	// Trailer says that one byte follows End. Parse then gets End and that byte too.
	Trailer bool

	padding, length int // of the last line: the NULs before it, and its bytes
	count           int // of lines, up to 2

	pending  []byte
	aligned  bool // pending began at the start of a line
	overlong bool // the start of pending was thrown away

	// Noise can hold a terminator, and so cut one line into two that both look
	// whole. The sign is a noisy line that ends otherwise than the good ones do.
	ends, usualEnds byte // a bit for CR and one for LF
	lastGood, cut   bool
}

// Reset forgets the line in progress, after bytes were taken from the stream.
// aligned says that the next byte is known to begin a line.
func (l *Lines) Reset(aligned bool) {
	*l = Lines{Parse: l.Parse, IdleGap: l.IdleGap, ETX: l.ETX, End: l.End, Trailer: l.Trailer, aligned: aligned}
}

// Decode implements Decoder.
func (l *Lines) Decode(data []byte, out *Frames) {
	if l.End != "" {
		l.decodeToEnd(data, out)
		return
	}
	for len(data) > 0 {
		n := 0
		for n < len(data) && (data[n] > '\r' || data[n] != '\r' && data[n] != '\n' && (data[n] != ETX || !l.ETX)) {
			n++
		}
		if n == len(data) {
			l.keep(data, out)
			return
		}
		line := data[:n]
		if len(l.pending) > 0 || n > MaxLine {
			l.keep(line, out)
			line = l.pending
		}
		l.end(line, out)
		if data[n] == '\r' {
			l.ends |= 1
		} else {
			l.ends |= 2
		}
		data = data[n+1:]
	}
}

func (l *Lines) decodeToEnd(data []byte, out *Frames) {
	end := []byte(l.End)
	for i := range data {
		isTrailer := l.Trailer && bytes.HasSuffix(l.pending, end)
		l.keep(data[i:i+1], out)
		if isTrailer {
			l.end(bytes.TrimLeft(l.pending, "\r\n"), out)
		} else if line, ended := bytes.CutSuffix(l.pending, end); ended && !l.Trailer {
			l.end(bytes.Trim(line, "\r\n"), out)
		}
	}
}

// unpad removes the NULs that some devices send between frames. Noise can turn a
// sign or a first digit into NUL too. So they go only before STX, where the last
// line had as many, or where this one is as long as the connection's first.
func (l *Lines) unpad(line []byte) []byte {
	rest := line
	for len(rest) > 0 && rest[0] == 0 {
		rest = rest[1:]
	}
	if len(rest) == 0 {
		return nil
	}
	padding := len(line) - len(rest)
	isPadding := rest[0] == STX || padding == l.padding || l.count == 1 && len(rest) == l.length
	if l.padding, l.length, l.count = padding, len(rest), min(l.count+1, 2); isPadding {
		return rest
	}
	return line
}

// Idle implements Decoder.
func (l *Lines) Idle(quiet time.Duration, out *Frames) {
	switch {
	case len(l.pending) == 0:
		l.aligned = l.aligned || quiet >= settled
	case l.IdleGap > 0 && quiet >= l.IdleGap:
		l.end(l.pending, out)
	}
}

func (l *Lines) keep(part []byte, out *Frames) {
	for len(l.pending)+len(part) > MaxLine {
		room := MaxLine - len(l.pending)
		l.pending, part = append(l.pending, part[:room]...), part[room:]
		reject(l.pending, "the line does not end", out)
		l.pending, l.overlong = l.pending[:0], true
	}
	l.pending = append(l.pending, part...)
}

func (l *Lines) end(line []byte, out *Frames) {
	aligned, overlong := l.aligned, l.overlong
	l.pending, l.aligned, l.overlong = l.pending[:0], true, false
	if len(line) > 0 {
		line = l.unpad(line)
	}
	if overlong || len(line) == 0 || line[0] <= ' ' && len(bytes.Trim(line, " \t")) == 0 {
		return
	}
	if l.lastGood {
		l.usualEnds = l.ends
	}
	rest := l.cut && l.usualEnds != 0 && l.ends != l.usualEnds
	l.ends = 0

	var reason string
	switch {
	case rest:
		reason = "it is the rest of a line that noise cut"
	case aligned, line[0] == STX:
		reason = l.Parse(line, out)
	case IsFramedText(line), l.Trailer:
		out.Skipped++ // "3.45" would parse, but it may be the end of "123.45"
	default:
		reason = NotText
	}
	if l.lastGood, l.cut = reason == "", false; reason != "" {
		l.cut = !IsText(line) && IsText(line[:1])
		reject(line, reason, out)
	}
}

func reject(line []byte, reason string, out *Frames) {
	if !IsFramedText(line) && reason != BadChecksum {
		reason = NotText
	}
	out.Reject(line, reason)
}

// Trim removes the blanks around a cell.
func Trim(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t') {
		b = b[1:]
	}
	for len(b) > 0 && (b[len(b)-1] == ' ' || b[len(b)-1] == '\t') {
		b = b[:len(b)-1]
	}
	return b
}

// Word splits off the first run of bytes that are not blank.
func Word(b []byte) (word, rest []byte) {
	b = Trim(b)
	n := 0
	for n < len(b) && b[n] != ' ' && b[n] != '\t' {
		n++
	}
	return b[:n], Trim(b[n:])
}
