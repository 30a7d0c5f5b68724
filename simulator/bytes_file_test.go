package simulator

import (
	"strings"
	"testing"
)

func FuzzReadPassages(f *testing.F) {
	f.Add("\uFEFF{\"rigd_bytes\":1,\"baud\":9600}\r\n\n{\"t\":0,\"sent\":\"?\\r\"}\n{\"t\":0.5,\"read\":\"1.5 ÿ\\n\"}\n{\"t\":1e3,\"sent\":\"?\"}")
	f.Fuzz(func(t *testing.T, text string) {
		all, err := readPassages(strings.NewReader(text))
		if err == nil && (len(all) == 0 || all[len(all)-1].isCommand) {
			t.Fatalf("accepted %v, which does not end with a device's bytes", all)
		}
		for i, p := range all {
			if len(p.bytes) == 0 || p.at < 0 || i > 0 && p.at < all[i-1].at {
				t.Fatalf("accepted %v", all)
			}
		}
	})
}
