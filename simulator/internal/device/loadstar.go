package device

// loadstar is a Loadstar DI-100 or DI-1000 that is set to pounds. It has no known mark for an overload.
type loadstar struct {
	spec
	console
}

func newLoadstar(s spec) Device { return &loadstar{spec: s} }

func (d *loadstar) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\r") {
		if d.streaming > 0 { // any carriage return stops the stream, and does nothing more
			d.streaming = 0
			continue
		}
		switch command {
		case "":
			say(b, "A\r\n")
		case "w":
			d.Stream(b)
		case "wc":
			d.streaming = d.rate
		case "r":
			say(b, "%d\r\n", counts(b.Measure().Values[0]/d.capacity()*hx711Rated, -hx711Rail, hx711Rail))
		case "tare":
			d.zero = b.Peek()
			say(b, "Tared\r\n")
		case "unit":
			say(b, "LB\r\n")
		case "lc":
			say(b, "%.1f\r\n", d.capacity()/poundForce)
		case "model", "id":
			say(b, "SIMULATED\r\n")
		default:
			say(b, "E\r\n")
		}
	}
}

func (d *loadstar) Stream(b Bench) {
	force, _ := d.weigh(b)
	say(b, "%.4f\r\n", force/poundForce)
}

func (d *loadstar) Manual() Manual {
	return single(Source{Field: "force", Unit: "lbf"}, `driver = "text"`, `preset = "loadstar"`, "baud = 230400")
}
