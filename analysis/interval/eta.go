package interval

import (
	"encoding/json"
	"math"

	"rigd/analysis/units"
)

// Eta is an interval reliability index. It is unbounded where neither interval has
// any width, and its JSON is then null.
type Eta float64

// Reliable reports whether no load in its interval reaches any resistance in its own.
func (e Eta) Reliable() bool { return e > 1 }

// Unbounded reports whether the index is infinite.
func (e Eta) Unbounded() bool { return math.IsInf(float64(e), 1) }

// String gives five significant digits, or "unbounded".
func (e Eta) String() string {
	if e.Unbounded() {
		return "unbounded"
	}
	return units.Format(float64(e), 5)
}

// MarshalJSON writes a number, or null for an unbounded index.
func (e Eta) MarshalJSON() ([]byte, error) {
	if e.Unbounded() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(e))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (e *Eta) UnmarshalJSON(data []byte) error {
	v := math.Inf(1)
	err := json.Unmarshal(data, &v)
	*e = Eta(v)
	return err
}
