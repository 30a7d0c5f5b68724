package procedure

import (
	"slices"
	"testing"
)

func register(t *testing.T, define func() Kind) {
	before := definitions
	definitions = append(slices.Clone(before), define)
	t.Cleanup(func() { definitions = before })
}

// RegisterFaulty adds a kind of test whose rules panic.
func RegisterFaulty(t *testing.T) {
	register(t, func() Kind {
		k := tensileKind()
		k.Name, k.judge = "faulty", func(*judgement) { panic("index out of range") }
		return k
	})
}
