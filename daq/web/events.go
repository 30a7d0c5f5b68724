package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"

	"rigd/daq"
)

// liveEvery is how often live values are sent. It is also the pulse by which a
// page knows that the daemon is there.
const liveEvery = 200 * time.Millisecond

// A broadcast shares one encoded status among all viewers, so that twenty of them
// ask no more of the rigs than one. Each viewer writes from its own goroutine, and
// has no queue: one that stalls holds up nobody, and goes on from the newest state.
type broadcast struct {
	mu     sync.Mutex
	newest *frame
}

type frame struct {
	made time.Time
	// outdated is closed at the first change that the frame may not show.
	outdated     <-chan struct{}
	change, live []byte
}

func (b *broadcast) frame(station *daq.Station) (*frame, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	changed := station.Changed()
	if f := b.newest; f != nil && f.outdated == changed && time.Since(f.made) < liveEvery/2 {
		return f, nil
	}
	status := station.Status()
	change, err := event("change", status)
	if err != nil {
		return nil, err
	}
	for name, rig := range status.Rigs {
		rig.Latest = nil
		status.Rigs[name] = rig
	}
	live, err := event("live", status)
	if err != nil {
		return nil, err
	}
	b.newest = &frame{time.Now(), changed, change, live}
	return b.newest, nil
}

func event(name string, status daq.Status) ([]byte, error) {
	data, err := json.Marshal(status)
	return fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, data), err
}

func (s *server) stream(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	if r.Method == http.MethodHead {
		return nil
	}
	ticker := time.NewTicker(liveEvery)
	defer ticker.Stop()
	for outdated := (<-chan struct{})(nil); ; {
		f, err := s.events.frame(s.station)
		if err != nil {
			return err
		}
		data := f.live
		if f.outdated != outdated {
			data, outdated = f.change, f.outdated
		}
		if !send(w, data) {
			return nil
		}
		select {
		case <-r.Context().Done():
			return nil
		case <-outdated:
		case <-ticker.C:
		}
	}
}

// send reports whether the viewer is still there.
func send(w http.ResponseWriter, data []byte) bool {
	_, err := w.Write(data)
	return err == nil && http.NewResponseController(w).Flush() == nil
}
