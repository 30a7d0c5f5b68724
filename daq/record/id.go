package record

import (
	"math/rand/v2"
	"os"
	"sync"
	"time"
)

// ShortID is the length of an id's random end, which alone names a run on a bench.
const ShortID = 5

var lastID struct {
	sync.Mutex
	second int64
}

// NewID returns an id such as "261220-063012-k7q2x": the date and time in UTC,
// and random letters that keep benches apart. The ids of one process sort in
// the order they were made, by borrowing from the coming seconds if need be.
func NewID(now time.Time) string {
	lastID.Lock()
	defer lastID.Unlock()
	lastID.second = max(lastID.second+1, now.Unix())
	const letters = "23456789abcdefghjkmnpqrstuvwxyz" // none that look alike
	id := time.Unix(lastID.second, 0).UTC().AppendFormat(nil, "060102-150405-")
	for range ShortID {
		id = append(id, letters[rand.IntN(len(letters))])
	}
	return string(id)
}

// BenchName returns the name that this computer's runs carry: the configured
// one, or else the host's.
func BenchName(configured string) string {
	if configured != "" {
		return configured
	}
	if host, err := os.Hostname(); err == nil {
		return host
	}
	return "bench"
}
