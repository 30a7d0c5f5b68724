package store

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"rigd/daq/record"
)

func TestBlocksComeBackExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	values := []func() float64{
		func() float64 { return float64(rng.Int64N(1<<24) - 1<<23) },
		func() float64 { return float64(rng.Int64N(1e9)) / math.Pow10(rng.IntN(10)) },
		func() float64 { return float64(float32(rng.NormFloat64())) },
		func() float64 { return rng.NormFloat64() * math.Pow10(rng.IntN(600)-300) },
		func() float64 { return []float64{math.MaxFloat64, -math.MaxFloat64, 5e-324, 0, 1 << 53}[rng.IntN(5)] },
	}
	for trial := range 2000 {
		var want, got record.Block
		now, tick := rng.Int64N(1<<61)-1<<60, []int64{1, 1000}[trial%2]
		for range 1 + rng.IntN(40) {
			now += tick * (1 + rng.Int64N(1<<rng.IntN(40)))
			want.Append(now, values[trial%len(values)]())
		}
		if err := Decode(&got, Encode(nil, want)); err != nil || !equal(got, want) {
			t.Fatalf("%v came back as %v, %v", want, got, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	whole := Encode(nil, noisy(5))
	f.Add(whole[:len(whole)-4])
	f.Fuzz(func(t *testing.T, data []byte) {
		var b record.Block
		err := Decode(&b, binary.LittleEndian.AppendUint32(data[:len(data):len(data)], checksum(data)))
		if b.Len() > len(data) || err == nil && len(b.Raw) != b.Len() {
			t.Fatalf("%d bytes gave %d times and %d values", len(data), b.Len(), len(b.Raw))
		}
	})
}
