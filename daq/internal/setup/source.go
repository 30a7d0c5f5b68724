package setup

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/BurntSushi/toml"

	"rigd/config"
	"rigd/daq"
	"rigd/drivers"
	"rigd/drivers/probe"
)

// A Source is an instrument that is being read for the set-up.
type Source struct {
	Name string `json:"name"`
	Port string `json:"port"`
	// State is "probing", "reading" or "failed".
	State string `json:"state"`
	// InLab says that the station reads it already.
	InLab      bool        `json:"in_lab"`
	Simulation *Simulation `json:"simulation,omitempty"`
	Settings   string      `json:"settings,omitempty"`
	Problem    string      `json:"problem,omitempty"`
	Notes      []string    `json:"notes"`
	// Raw holds the last lines that probing heard.
	Raw    []string `json:"raw"`
	Fields []Field  `json:"fields"`
}

type source struct {
	name, port string
	inLab      bool
	simulation *simulation
	stop       func() // returns once the port is closed

	mu       sync.Mutex
	settings string
	failure  string
	found    probe.Finding
	in       config.Instrument
	health   func() drivers.Health // nil until it is read
	fields   []*field              // by the instrument's
	restart  func()
}

var headerOrPort = regexp.MustCompile(`(?m)^(\[instruments\..*|port = .*)\n`)

// settingsOf returns the keys of an instrument's block but for its port.
func settingsOf(block string) string { return headerOrPort.ReplaceAllString(block, "") }

// block returns the instrument's table for the lab file.
func (src *source) block(settings string) string {
	lines := []string{
		commented("["+config.KeyText("instruments", src.name)+"]", `one device on a port; "rigd drivers" shows other settings`),
		"port = " + config.ValueText(src.port), strings.TrimSpace(settings),
	}
	if src.simulation != nil {
		lines = append(lines, commented("simulated = true", "it lasts until rigd stops; then remove its rig"))
	}
	return strings.Join(lines, "\n") + "\n"
}

var tableHeader = regexp.MustCompile(`(?m)^\s*\[`)

// instrument reads settings as the lab file would be read.
func (src *source) instrument(settings string) (config.Instrument, error) {
	if tableHeader.MatchString(settings) {
		return config.Instrument{}, invalid("the settings may hold only the instrument's keys, and no line that begins with [")
	}
	lab, err := config.ParseLab("settings", []byte(src.block(settings)))
	if err != nil {
		return config.Instrument{}, withoutLines("settings", err)
	}
	return lab.Instruments[0], nil
}

// tap follows an instrument that the station reads.
func (src *source) tap(station *daq.Station) error {
	in, stop, err := station.Tap(src.name, src.take)
	if err == nil {
		src.port, src.stop = in.Port, stop
		src.expect(in, func() drivers.Health { return station.Status().Instruments[src.name] })
	}
	return err
}

// open probes a port, unless its settings are given, and then reads it.
func (src *source) open(ctx context.Context, c Connection) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	src.settings, src.stop = c.Settings, func() {
		cancel()
		<-done
	}
	go func() {
		defer close(done)
		var err error
		if c.Settings == "" {
			var found probe.Finding
			found, err = probe.Port(ctx, src.port, probe.Options{Name: src.name, Send: c.Send})
			src.mu.Lock()
			src.found, src.settings = found, settingsOf(found.Config)
			src.mu.Unlock()
		}
		for err == nil && ctx.Err() == nil {
			err = src.read(ctx)
		}
		if err != nil {
			src.mu.Lock()
			src.failure = strings.ReplaceAll(err.Error(), "--send", `"Ask it for a reading"`)
			src.mu.Unlock()
		}
	}()
}

// read returns when ctx ends, or when the settings have been corrected.
func (src *source) read(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	src.mu.Lock()
	in, err := src.instrument(src.settings)
	src.restart = cancel
	src.mu.Unlock()
	if err != nil {
		return err
	}
	start := time.Now()
	ports, err := drivers.New([]config.Instrument{in}, func() int64 { return start.UnixNano() + int64(time.Since(start)) }, src.take)
	if err != nil {
		return err
	}
	src.expect(in, func() drivers.Health { return ports.Health()[in.Name] })
	ports.Run(ctx)
	return nil
}

