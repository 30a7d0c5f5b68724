package device

// sics is a Mettler Toledo balance that speaks MT-SICS.
type sics struct {
	spec
	console
	motion
}

func newSICS(s spec) Device { return &sics{spec: s} }

func (d *sics) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\n") {
		switch command {
		case "SI":
			d.streaming = 0
			d.Stream(b)
		case "SIR":
			d.streaming = d.rate
		case "S": // a real balance would wait for the load to settle before it gave up
			if d.streaming = 0; d.stable(b.Peek()-d.zero, d.capacity()) {
				d.Stream(b)
			} else {
				say(b, "S I\r\n")
			}
		case "Z", "ZI":
			d.zero = b.Peek()
			say(b, "%s\r\n", map[string]string{"Z": "Z A", "ZI": "ZI S"}[command])
		case "T", "TI":
			d.zero = b.Peek()
			d.show(b, command+" S", d.zero)
		case "@":
			d.streaming, d.zero = 0, 0
			d.Boot(b)
		case "I4":
			d.Boot(b)
		default:
			say(b, "ES\r\n")
		}
	}
}

// Boot gives the serial number, as a balance does when it is switched on or reset.
func (d *sics) Boot(b Bench) { say(b, "I4 A \"0000000000\"\r\n") }

func (d *sics) Stream(b Bench) {
	switch force, overload := d.weigh(b); {
	case overload && force < 0:
		say(b, "S -\r\n")
	case overload:
		say(b, "S +\r\n")
	case d.stable(force, d.capacity()):
		d.show(b, "S S", force)
	default:
		d.show(b, "S D", force)
	}
}

func (d *sics) show(b Bench, head string, force float64) {
	unit, size := massUnit(d.capacity())
	places := decimals(d.capacity()/size) + 1
	say(b, "%s %10.*f %s\r\n", head, places, shown(force/size, places), unit)
}

func (d *sics) Manual() Manual { return balanceManual(d.spec, "sics") }

func balanceManual(s spec, driver string) Manual {
	keys := []string{`driver = "` + driver + `"`, "baud = 19200"}
	if s.has("poll") {
		keys = append(keys, `mode = "poll"`, s.rateKey())
	}
	return single(Source{Field: "force"}, keys...)
}
