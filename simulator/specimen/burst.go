package specimen

// burstBatch is a cushion or a clamped disc, inflated until it splits.
func burstBatch(b *Bench, d dice) func(*script) {
	filling := d.spread(8, 40)
	if b.level = d.spread(20, 1500); b.tidy {
		b.level, filling = 180, 20
	}
	if filling = max(filling, 100/b.Rate); b.short {
		filling = 2
	}
	supply := newInflation(b, d, filling)
	supply.height = d.between(10, 40)
	b.capacity = State{Pressure: fullScale(1.25 * b.level), Displacement: 100}
	return func(s *script) {
		p := supply
		p.script = s
		p.abort()
		p.burst(b.level * s.scatter(0.06))
	}
}

func (p inflation) burst(pressure float64) {
	if p.does("weak", 0.05) {
		pressure *= p.between(0.45, 0.75)
	}
	p.begin()
	began := p.end
	if p.does("filled_first", 0.2) {
		p.inflate(pressure * p.between(0.02, 0.1))
		p.sag(p.between(3, 20), 0.1)
	}
	if p.does("pause", 0.15) {
		p.inflate(pressure * p.between(0.3, 0.55))
		p.sag(p.spread(1, 20), p.between(0.02, 0.08))
	}
	switch {
	case p.does("vented", 0.06):
		// Someone loses nerve, waits, and opens the dump valve.
		p.inflate(pressure * p.between(0.6, 0.9))
		p.sag(p.between(2, 8), 0.04)
		p.vent(p.between(0.3, 1))
		p.reject("unloaded")
		return
	case p.does("seal_leaks", 0.04):
		// The clamp leaks as much as the supply gives.
		p.inflate(pressure * p.between(0.6, 0.8))
		p.sag(p.between(5, 15), p.between(0.1, 0.3))
		p.vent(p.between(1, 3))
		p.reject("unloaded")
		return
	}
	p.inflate(pressure)
	ramp := p.end - began
	if p.does("supply_left_on", 0.25) {
		p.split(p.between(0.03, 0.15))
		p.wait(p.between(1, 6))
		p.vent(0.2)
	} else {
		p.split(0)
	}
	// A pump's stroke is the steepest rise, at about three times the mean.
	results := map[string]Range{"burst_pressure": p.peakRange(pressure, 3*p.level/p.filling/p.Rate, "kPa")}
	if !p.did("filled_first", "pause") {
		results["ramp_time"] = Range{ramp, 0.8*ramp - p.stroke, 1.05*ramp + 2/p.Rate, "s"}
	}
	p.accept(true, "burst", pressure, results)
	p.wait(p.idle(1, 3))
	p.glide(p.idle(0.5, 2), 0)
}