func (src *source) expect(in config.Instrument, health func() drivers.Health) {
	src.mu.Lock()
	defer src.mu.Unlock()
	src.in, src.health, src.fields = in, health, nil
	for range in.Fields {
		src.fields = append(src.fields, newField())
	}
}

func (src *source) take(_ string, b *drivers.Batch) {
	src.mu.Lock()
	defer src.mu.Unlock()
	now, width := time.Now(), len(src.fields)
	for i := 0; width > 0 && i < len(b.Values); i++ {
		if v := b.Values[i]; !math.IsNaN(v) {
			src.fields[i%width].add(b.Times[i/width], v, now)
		}
	}
	for i, f := range src.fields {
		if f.wraps() && src.in.Driver == "text" && !src.inLab && !src.isClock(i) {
			src.addSign(src.in.Fields[i])
		}
	}
}

func (src *source) isClock(field int) bool { return src.in.Clock != nil && src.in.Clock.Field == field }

var signedKey = regexp.MustCompile(`(?m)^signed24 = \[.*\].*\n?`)

// addSign corrects the settings of a field that prints negative counts without their sign.
func (src *source) addSign(name string) {
	var keys struct{ Signed24 []string }
	if _, err := toml.Decode(src.settings, &keys); err != nil || slices.Contains(keys.Signed24, name) {
		return
	}
	var names []string
	for _, each := range append(keys.Signed24, name) {
		names = append(names, config.ValueText(each))
	}
	src.settings = strings.TrimSpace(signedKey.ReplaceAllString(src.settings, "")) + "\nsigned24 = [" + strings.Join(names, ", ") + "]\n"
	src.found.Notes = append(slices.DeleteFunc(slices.Clone(src.found.Notes), func(note string) bool { return strings.Contains(note, "signed24") }),
		fmt.Sprintf("The field %s prints negative counts without their sign, so rigd restores the sign.", name))
	src.restart()
}

func (src *source) view() Source {
	src.mu.Lock()
	v := Source{
		Name: src.name, Port: src.port, State: "probing", InLab: src.inLab, Settings: src.settings, Problem: src.failure,
		Notes: append([]string{}, src.found.Notes...), Raw: append([]string{}, src.found.Raw...), Fields: []Field{},
	}
	for i, f := range src.fields {
		if name := src.in.Fields[i]; !src.isClock(i) {
			v.Fields = append(v.Fields, f.view(src.name+"."+name, src.in.Units[name]))
		}
	}
	health := src.health
	src.mu.Unlock()
	if src.simulation != nil {
		v.Simulation = &src.simulation.Simulation
	}
	switch {
	case v.Problem != "":
		v.State = "failed"
	case health != nil:
		v.State = "reading"
		if h := health(); h.Problem != "" {
			v.Problem = h.Problem + "; " + h.Remedy
		}
	}
	return v
}

// withField calls do on the field that is named as in "device-1.load", and reports whether there is one.
func (s *Setup) withField(from string, do func(*field)) bool {
	name, fieldName, _ := strings.Cut(from, ".")
	src := s.named(name)
	if src == nil {
		return false
	}
	src.mu.Lock()
	defer src.mu.Unlock()
	i := slices.Index(src.in.Fields, fieldName)
	if i >= 0 {
		do(src.fields[i])
	}
	return i >= 0
}

const (
	measureFor = 2 * time.Second
	// A slow instrument gets up to measureAtMost to give leastReadings.
	measureAtMost = 12 * time.Second
	leastReadings = 3
)

// Measure averages a field's raw readings over the coming moment.
func (s *Setup) Measure(ctx context.Context, from string) (daq.Measurement, error) {
	var measured *field
	var since int
	if !s.withField(from, func(f *field) { measured, since = f, f.count }) {
		return daq.Measurement{}, invalid("%s is not being read; connect its instrument", from)
	}
	for waited := measureFor; waited <= measureAtMost; waited += measureFor {
		select {
		case <-time.After(measureFor):
		case <-ctx.Done():
			return daq.Measurement{}, ctx.Err()
		}
		var raw []float64
		s.withField(from, func(f *field) {
			if f == measured {
				raw = f.since(since)
			}
		})
		if len(raw) >= leastReadings {
			return daq.MeasurementOf(raw), nil
		}
	}
	return daq.Measurement{}, conflict("%s gave fewer than %d readings in %v", from, leastReadings, measureAtMost)
}
