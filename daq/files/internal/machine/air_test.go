package machine

import (
	"strings"
	"testing"

	"rigd/daq/record"
)

func TestNoColumnThatCorrectsAPressureIsLeftOutInSilence(t *testing.T) {
	for _, c := range []struct{ headings, used, warning string }{
		{"Ambient temperature (°C),Gas temperature (°C)", "Gas", ""},
		{"Room (°C),Barometer (hPa)", "Room", ""},
		{"T1 (°C),T2 (°C)", "T1", `"T2" was left out`},
		{"Temperature,Barometer (hPa)", "", `"Temperature" has no clear unit`},
		{"Gas (°C),Barometer", "Gas", `"Barometer" has no clear unit`},
	} {
		file, err := read([]byte("Time (s),Pressure (kPa),"+c.headings+"\n"+pull("T,F,21,22")), Options{Leads: record.Pressure})
		if err != nil {
			t.Fatal(err)
		}
		used, warnings := "", strings.Join(file.Warnings, "\n")
		for _, channel := range file.Specimens[0].Channels {
			if channel.Name == temperature {
				used = channel.From
			}
		}
		if !strings.Contains(used, c.used) || (used == "") != (c.used == "") || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: the temperature is %q, with the warnings %q", c.headings, used, warnings)
		}
	}
}
