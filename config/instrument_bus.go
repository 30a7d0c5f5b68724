package config

import (
	"slices"
	"time"
)

// A Bus holds the settings of a device that answers to its address.
type Bus struct {
	Address byte
	// Timeout is how long the device may take to begin its answer.
	Timeout time.Duration
	// Echo says that the adapter returns each request, so no answer counts without it.
	Echo bool
}

// Modbus says which registers to read.
type Modbus struct {
	Registers []Register // one for each of the instrument's Fields
	Status    *Status    // nil where there is none to check
}

// A Register is where one reading lies, and in which form.
type Register struct {
	Function int    // 3 or 4
	Address  int    // as on the wire, from 0
	Type     string // int16, uint16, int32, uint32 or float32
	Order    string // the bytes as they arrive, with A the most significant
}

// Words returns how many registers the reading takes.
func (r Register) Words() int {
	if r.Type == "int16" || r.Type == "uint16" {
		return 1
	}
	return 2
}

// A Status is a register whose bits qualify all of a device's readings.
type Status struct {
	Register
	// All of the Valid bits must be set. Any one of the others means what it says.
	Valid, Invalid, Overload uint16
	// Negative holds, for each field, the bits that make it negative.
	Negative []uint16
}

const kellerAnyAddress = 250

func readBus(t *table, in *Instrument, lastAddress int) {
	in.Polled, in.Rate = true, readRate(t, 20, 1000)
	in.Bus = &Bus{
		Address: byte(t.integer("address", 1, 1, lastAddress)),
		Timeout: t.duration("timeout", 250*time.Millisecond),
		Echo:    t.boolean("echo", false),
	}
	if in.Bus.Timeout > 10*time.Second {
		t.fail("timeout", `"timeout" can be at most "10 s"`)
	}
	if in.Framing[0] != '8' {
		t.fail("framing", "%s is a binary protocol, and needs 8 data bits", in.Driver)
	}
}

func readKeller(t *table, in *Instrument) {
	readBus(t, in, kellerAnyAddress)
	known := map[string]string{"pressure": "kPa", "pressure2": "kPa", "temperature": "°C"}
	if in.Fields = t.texts("fields"); len(in.Fields) == 0 {
		in.Fields = []string{"pressure"}
	}
	for _, name := range in.Fields {
		if known[name] == "" || in.Units[name] != "" {
			t.fail("fields", `a Keller device has the fields "pressure", "pressure2" and "temperature", once each; %q does not fit`, name)
		}
		in.Units[name] = known[name]
	}
}

func readModbus(t *table, in *Instrument) {
	readBus(t, in, 247)
	m := &Modbus{}
	in.Modbus = m
	function := t.integer("function", 3, 3, 4)
	registers := t.table("registers")
	in.Fields = registers.names("field")
	if n := len(in.Fields); n == 0 || n > maxFields {
		t.fail("registers", `%s needs from 1 to %d readings, as in registers.force = { register = 7, type = "int32" }`, in.Name, maxFields)
	}
	negative := make([]uint16, len(in.Fields))
	for i, name := range in.Fields {
		r := registers.table(name)
		r.require("type", `"int32"`)
		m.Registers = append(m.Registers, readRegister(r, function, r.choice("type", "int16", "int16", "uint16", "int32", "uint32", "float32")))
		negative[i] = uint16(r.integer("negative", 0, 0, 0xFFFF))
		r.done()
	}
	if !t.has("status") {
		if slices.ContainsFunc(negative, func(bits uint16) bool { return bits != 0 }) {
			t.fail("registers", `"negative" names bits of the status register; add it, as in status = { register = 6 }`)
		}
		return
	}
	s := t.table("status")
	defer s.done()
	bits := func(key string) uint16 { return uint16(s.integer(key, 0, 0, 0xFFFF)) }
	m.Status = &Status{
		Register: readRegister(s, function, "uint16"),
		Valid:    bits("valid"), Invalid: bits("invalid"), Overload: bits("overload"),
		Negative: negative,
	}
}

func readRegister(t *table, function int, kind string) Register {
	t.require("register", "7")
	r := Register{Function: t.integer("function", function, 3, 4), Type: kind}
	r.Address = t.integer("register", 0, 0, 0x10000-r.Words())
	if r.Words() == 1 {
		r.Order = t.choice("order", "AB", "AB", "BA")
	} else {
		r.Order = t.choice("order", "ABCD", "ABCD", "CDAB", "BADC", "DCBA")
	}
	return r
}
