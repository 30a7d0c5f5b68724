// Package dataq reads the analog inputs of DATAQ's DI-1100, DI-2108 and DI-2008
// in their binary stream. Readings are volts.
package dataq

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// New returns the protocol for one connection.
func New(in config.Instrument) wire.Stream {
	d := newDecoder(in)
	packet := time.Duration(packetSize / bytesPerSecond(in) * float64(time.Second))
	return wire.Stream{Decoder: d, Packet: packet, Stop: "stop\r", Start: func(t *wire.Talker) error {
		d.scanning = false
		t.Send("stop\r")
		t.Drain(wire.Tick, wire.Patience)
		if err := checkModel(t, in.Dataq.Model); err != nil {
			return err
		}
		for _, command := range settings(in) {
			if _, err := ask(t, command); err != nil {
				return fmt.Errorf("command %q: %w", command, err)
			}
		}
		t.Drain(wire.Tick, wire.Patience) // one stray byte would shift every sample
		t.Send("start\r")
		d.start()
		return nil
	}}
}

// ask sends a command, and returns what follows its echo on the same line.
func ask(t *wire.Talker, command string) (string, error) {
	answer, err := t.Ask(command+"\r", wire.Patience, func(heard []byte) []byte {
		_, rest, echoed := bytes.Cut(bytes.ReplaceAll(heard, []byte{0}, nil), []byte(command))
		if end := bytes.IndexByte(rest, '\r'); echoed && end >= 0 {
			return rest[:end+1]
		}
		return nil
	})
	return strings.TrimSpace(string(answer)), err
}

var modelNumber = regexp.MustCompile(`^[\w-]+$`) // and not noise

// checkModel guards against wrong volts: the same scan word means 10 V on one
// model and 0.5 V on another. A device that does not name itself is let through.
func checkModel(t *wire.Talker, model string) error {
	number, _ := ask(t, "info 1")
	if modelNumber.MatchString(number) && "DI-"+strings.TrimPrefix(number, "DI-") != model {
		return fmt.Errorf(`it is a DI-%s, and "model" is %q`, number, model)
	}
	return nil
}

// rangeCodes are the DI-2008's full scales in volts, by the scan word's high byte.
var rangeCodes = []float64{0.5, 0.25, 0.1, 0.05, 0.025, 0.01, 0, 0, 50, 25, 10, 5, 2.5, 1}

func settings(in config.Instrument) []string {
	commands := []string{"encode 0", "ps 0"}
	clock, slowest, code := 60e6, 65535.0, 0
	if in.Dataq.Model == "DI-2008" {
		clock, slowest, code = 8000, 2232, slices.Index(rangeCodes, in.Dataq.Range)
		if inputs := len(in.Dataq.Inputs); inputs > 1 {
			clock = 800 / float64(inputs) // they share one converter, at a tenth of its speed
		}
	}
	for position, input := range in.Dataq.Inputs {
		commands = append(commands, fmt.Sprintf("slist %d %d", position, code<<8|input))
	}
	decimation := math.Ceil(clock / in.Rate / slowest)
	if in.Dataq.Model != "DI-1100" {
		commands = append(commands, fmt.Sprintf("dec %.0f", decimation))
	}
	return append(commands, fmt.Sprintf("srate %.0f", clock/in.Rate/decimation))
}
