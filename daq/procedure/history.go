package procedure

import "rigd/analysis/curve"

// A history holds the last quarter minute or more of a signal, coarsely.
type history struct {
	means [128]curve.Sample
	n     int
	sum   float64
	count float64
}

func (h *history) empty() bool { return h.n == 0 }

func (h *history) add(s curve.Sample) {
	h.sum, h.count = h.sum+s.V, h.count+1
	if h.n == 0 || s.T-h.means[(h.n-1)%len(h.means)].T >= second/8 {
		h.means[h.n%len(h.means)] = curve.Sample{T: s.T, V: h.sum / h.count}
		h.n, h.sum, h.count = h.n+1, 0, 0
	}
}

// at returns the last value up to t, or else the oldest.
func (h *history) at(t int64) float64 {
	var v float64
	for i := h.n - 1; i >= max(0, h.n-len(h.means)); i-- {
		m := h.means[i%len(h.means)]
		if v = m.V; m.T <= t {
			break
		}
	}
	return v
}

// extremes returns the range of the values from t on.
func (h *history) extremes(t int64) (lowest, highest float64) {
	lowest = h.at(t)
	highest = lowest
	for _, m := range h.means[:min(h.n, len(h.means))] {
		if m.T > t {
			lowest, highest = min(lowest, m.V), max(highest, m.V)
		}
	}
	return lowest, highest
}
