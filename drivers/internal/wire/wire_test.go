package wire

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

var decimal = regexp.MustCompile(`^([-+] *)?(\d+\.?\d*|\.\d+)([eE]([-+]\d{1,3}|\d{1,4}))?$`)

// checkNumber holds Number to a grammar written apart from it, and to strconv's rounding.
func checkNumber(t *testing.T, text string) {
	want, err := strconv.ParseFloat(strings.ReplaceAll(text, " ", ""), 64)
	got, ok := Number([]byte(text), '.')
	if wantOK := err == nil && decimal.MatchString(text); ok != wantOK || ok && got != want {
		t.Errorf("Number(%q) = %v, %v; want %v, %v", text, got, ok, want, wantOK)
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{
		"0", "-0", ".0862", "5.", "+1.23456789E-01", "-  12.5", "9007199254740993", "18446744073709551617", "1e23",
		"55.89833333333333", "0.000000000000000000000001", "1e999", "1e-999",
		"", ".", "-", "1e", "1e+", "nan", "NAN", "inf", "ovf", "0x1p4", "1_000", "1.2.3", " 1", "1\r", "1,5", "--1", "1e1_0",
	} {
		f.Add(text)
	}
	f.Fuzz(checkNumber)
}

func TestNumberRoundsCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		checkNumber(t, digits[:point]+"."+digits[point:])
		checkNumber(t, fmt.Sprintf("-%s.%se%d", digits[:point], digits[point:], random.IntN(60)-30))
	}
}

func TestCRC(t *testing.T) {
	if got := CRC([]byte("123456789")); got != 0x4B37 { // the check value of CRC-16/MODBUS
		t.Errorf("CRC = %#x", got)
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable([]byte("a\"\\\r\n\x00\x1b\xff")), `a"\\\r\n\x00\x1b\xff`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLines(t *testing.T) {
	const pause = "" // stands for a second of silence
	for name, c := range map[string]struct {
		reads []string
		gap   time.Duration
		want  []string
		bad   int
	}{
		"a first fragment is dropped":      {reads: []string{"3.45\r\n123.46\r\n"}, want: []string{"123.46"}},
		"also if its end comes late":       {reads: []string{"3.", pause, "45\n1\n"}, want: []string{"1"}},
		"a first line after quiet is kept": {reads: []string{pause, "3.45\n"}, want: []string{"3.45"}},
		"a terminator comes first":         {reads: []string{"\n1\n"}, want: []string{"1"}},
		"noise at the start is counted":    {reads: []string{"\xff\xff\xff1.0\r\n2.0\r\n"}, want: []string{"2.0"}, bad: 1},
		"a pause does not end a line":      {reads: []string{"\n12.", pause, "34\n"}, want: []string{"12.34"}},
		"unless it is asked to":            {reads: []string{"\r\nV\t12800", pause}, gap: Tick, want: []string{"V\t12800"}},
		"each terminator counts once":      {reads: []string{"\n1\r2\r", "\n3\n\r4\n \n"}, want: []string{"1", "2", "3", "4"}},
		"noise holds a terminator":         {reads: []string{"\n1\r\n12\xff\n3.4\r\n5\r\n"}, want: []string{"1", "5"}, bad: 2},
		"noise is a line of its own":       {reads: []string{"\n1\r\n\xff\n3.4\r\n"}, want: []string{"1", "3.4"}, bad: 1},
		"the end of a long line":           {reads: []string{"\n" + strings.Repeat("7", 2*MaxLine+3) + "\n1\n"}, want: []string{"1"}, bad: 2},
	} {
		var got []string
		var out Frames
		l := Lines{IdleGap: c.gap, Parse: func(line []byte, _ *Frames) string {
			if !IsText(line) {
				return NotText
			}
			got = append(got, string(line))
			return ""
		}}
		for _, read := range c.reads {
			if l.Decode([]byte(read), &out); read == pause {
				l.Idle(time.Second, &out)
			}
		}
		if !slices.Equal(got, c.want) || out.Bad != c.bad {
			t.Errorf("%s: got %q and %d bad, want %q and %d", name, got, out.Bad, c.want, c.bad)
		}
	}
}

func TestEndlessLineIsBounded(t *testing.T) {
	var l Lines
	var out Frames
	for range 100 {
		l.Decode(bytes.Repeat([]byte("4\xf8\x80\xfe(\xe0)"), 1000), &out)
	}
	if cap(l.pending) > 2*MaxLine || out.Bad != 700_000/MaxLine || out.Reason != NotText {
		t.Errorf("holds %d bytes, with %d bad frames (%s)", cap(l.pending), out.Bad, out.Reason)
	}
}
