package named

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func FuzzSplit(f *testing.F) {
	for _, line := range []string{`{"b":[1,null],"a":{"unit":"N","v":-2e3},"ok":true}`, `{'Force (N)': 1.5}`, ">load:16275:2.5§kg|g"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		sent := bytes.Clone(line)
		items, ok := Split(line)
		again, _ := Split(line)
		if !ok && items != nil || !slices.Equal(items, again) || !bytes.Equal(line, sent) {
			t.Errorf("%q gives %q, and then %q", sent, items, again)
		}
		for _, item := range items {
			if name, unit := CutUnit(item.Name); !strings.Contains(item.Name, name) || !strings.Contains(item.Name, unit) {
				t.Errorf("%q is cut into %q and %q", item.Name, name, unit)
			}
		}
	})
}
