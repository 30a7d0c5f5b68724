package probe

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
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

// open is a command that many devices know. Its answer is read as a stream would be.
func open(command, framing string, bauds ...int) question {
	return question{command: command, framing: framing, bauds: bauds}
}

// On the device that it is meant for, each only reads. Other devices act on single
// characters: t or T tares a Kern balance, digits set a Sauter gauge, and Q switches
// an Imada gauge off. So those devices are asked first, and the search ends with them.
var questions = []question{
	open("w", "8N1", 9600), // Kern
	{scaleKeys + `"sauter"`, "9", `^[01][\d.]{6}`, "8N1", []int{9600}, `The gauge sends no unit; give the display's as "unit".`},
	open("D\r", "8N1", 19200, 2400), // Imada, Shimpo
	{"driver = \"text\"\npreset = \"loadstar\"", "w\r", `(?m)^ *-?\d+\.\d+\r?\n`, "8N1", []int{9600, 230400}, "Readings are in the unit set in the device."},
	{`driver = "mark10"`, "?C\r", `(?m)^-?[\d.]+ (?:\w+F|[km]?N)\r`, "8N1", []int{115200, 9600}, mark10Note},
	{"", "?\r", "", "8N1", []int{115200, 9600}, "This asks for what the display shows, so keep it from holding a peak."}, // Mark-10 Series 4
	{`driver = "and"`, "Q\r\n", `(?m)^\x06?(?:(?:ST|US)[,;].*\d[,; ]*[A-Za-z]+|OL[,;].*)\r`, "7E1", []int{2400, 9600}, ""},
	{`driver = "sics"`, "SI\r\n", `(?m)^S (?:[SD] +-?[\d.]+ \w+|[-+I])\r`, "8N1", []int{9600}, ""},
	open("W\r\n", "8N1", 9600),           // Kern's indicators, SMA
	open("RW\r\n", "7E1", 2400, 9600),    // A&D's indicators
	open("IP\r\n", "8N1", 9600),          // Ohaus
	open("\x1bP\r\n", "7O1", 1200, 9600), // Sartorius
	{`driver = "hbm"`, ";COF?;", `(?m)^\d{1,3}\r\n`, "8E1", []int{9600}, hbmNote},
	{`driver = "px409"`, "P\r", `[\d.]+ \w+ \w\r\n>`, "8N1", []int{115200}, ""},
	{dataqKeys, "info 1\r", dataqAnswer, "8N1", []int{115200}, dataqNote},
	{"driver = \"text\"\npreset = \"scpi\"", "*IDN?\n", `(?m)^[^,\n]+(?:,[^,\n]*){3}\n`, "8N1", []int{9600}, ""},
	{"driver = \"keller\"\naddress = 250", "", "", "8N1", []int{9600, 115200}, "Address 250 reaches a lone device; on a shared bus give its own."},
	{modbusKeys, "", "", "8E1", []int{9600, 19200, 115200}, modbusNote},
	{modbusKeys, "", "", "8N1", []int{9600, 19200, 115200}, modbusNote},
	{scaleKeys + `"sylvac"`, "?\r", `(?m)^[-+ ]\d+\.\d+\r`, sylvacFraming, []int{4800}, `The gauge sends no unit; give the display's as "unit".`},
}

// stoppers end a binary stream. They hold a t, so they come last, and never go to a silent device.
var stoppers = []question{
	{`driver = "hbm"`, ";STP;COF?;", `(?m)^\d{1,3}\r\n`, "8E1", []int{9600}, hbmNote},
	{dataqKeys, "\rstop\rinfo 1\r", dataqAnswer, "8N1", []int{115200}, dataqNote},
}

const (
	modbusKeys    = "driver = \"modbus\"\naddress = 1\nregisters.value = { register = 0, type = \"int16\" }"
	modbusNote    = "Modbus does not say what its registers hold: take register, type and order from the device's manual."
	scaleKeys     = "driver = \"scale\"\npreset = "
	sylvacFraming = "7E2"
	dataqKeys     = "driver = \"dataq\"\nmodel = \"DI-$1\"\ninputs = [0]"
	dataqAnswer   = `info 1 (\d\w+)\s` // a model that rigd does not read is then refused by name
	dataqNote     = `List the inputs in use under "inputs".`
	answerWait    = 250 * time.Millisecond
)

var errNoAnswer = errors.New(`no known question is answered; check the cable and the power, ` +
	`give the rate with --baud, or start from a block that "rigd drivers" lists`)

// ask puts each question until one is answered.
func (p *prober) ask(ctx context.Context, conn port.Conn, isStreaming bool) (guess, error) {
	t, all := wire.NewTalker(ctx, conn), questions
	if isStreaming {
		all = slices.Concat(questions, stoppers)
	}
	for _, q := range all {
		if p.Baud != 0 {
			q.bauds = []int{p.Baud}
		} else if port.IsServer(p.found.Port) {
			q.bauds = q.bauds[:1]
		}
		for _, baud := range q.bauds {
			if p.line = (port.Settings{Baud: baud, Framing: q.framing, RTSOff: q.framing == sylvacFraming}); conn.Configure(p.line) != nil {
				continue
			}
			// The first time, the device may still be puzzling over the question before.
			for range 2 {
				if g, ok := p.put(t, q, isStreaming); ok {
					if g.rate = 0; q.note != "" {
						g.notes = append(g.notes, q.note)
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

func (p *prober) put(t *wire.Talker, q question, isStreaming bool) (g guess, answered bool) {
	g = guess{keys: q.keys, unseen: seen{}.missing()}
	if q.command == "" {
		in, _, err := p.instrument(g)
		if err != nil {
			return g, false
		}
		var out wire.Frames
		err = protocol.Pollers[in.Driver](in)(wire.Bus{Talker: t, Character: p.line.Character(), Timeout: answerWait}, &out)
		if answered = err == nil && (len(out.Values) > 0 || out.Refused); answered {
			p.show(t.Heard())
		}
		return g, answered
	}
	answer := regexp.MustCompile(q.answer)
	heard, err := t.Ask(q.command, answerWait, func(heard []byte) []byte {
		if q.answer == "" {
			return nil
		}
		return answer.Find(heard)
	})
	if err == nil {
		p.show(t.Heard())
		g.keys = string(answer.Expand(nil, []byte(q.keys), heard, answer.FindSubmatchIndex(heard)))
		return g, true
	}
	if isStreaming || strings.Contains(q.command, ";") || !bytes.ContainsAny(lowBits(heard), "0123456789") {
		return g, false
	}
	return p.readAnswers(t, q.command)
}

// readAnswers finds the layout of a device that answers a command with a number.
func (p *prober) readAnswers(t *wire.Talker, command string) (guess, bool) {
	const answers = 5
	var c capture
	for range answers {
		heard, _ := t.Ask(command, answerWait, func([]byte) []byte { return nil }) // an answer may have several lines
		c.data = append(c.data, heard...)
		c.reads = append(c.reads, read{len(c.data), time.Now()})
	}
	if len(c.data) == 0 {
		return guess{}, false
	}
	p.stripParity(&c)
	for _, s := range c.samples() {
		g, ok := p.presetFormat(s)
		if !ok {
			var err error
			if g, err = p.scaleFormat(s, true); err != nil {
				continue
			}
		}
		p.show(c.data)
		poll := strings.TrimRight(command, "\r\n")
		g.keys = join(strings.Replace(g.keys, "\n"+noPoll, "", 1), "poll = "+quote(poll), "terminator = "+quote(command[len(poll):]))
		return g, true
	}
	return guess{}, false
}
