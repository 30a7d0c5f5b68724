package simulator

import (
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// The beam rig rests at 10 kPa, which is half of its capacity and lies at register 4.
func TestMbpollReadsTheModbusDevice(t *testing.T) {
	if _, err := exec.LookPath("mbpoll"); err != nil {
		if os.Getenv("RIGD_REQUIRE_TOOLS") == "1" {
			t.Fatal(err)
		}
		t.Skip("mbpoll is not installed")
	}
	t.Parallel()
	poll := func(driver, args string) string {
		line := "-m rtu -b 115200 -P none -0 -1 -o 10 " + args + " " + open(t, "beam", Options{Driver: driver}).Ports()[0].Port
		out, _ := exec.CommandContext(t.Context(), "mbpoll", strings.Fields(line)...).CombinedOutput() // a refusal is checked by its text
		return string(out)
	}
	for _, c := range []struct {
		driver, args string
		want         float64
	}{
		{"modbus:int32,abcd", "-r 4 -t 4:int -B", 500_000},
		{"modbus:int32,cdab", "-r 4 -t 4:int", 500_000},
		{"modbus:float32,abcd,input", "-r 4 -t 3:float -B", 10},
		{"modbus:float32,cdab", "-r 4 -t 4:float", 10},
		{"modbus:uint16", "-r 4 -t 4", 12_500},
		{"modbus", "-r 6 -t 4", 1},
		{"modbus:float32,bus", "-a 3 -r 0 -t 4:float -B", 10},
		{"keller", "-r 2 -t 4:float -B", 0.1},
	} {
		out := poll(c.driver, c.args)
		m := regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`).FindStringSubmatch(out)
		if m == nil || math.Abs(must(strconv.ParseFloat(m[1], 64))/c.want-1) > 0.001 {
			t.Errorf("%s, %s: want %g in\n%s", c.driver, c.args, c.want, out)
		}
	}
	for args, want := range map[string]string{"-r 100 -t 4": "Illegal data address", "-r 0 -t 0": "Illegal function"} {
		if out := poll("modbus", args); !strings.Contains(out, want) {
			t.Errorf("%s: want %q in\n%s", args, want, out)
		}
	}
}
