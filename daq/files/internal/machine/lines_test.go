package machine

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLineListAgreesWithASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var list lineList
		var want []int32
		for line := int32(1); line < 60; line += 1 + max(0, random.Int32N(8)-5) {
			list.add(line)
			want = append(want, line)
		}
		from := random.IntN(len(want))
		to := from + random.IntN(len(want)-from+1)
		list, want = list.part(from, to), append(want[from:to], 70)
		list.add(70)
		var got []int32
		for row := range list.rows {
			got = append(got, list.at(row))
		}
		line := random.Int32N(75)
		if !slices.Equal(got, want) || list.rowFrom(line) != sortedIndex(want, line) {
			t.Fatalf("got %v, want %v; line %d is at row %d", got, want, line, list.rowFrom(line))
		}
	}
}
