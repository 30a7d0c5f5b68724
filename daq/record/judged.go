package record

// GivenEnd is the end that a new judgement of the run must take as given, since the samples
// cannot show it. It is empty where the end is itself a judgement.
func (r *Run) GivenEnd() End {
	switch {
	case r.File != nil && r.File.StatesBreak:
		return Break
	case r.File == nil && (r.End == Operator || r.End == Interrupted || r.End == Timeout || r.End == Faulted):
		return r.End
	}
	return ""
}
