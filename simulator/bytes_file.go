package simulator

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"
)

// A passage is bytes that a device sent, or a command that it was sent.
type passage struct {
	at        time.Duration
	bytes     []byte
	isCommand bool
}

// readPassages reads a file that "rigd record" wrote. An error starts with the line's number.
func readPassages(file io.Reader) (all []passage, err error) {
	const longestLine, longestTime = 1 << 20, 1e9
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, longestLine)
	n, hasHead := 0, false
	for lines.Scan() {
		text := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF")))
		if n++; len(text) == 0 {
			continue
		}
		var line struct {
			Version    int      `json:"rigd_bytes"`
			Time       *float64 `json:"t"`
			Read, Sent string
		}
		err := json.Unmarshal(text, &line)
		switch {
		case !hasHead && line.Version > 1:
			return nil, fmt.Errorf("line %d: a newer rigd wrote this file", n)
		case !hasHead && line.Version != 1:
			return nil, fmt.Errorf(`line %d: this is not a file that "rigd record" wrote`, n)
		case !hasHead:
			hasHead = true
			continue
		case err != nil:
			return nil, fmt.Errorf("line %d: %w", n, err)
		case line.Time == nil || *line.Time < 0 || *line.Time > longestTime || len(all) > 0 && seconds(*line.Time) < all[len(all)-1].at:
			return nil, fmt.Errorf(`line %d: "t" must be a time in seconds, and no earlier than the last`, n)
		case (line.Read == "") == (line.Sent == ""):
			return nil, fmt.Errorf(`line %d: it must have either "read" or "sent"`, n)
		}
		p := passage{at: seconds(*line.Time), isCommand: line.Sent != ""}
		for _, r := range line.Read + line.Sent {
			if r > 0xFF {
				return nil, fmt.Errorf("line %d: %q is no byte; the text is Latin-1, written as UTF-8", n, r)
			}
			p.bytes = append(p.bytes, byte(r))
		}
		all = append(all, p)
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("line %d: %w", n+1, err)
	}
	for len(all) > 0 && all[len(all)-1].isCommand {
		all = all[:len(all)-1] // nothing answers these
	}
	if len(all) == 0 {
		return nil, errors.New("it holds no bytes from a device")
	}
	return all, nil
}
