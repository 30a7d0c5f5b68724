package port

import (
	"bytes"
	"io"
	"time"
)

type deadlineWriter interface {
	io.Writer
	SetWriteDeadline(time.Time) error
}

// writeWithin ignores errors: like a device, it cannot tell a full wire from a broken one.
func writeWithin(w deadlineWriter, b []byte, wait time.Duration) int {
	_ = w.SetWriteDeadline(time.Now().Add(wait))
	n, _ := w.Write(b)
	return max(n, 0)
}

// relay passes on what the host sends until the connection ends.
func relay(r io.Reader, receive func([]byte)) {
	buf := make([]byte, 1024)
	for {
		n, err := r.Read(buf)
		if n > 0 {
			receive(bytes.Clone(buf[:n]))
		}
		if err != nil {
			return
		}
	}
}
