package series

import "rigd/daq/record"

// A HistoryPoint is the state of a series after one more specimen.
type HistoryPoint struct {
	N     int     `json:"n"`
	Run   string  `json:"run"`
	Value float64 `json:"value"` // the specimen's own, in the basis value's unit
	// Mean and Basis are nil where the specimens up to here give no basis value.
	Mean  *float64 `json:"mean"`
	Basis *float64 `json:"basis"`
}

// History returns the basis value as specimens were added, oldest first. It has a point
// for each of the first 50 specimens, then ever fewer, and always one for the last.
func History(runs []record.Run, o Options) ([]HistoryPoint, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	a, err := prepare(runs, o)
	if err != nil {
		return nil, err
	}
	var points []HistoryPoint
	for n := 0; n < len(a.sample); {
		n = min(n+1+n/50*5, len(a.sample))
		p := HistoryPoint{N: n, Run: a.runs[n-1].ID, Value: a.sample[n-1].Value}
		if r, err := a.compute(n); err == nil {
			p.Mean, p.Basis = new(r.Mean), new(r.Basis)
		}
		points = append(points, p)
	}
	return points, nil
}
