package device

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Model is a protocol with its variants chosen.
type Model struct {
	// Measures names the only channel that the model can carry; "" for any.
	Measures string
	// Single says that the model carries one channel.
	Single bool
	// Shares says that it takes a beam's pressure too, which otherwise has a port of its own.
	Shares bool

	variants variants
	rates    func(variants) rates
	build    func(spec) Device
}

var models = map[string]Model{
	"text":      {build: newText, rates: textRates, variants: textVariants},
	"openscale": {build: newOpenScale, Single: true, rates: upTo(40, 80), variants: variants{"kg", "raw"}},
	"loadstar":  {build: newLoadstar, Single: true, rates: upTo(100, 520)},
	"scpi":      {build: newSCPI, Single: true, rates: upTo(50, 1000)},
	"mark10":    {build: newMark10, Single: true, rates: mark10Rates, variants: variants{"stream", "newtons", "bare"}},
	"sics":      {build: newSICS, Single: true, rates: upTo(50, 1000), variants: variants{"poll"}},
	"and":       {build: newAND, Single: true, rates: upTo(50, 1000), variants: variants{"poll", "comparator", "indicator", "comma", "nines"}},
	"hbm":       {build: newHBM, Single: true, rates: hbmRates, variants: hbmFormats},
	"modbus":    {build: newModbus, Shares: true, rates: upTo(50, 1000), variants: modbusVariants},
	"keller":    {build: newKeller, Single: true, Measures: "pressure", rates: upTo(50, 1000), variants: variants{"echo", "modbus"}},
	"px409":     {build: newPX409, Single: true, Measures: "pressure", rates: px409Rates},
	"dataq":     {build: newDataq, rates: dataqRates, variants: variants{"di1100", "di2008"}},
}

// Find returns the model for a name such as "text" or "modbus:int32,cdab".
func Find(name string) (Model, error) {
	driver, list, _ := strings.Cut(name, ":")
	m, ok := models[driver]
	if !ok {
		return Model{}, fmt.Errorf("no simulated device speaks %q; use one of %s", driver, strings.Join(slices.Sorted(maps.Keys(models)), ", "))
	}
	chosen := strings.FieldsFunc(strings.ToLower(list), func(r rune) bool { return r == ',' })
	for _, v := range chosen {
		if len(m.variants) == 0 {
			return Model{}, fmt.Errorf("the simulated %s device has no variants; leave out %q", driver, ":"+list)
		}
		if !m.variants.has(v) {
			return Model{}, fmt.Errorf("the simulated %s device has no variant %q; it has %s", driver, v, strings.Join(m.variants, ", "))
		}
	}
	m.variants = chosen
	return m, nil
}

// Names lists every model, plain and with each of its variants, as Find takes them.
func Names() []string {
	var names []string
	for _, driver := range slices.Sorted(maps.Keys(models)) {
		names = append(names, driver)
		for _, v := range models[driver].variants {
			names = append(names, driver+":"+v)
		}
	}
	return names
}

// Rate checks a wanted number of readings a second, and turns 0 into the usual one.
func (m Model) Rate(wanted float64) (float64, error) {
	r := m.rates(m.variants)
	rate := cmp.Or(wanted, r.usual)
	if r.steps != nil && !slices.Contains(r.steps, rate) {
		return 0, fmt.Errorf("cannot send %g samples per second; give one of %v", rate, r.steps)
	}
	if least := cmp.Or(r.least, 0.1); r.steps == nil && !(rate >= least && rate <= r.most) {
		return 0, fmt.Errorf("cannot send %g samples per second; give %g to %g", rate, least, r.most)
	}
	return rate, nil
}

// New returns a device that has just been switched on.
func (m Model) New(channels []Channel, rate float64) Device {
	return m.build(spec{m.variants, channels, rate})
}

// rates are either a range or a list of steps.
type rates struct {
	usual, least, most float64
	steps              []float64
}

func upTo(usual, most float64) func(variants) rates {
	return func(variants) rates { return rates{usual: usual, most: most} }
}

type variants []string

func (vs variants) has(variant string) bool { return slices.Contains(vs, variant) }

// pick returns the last of the choices that was asked for, or else the first choice.
func (vs variants) pick(choices ...string) string {
	for _, v := range slices.Backward(vs) {
		if slices.Contains(choices, v) {
			return v
		}
	}
	return choices[0]
}

// A spec is what a device is built for.
type spec struct {
	variants
	channels []Channel
	rate     float64
}

func (s spec) capacity() float64 { return s.channels[0].Capacity }

// rateKey is the line of a lab file that asks for the device's rate.
func (s spec) rateKey() string { return fmt.Sprintf("rate = %g", s.rate) }

// single is the manual of a device with one field and no clock.
func single(source Source, keys ...string) Manual {
	return Manual{Tables: [][]string{keys}, Sources: []Source{source}}
}
