package modbus

import (
	"math"
	"slices"

	"rigd/config"
	"rigd/drivers/internal/wire"
)

// bits returns a register's bytes, put in order of significance.
func bits(r config.Register, blocks []block) uint32 {
	b := blocks[slices.IndexFunc(blocks, func(b block) bool {
		return b.function == r.Function && b.start <= r.Address && r.Address+r.Words() <= b.start+b.count
	})]
	var v uint32
	for i, letter := range r.Order {
		v |= uint32(b.data[2*(r.Address-b.start)+i]) << (8 * (len(r.Order) - 1 - int(letter-'A')))
	}
	return v
}

// value makes a reading. An integer at the limit of its type has saturated.
func value(r config.Register, bits uint32) float64 {
	var v float64
	var saturated bool
	switch r.Type {
	case "int16":
		v = float64(int16(bits))
		saturated = v == math.MinInt16 || v == math.MaxInt16
	case "int32":
		v = float64(int32(bits))
		saturated = v == math.MinInt32 || v == math.MaxInt32
	case "uint16":
		v, saturated = float64(bits), bits == math.MaxUint16
	case "uint32":
		v, saturated = float64(bits), bits == math.MaxUint32
	default:
		// The wrong byte order gives finite numbers such as -1.88e25.
		const beyondAnySensor = 1e12
		if v = wire.Float32(bits); math.Abs(v) > beyondAnySensor && !math.IsInf(v, 0) {
			v = wire.Invalid
		}
	}
	if saturated {
		return wire.Overload
	}
	return v
}

// qualify applies the status register to the readings.
func qualify(row []float64, s *config.Status, status uint16) {
	for i, v := range row {
		switch {
		case status&s.Overload != 0:
			row[i] = wire.Overload
		case status&s.Invalid != 0 || status&s.Valid != s.Valid:
			row[i] = wire.Invalid
		case status&s.Negative[i] != 0 && v > 0 && !math.IsInf(v, 0):
			row[i] = -v
		}
	}
}
