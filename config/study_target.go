package config

// A Target is what a structure must meet.
type Target struct {
	// Measure is "pf", which must be at most Value, or "beta" or "eta", which must be at least that.
	Measure string  `json:"measure"`
	Value   float64 `json:"value"`
}

// target reads the one of pf, beta and eta that a table holds.
func (t *table) target(owner string) (goal Target) {
	// Beyond largestBeta a probability is below 1e-100, the least target pf.
	const largestBeta = 21
	given := 0
	for _, key := range []string{"pf", "beta", "eta"} {
		if t.has(key) {
			goal = Target{key, t.number(key, 0.5)}
			given++
		}
	}
	switch {
	case given != 1:
		t.fail("", "%s needs one target: pf, beta or eta, as in pf = 1e-6", owner)
	case goal.Measure == "pf" && !(goal.Value >= 1e-100 && goal.Value < 1):
		t.fail("pf", "the target pf is %g; it must be at least 1e-100 and below 1", goal.Value)
	case goal.Measure == "eta" && goal.Value <= 0:
		t.fail("eta", "the target eta is %g; it must be above zero", goal.Value)
	case goal.Measure == "beta" && owner != "[solve]" && !(goal.Value > 0 && goal.Value <= largestBeta):
		t.fail("beta", "the target beta is %g; it must be above 0 and at most %d", goal.Value, largestBeta)
	}
	return goal
}

func (s *Study) readTarget(top *table) {
	if !top.has("target") {
		return
	}
	if _, ok := top.values["target"].(map[string]any); !ok {
		top.fail("target", "a target names its measure, as in target = { pf = 1e-4 }; the measures are pf, beta and eta")
		return
	}
	t := top.table("target")
	defer t.done()
	s.Target = new(t.target(`"target"`))
}
