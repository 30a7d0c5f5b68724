package probe

import (
	"context"
	"errors"
	"regexp"
	"time"

	"rigd/drivers/internal/port"
	"rigd/drivers/internal/protocol"
	"rigd/drivers/internal/wire"
)

// A question finds one kind of device, at its usual settings.
type question struct {
	keys string // where "$1" is the answer's first group
	// command is empty on a bus, where the driver's own poll is the question.
	command, answer string
	framing         string
	bauds           []int
	note            string
}

// On the device that it is meant for, each only reads, or stops a stream.
var questions = []question{
	{`driver = "mark10"`, "?C\r", `(?m)^-?[\d.]+ (?:\w+F|[km]?N)\r`, "8N1", []int{115200, 9600}, mark10Note},
	{`driver = "sics"`, "SI\r\n", `(?m)^S (?:[SD] +-?[\d.]+ \w+|[-+I])\r`, "8N1", []int{9600}, ""},
	{`driver = "and"`, "Q\r\n", `(?m)^\x06?(?:ST|US|OL)[,;].*\r`, "7E1", []int{2400, 9600}, ""},
	{`driver = "hbm"`, ";STP;COF?;", `(?m)^\d{1,3}\r\n`, "8E1", []int{9600}, hbmNote},
	{`driver = "px409"`, "P\r", `[\d.]+ \w+ \w\r\n>`, "8N1", []int{115200}, ""},
	{"driver = \"dataq\"\nmodel = \"DI-$1\"\ninputs = [0]", "stop\rinfo 1\r", `info 1 (1100|2108|2008)`, "8N1", []int{115200}, `List the inputs in use under "inputs".`},
	{"driver = \"text\"\npreset = \"loadstar\"", "w\r", `(?m)^ *-?\d+\.\d+\r?\n`, "8N1", []int{9600, 230400}, "Readings are in the unit set in the device."},
	{"driver = \"text\"\npreset = \"scpi\"", "*IDN?\n", `(?m)^[^,\n]+(?:,[^,\n]*){3}\n`, "8N1", []int{9600}, ""},
	{"driver = \"keller\"\naddress = 250", "", "", "8N1", []int{9600, 115200}, "Address 250 reaches a lone device; on a shared bus give its own."},
	{modbusKeys, "", "", "8E1", []int{9600, 19200, 115200}, modbusNote},
	{modbusKeys, "", "", "8N1", []int{9600, 19200, 115200}, modbusNote},
}

const (
	modbusKeys = "driver = \"modbus\"\naddress = 1\nregisters.value = { register = 0, type = \"int16\" }"
	modbusNote = "Modbus does not say what its registers hold: take register, type and order from the device's manual."
	answerWait = 250 * time.Millisecond
)

var errNoAnswer = errors.New(`no known question is answered; check the cable and the power, ` +
	`give the rate with --baud, or start from a block that "rigd drivers" lists`)

// ask puts each question until one is answered.
func (p *prober) ask(ctx context.Context, conn port.Conn) (guess, error) {
	t := wire.NewTalker(ctx, conn)
	for _, q := range questions {
		if p.Baud != 0 {
			q.bauds = []int{p.Baud}
		} else if port.IsServer(p.found.Port) {
			q.bauds = q.bauds[:1]
		}
		for _, baud := range q.bauds {
			if p.line = (port.Settings{Baud: baud, Framing: q.framing}); conn.Configure(p.line) != nil {
				continue
			}
			// The first time, the device may still be puzzling over the question before.
			for range 2 {
				if keys, ok := p.put(t, q); ok {
					g := guess{keys: keys}
					if p.show(t.Heard()); q.note != "" {
						g.notes = []string{q.note}
					}
					return g, nil
				}
			}
			if t.Err() != nil {
				return guess{}, t.Err()
			}
		}
	}
	return guess{}, errNoAnswer
}

func (p *prober) put(t *wire.Talker, q question) (keys string, answered bool) {
	if q.command == "" {
		in, _, err := p.instrument(guess{keys: q.keys})
		if err != nil {
			return "", false
		}
		var out wire.Frames
		err = protocol.Pollers[in.Driver](in)(wire.Bus{Talker: t, Character: p.line.Character(), Timeout: answerWait}, &out)
		return q.keys, err == nil && (len(out.Values) > 0 || out.Refused)
	}
	answer := regexp.MustCompile(q.answer)
	heard, err := t.Ask(q.command, answerWait, answer.Find)
	if err != nil {
		return "", false
	}
	return string(answer.Expand(nil, []byte(q.keys), heard, answer.FindSubmatchIndex(heard))), true
}
