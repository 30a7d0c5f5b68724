package service

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func FuzzParseSettings(f *testing.F) {
	f.Add("width=\"25 mm\"\nevaluation = median\nhold_time=1e3 s")
	f.Fuzz(func(t *testing.T, text string) {
		pairs := strings.Split(text, "\n")
		set, choices, err := ParseSettings("set", pairs)
		if err != nil {
			if _, named := errors.AsType[*OptionError](err); !named {
				t.Errorf("an error without its option: %v", err)
			}
		} else if _, err := json.Marshal(set); err != nil || len(set)+len(choices) != len(pairs) {
			t.Errorf("%q gives %v and %v, %v", pairs, set, choices, err)
		}
	})
}
