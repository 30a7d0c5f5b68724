package device

import "strings"

// amplifierVolts is what a bridge amplifier or an LVDT's conditioner puts out at capacity.
const amplifierVolts = 10

// scpi is a bench meter on a bridge amplifier. As SCPI has it, a wrong command gets no answer.
type scpi struct {
	spec
	console
	wrong bool
}

func newSCPI(s spec) Device { return &scpi{spec: s} }

func (d *scpi) Hear(b Bench, in []byte) {
	for _, command := range d.commands(in, "\n;") {
		switch strings.TrimPrefix(strings.ToUpper(command), ":") {
		case "READ?", "FETC?", "FETCH?", "MEAS?", "MEAS:VOLT:DC?":
			d.Stream(b)
		case "*IDN?":
			say(b, "rigd,simulated meter,0,1.0\r\n")
		case "SYST:ERR?":
			say(b, "%s\r\n", map[bool]string{false: `+0,"No error"`, true: `-113,"Undefined header"`}[d.wrong])
			d.wrong = false
		case "", "SYST:REM", "SYST:LOC", "INIT", "*RST", "*CLS", "CONF:VOLT:DC":
		default:
			d.wrong = true
		}
	}
}

func (d *scpi) Stream(b Bench) {
	force, overload := d.weigh(b)
	volts := force / d.capacity() * amplifierVolts
	if overload {
		volts = 9.9e37
	}
	say(b, "%+.8E\r\n", volts)
}

func (d *scpi) Manual() Manual {
	return single(Source{Field: "value", Unit: "N", Scale: d.capacity() / amplifierVolts}, `driver = "text"`, `preset = "scpi"`, d.rateKey())
}
