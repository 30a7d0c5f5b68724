package daq

import (
	"fmt"
	"regexp"
	"strconv"
	"sync"
)

// specimenNames keeps rigs that share a series from giving two specimens one name.
type specimenNames struct {
	mu    sync.Mutex
	given map[[2]string]*rig // by series and name
}

// mostNames bounds the memory of names. Only those of rigs that test side by side matter.
const mostNames = 10000

func (n *specimenNames) take(r *rig, series, name string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.put(r, series, name)
}

func (n *specimenNames) put(r *rig, series, name string) {
	if n.given == nil || len(n.given) >= mostNames {
		n.given = map[[2]string]*rig{}
	}
	n.given[[2]string{series, name}] = r
}

// handOver gives the names of a rig to the one that replaces it.
func (n *specimenNames) handOver(from, to *rig) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for name, owner := range n.given {
		if owner == from {
			n.given[name] = to
		}
	}
}

// unused counts on from a name to the first that no other rig has had, and takes it.
func (n *specimenNames) unused(r *rig, series, name string) string {
	n.mu.Lock()
	defer n.mu.Unlock()
	for owner := n.given[[2]string{series, name}]; owner != nil && owner != r; owner = n.given[[2]string{series, name}] {
		name = nextName(name)
	}
	n.put(r, series, name)
	return name
}

var lastNumber = regexp.MustCompile(`\d{1,9}$`)

// nextName counts on: "W-09" becomes "W-10", and "left" becomes "left-2".
func nextName(name string) string {
	digits := lastNumber.FindString(name)
	n, err := strconv.Atoi(digits)
	if err != nil {
		return name + "-2"
	}
	return fmt.Sprintf("%s%0*d", name[:len(name)-len(digits)], len(digits), n+1)
}
