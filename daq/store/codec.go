package store

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"slices"

	"rigd/daq/record"
)

// A block is encoded without loss as:
//
//	byte     form: 0..maxDecimals, formFloat32 or formFloat64
//	uvarint  the number of samples
//	uvarint  the tick in ns, which divides every step of time
//	varint   the first time, in Unix ns
//	samples  each a varint, the change in the step of time, in ticks (absent on
//	         the first), and a varint, the change in the value's integer form
//	uint32   CRC-32C of all the above, little-endian
//
// The integer form is the value times 10^form, or the bits of the float. A
// negative zero is kept as zero. Steady, noisy readings take about 3 bytes each.
const (
	maxDecimals = 12
	formFloat32 = 32
	formFloat64 = 64
)

var (
	castagnoli  = crc32.MakeTable(crc32.Castagnoli)
	errBadBlock = errors.New("a block of samples fails its checksum")
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

func isDecimal(v, power float64) bool {
	n := math.RoundToEven(v * power)
	return math.Abs(n) < 1<<53 && n/power == v
}

// formOf finds the shortest integer form that gives every value back exactly.
func formOf(values []float64) byte {
	for decimals, power := 0, 1.0; decimals <= maxDecimals; decimals, power = decimals+1, power*10 {
		if !slices.ContainsFunc(values, func(v float64) bool { return !isDecimal(v, power) }) {
			return byte(decimals)
		}
	}
	if !slices.ContainsFunc(values, func(v float64) bool { return float64(float32(v)) != v }) {
		return formFloat32
	}
	return formFloat64
}

// Encode appends the compact form of a block that has at least one sample.
func Encode(dst []byte, b record.Block) []byte {
	start := len(dst)
	form, tick := formOf(b.Raw), int64(1000)
	if slices.ContainsFunc(b.Times, func(t int64) bool { return (t-b.Times[0])%1000 != 0 }) {
		tick = 1
	}
	dst = append(dst, form)
	dst = binary.AppendUvarint(dst, uint64(b.Len()))
	dst = binary.AppendUvarint(dst, uint64(tick))
	dst = binary.AppendVarint(dst, b.Times[0])

	power := math.Pow10(int(form))
	var lastStep, lastValue int64
	for i, v := range b.Raw {
		if i > 0 {
			step := b.Times[i] - b.Times[i-1]
			if tick != 1 {
				step /= 1000 // a constant divisor is several times quicker
			}
			dst = binary.AppendVarint(dst, step-lastStep)
			lastStep = step
		}
		var value int64
		switch form {
		case formFloat32:
			value = int64(math.Float32bits(float32(v)))
		case formFloat64:
			value = int64(math.Float64bits(v))
		default:
			value = int64(math.RoundToEven(v * power))
		}
		dst = binary.AppendVarint(dst, value-lastValue)
		lastValue = value
	}
	return binary.LittleEndian.AppendUint32(dst, checksum(dst[start:]))
}

// Decode appends the samples that Encode wrote to a block.
func Decode(into *record.Block, data []byte) error {
	end := len(data) - 4
	if end < 1 || checksum(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return errBadBlock
	}
	form, r := data[0], varints{data: data[1:end]}
	count, tick, t := r.unsigned(), int64(r.unsigned()), r.signed()
	if count > uint64(len(r.data)) || form > maxDecimals && form != formFloat32 && form != formFloat64 {
		return errBadBlock
	}
	into.Times, into.Raw = slices.Grow(into.Times, int(count)), slices.Grow(into.Raw, int(count))

	power := math.Pow10(int(form))
	var step, value int64
	for i := range count {
		if i > 0 {
			step += r.signed()
			t += step * tick
		}
		value += r.signed()
		switch form {
		case formFloat32:
			into.Append(t, float64(math.Float32frombits(uint32(value))))
		case formFloat64:
			into.Append(t, math.Float64frombits(uint64(value)))
		default:
			into.Append(t, float64(value)/power)
		}
	}
	if r.short || r.at != len(r.data) {
		return errBadBlock
	}
	return nil
}

type varints struct {
	data  []byte
	at    int
	short bool
}

func (r *varints) unsigned() uint64 {
	if r.at < len(r.data) && r.data[r.at] < 0x80 {
		r.at++
		return uint64(r.data[r.at-1])
	}
	v, n := binary.Uvarint(r.data[r.at:])
	if n <= 0 {
		r.short = true
		return 0
	}
	r.at += n
	return v
}

func (r *varints) signed() int64 {
	u := r.unsigned()
	return int64(u>>1) ^ -int64(u&1)
}
