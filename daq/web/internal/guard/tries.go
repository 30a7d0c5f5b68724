package guard

import (
	"crypto/sha256"
	"errors"
	"maps"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	// freeTries wrong tokens cost no time, since people mistype.
	freeTries = 5
	// tryEvery is the time that each further one costs.
	tryEvery = time.Second
	// longestWait bounds how many connections one address can hold while it waits.
	longestWait = 5 * time.Second
	// These bound the memory.
	mostAddresses, mostProofs = 1024, 64
)

// errTooManyTries refuses a token that was not looked at.
var errTooManyTries = errors.New("too many wrong tokens have come from this address; try again in a few seconds")

// tries slows the guessing of tokens. Only a proof that is new from an address waits.
// So neither a script with an old token nor a guesser holds up those who are logged in.
type tries struct {
	mu   sync.Mutex
	from map[string]*triesOfAddress
}

type triesOfAddress struct {
	// paidAt is when the wrong tries so far will have cost their time.
	paidAt time.Time
	proofs map[[sha256.Size]byte]bool // whether each was right
}

// take calls isRight when it is the proof's turn. A right proof waits as long as a
// wrong one, or a quick answer would tell them apart.
func (t *tries) take(r *http.Request, proof [sha256.Size]byte, isRight func() bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	a := t.of(r)
	if _, seen := a.proofs[proof]; seen {
		isRight()
		return nil
	}
	debt := max(0, time.Until(a.paidAt))
	wait := debt - freeTries*tryEvery
	if wait > longestWait {
		return errTooManyTries
	}
	a.paidAt = time.Now().Add(debt + tryEvery)
	if wait > 0 {
		t.mu.Unlock()
		select {
		case <-time.After(wait):
		case <-r.Context().Done():
		}
		if t.mu.Lock(); r.Context().Err() != nil {
			return r.Context().Err()
		}
	}
	if len(a.proofs) >= mostProofs {
		if maps.DeleteFunc(a.proofs, func(_ [sha256.Size]byte, right bool) bool { return !right }); len(a.proofs) >= mostProofs {
			clear(a.proofs)
		}
	}
	if a.proofs[proof] = isRight(); a.proofs[proof] {
		a.paidAt = a.paidAt.Add(-tryEvery)
	}
	return nil
}

func (t *tries) of(r *http.Request) *triesOfAddress {
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	if t.from[address] == nil && len(t.from) >= mostAddresses {
		maps.DeleteFunc(t.from, func(_ string, a *triesOfAddress) bool { return time.Now().After(a.paidAt) })
		if len(t.from) >= mostAddresses {
			address = "" // all further addresses share one turn
		}
	}
	if t.from[address] == nil {
		t.from[address] = &triesOfAddress{proofs: map[[sha256.Size]byte]bool{}}
	}
	return t.from[address]
}
