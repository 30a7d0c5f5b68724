package interval

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"7..8":          "7..8 ",
		" -5 .. -3.5 ":  "-5..-3.5 ",
		"1e2..2e2":      "100..200 ",
		"7":             "7..7 ",
		"9.5..10.5 kPa": "9.5..10.5 kPa",
		"800 N..1.2 kN": "0.8..1.2 kN",
		"7N..8":         "7..8 N",
		"8..7":          "lower end first",
		"1...2":         "three dots",
		"1,5..2,5":      "has a comma",
		"7-8":           "not an interval",
		"7..":           "not an interval",
		"1..2..3":       "not an interval",
		"NaN..Inf":      "not an interval",
		"1 N..2 s":      `"1 N..2 s": `,
	} {
		v, unit, err := Parse(text)
		if err == nil && v.String()+" "+unit != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v %s, %v; want %s", text, v, unit, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"7..8", "-1e308..1e308 kN", "800 N..1.2 kN", ".5...6"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if v, _, err := Parse(text); err == nil {
			if eta := Index(v, Interval{-1, 1}); !(v.Lo <= v.Hi) || !(eta >= 0) {
				t.Errorf("Parse(%q) = %v, with index %v", text, v, eta)
			}
		}
	})
}
