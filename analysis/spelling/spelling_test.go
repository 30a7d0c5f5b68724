package spelling

import "testing"

func TestSuggest(t *testing.T) {
	choices := []string{"port", "baud", "gauge_length"}
	for name, want := range map[string]string{
		"buad":        `; did you mean "baud"?`,
		"PORT":        `; did you mean "port"?`,
		"gage_length": `; did you mean "gauge_length"?`,
		"speed":       "; the choices are baud, gauge_length, port",
	} {
		if got := Suggest(name, choices); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
