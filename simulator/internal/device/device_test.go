package device

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"
)

// A bench reads steady values, and keeps what is sent.
type bench struct {
	Reading
	out []byte
}

func (b *bench) Measure(...int) Reading { return b.Reading }
func (b *bench) Peek() float64          { return b.Values[0] }
func (b *bench) Send(frame []byte)      { b.out = append(b.out, frame...) }

func rigged(t testing.TB, name string, capacity float64, values ...float64) (Device, *bench) {
	t.Helper()
	m, err := Find(name)
	if err != nil {
		t.Fatal(err)
	}
	rate, err := m.Rate(0)
	if err != nil {
		t.Fatal(err)
	}
	channels := []Channel{{"force", "N", capacity}, {"displacement", "mm", capacity}}[:len(values)]
	return m.New(channels, rate), &bench{Reading: Reading{Uptime: 10432 * time.Millisecond, Values: values}}
}

func h(text string) string {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return string(b)
}

// In a conversation, these stand for a reading that falls due and for an overload from then on.
const due, overloaded = "<due>", "<overloaded>"

// The bytes are those of the manuals' examples, or built by hand from their layouts.
var conversations = []struct {
	model    string
	capacity float64
	values   []float64
	talk     []string // what the host sends and what it gets, in turn
}{
	{"text", 2e4, []float64{1520.5, 3.217}, []string{due, "10432,1520.5,3.217\r\n", overloaded, "", due, "10432,OVER,3.217\r\n"}},
	{"text:us,tab,lf", 2e4, []float64{1.5}, []string{due, "10432000\t1.5\n"}},
	{"text:noclock,comma,cr", 2e4, []float64{-0.002, 23.9}, []string{due, "-0,002;23,9\r"}},
	{"text:labels", 2e4, []float64{12.3}, []string{due, "t:10432,force:12.3\r\n"}},
	{"text:noclock,hx711", 1 << 22, []float64{-52696}, []string{due, "16724520\r\n", overloaded, "", due, "8388607\r\n"}},
	{"text:start", 2e4, []float64{1}, []string{due, "", "go\r\n", "", due, "10432,1\r\n", "halt\n", "", due, ""}},
	{"text:poll", 2e4, []float64{1}, []string{due, "", "read\n", "1\r\n"}},
	{"openscale", 500, []float64{12.34 * 4.448222}, []string{
		due, "10432,12.34,lbs,23.50,\r\n", "x", "\r\nSystem Configuration\r\nx) Exit\r\n>", due, "", "x", "Exiting\r\n", due, "10432,12.34,lbs,23.50,\r\n",
	}},
	{"loadstar", 500, []float64{12.3456 * 4.448222}, []string{
		"\r", "A\r\n", "w\r", "12.3456\r\n", "wc\r", "", due, "12.3456\r\n", "\r", "", due, "", "tare\r", "Tared\r\n", "w\r", "0.0000\r\n", "what\r", "E\r\n",
	}},
	{"scpi", 10, []float64{0.123456789}, []string{
		"SYST:REM\n", "", "READ?\r\n", "+1.23456789E-01\r\n", "WHAT\n", "", "syst:err?\n", "-113,\"Undefined header\"\r\n", overloaded, "", "INIT;FETCH?\n", "+9.90000000E+37\r\n",
	}},
	{"mark10", 500, []float64{83.538}, []string{
		"?C\r", "-18.78 lbF\r\n", "N\r\n?\r", "-83.54 N\r\n", "IPOL1\rNUM\r?PT\r", "83.54\r\n", "HOW\r", "*10\r\n", "AOUT7\r", "*12\r\n", "AOUT300\r", "*22\r\n",
		due, "", "AOUT1\r", "", due, "83.54\r\n", "AOUT0\r", "", due, "", "Z\r?C\r", "0.00\r\n",
	}},
	{"mark10:newtons", 50, []float64{-4.285}, []string{"?C\r", "4.285 N\r\n"}},
	{"sics", 20, []float64{0.980665}, []string{
		"SI\r\n", "S D     100.00 g\r\n", "S\r\n", "S S     100.00 g\r\n", "SIR\r\n", "", due, "S S     100.00 g\r\n", "si\r\n", "ES\r\n",
		overloaded, "", due, "S +\r\n", "@\r\n", "I4 A \"0000000000\"\r\n", due, "",
	}},
	{"and", 2e4, []float64{12.34 * 9.80665}, []string{
		"Q\r\n", "US,+00012.34 kg\r\n", "SIR\r\n", "", due, "ST,+00012.34 kg\r\n", overloaded, "", due, "OL,+9999999E+19\r\n", "C\r\n", "", due, "",
	}},
	{"and", 20, []float64{-0.18396 * 9.80665}, []string{"SI\r\n", "US,-00183.96  g\r\n"}},
	{"and:comparator,nines", 2e3, []float64{1.234 * 9.80665}, []string{"Q\r\n", "US,OK,+0001.234 kg\r\n", overloaded, "", "Q\r\n", "OL,OK,+9999.999 kg\r\n"}},
	{"and:indicator", 2e4, []float64{12.34 * 9.80665}, []string{"Q\r", "US,NT,+0012.34kg\r", overloaded, "", "Q\r", "OL,NT,+    .  kg\r"}},
	{"hbm", 100, []float64{50}, []string{
		"MSV?;", "+0500000,31,000\r\n", "MSV?;", "+0500000,31,008\r\n", "COF3;MSV?;", "0\r\n+0500000\r\n", "COF5;", "?\r\n", "ICR9;", "?\r\n",
		"COF8;MSV?;", "0\r\n" + h("27 10 00 08 0D 0A"), "COF12;MSV?;", "0\r\n" + h("08 00 10 27 0D 0A"), "COF32;MSV?;", "0\r\n" + h("27 10 00 00"),
		"COF6;MSV?2;", "0\r\n", due, h("10 27"), due, h("10 27 0D 0A"), due, "",
		"COF11;MSV?0;", "0\r\n", "COF3;", "", due, "+0500000,008\r\n", "STP;", "", due, "", overloaded, "", "COF2;MSV?;", "0\r\n" + h("7F FF 0D 0A"),
	}},
	{"keller", 200, []float64{150}, []string{
		h("01 49 01 50 D6"), h("01 C9 20 88 77"), h("FA 30 04 43"), "...", h("01 49 01 50 D6"), h("01 49 3F C0 00 00 00 9C 2D"),
		h("01 49 01 D6 50"), "", h("01 03 00 02 00 02 65 CB"), h("01 03 04 3F C0 00 00 F6 1B"),
	}},
	{"keller:echo", 200, []float64{150}, []string{h("01 49 01 50 D6"), h("01 49 01 50 D6 01 C9 20 88 77")}},
	{"modbus", 1e6, []float64{4000}, []string{
		h("01 03 00 00 00 02 C4 0B"), h("01 03 04 00 00 0F A0 FF BB"), h("01 03 00 00 00 02 C4 0C"), "", // a bad CRC
		h("FF 01 03 00 64 00 01 C5 D5"), h("01 83 02 C0 F1"), h("02 03 00 00 00 02 C4 38"), "", // junk first; another address
	}},
	{"px409", 200, []float64{14.7 * 6.894757293168}, []string{"P\r", "14.700 PSI G\r\n>", "B\r\n", h("AA 3B 33 33 6B 41"), "RATE 9\r", "unsupported\r\n>"}},
	{"px409", 200, []float64{21.25 * 6.894757293168}, []string{due, "", "PC\r", "", due, h("AA 3B 00 00 AA AA 41"), "PS\r", "", due, ""}},
	{"dataq", 10, []float64{5, -2.5}, []string{
		"stop\rencode 0\r", "stop\rencode 0\r", "info 1\r", "info 1 2108\r", "slist 0 0\rslist 1 1\r", "slist 0 0\rslist 1 1\r", "start\r", "",
		due, "", due, "", "dec 2\r", "", due, "", due, strings.Repeat(h("00 40 00 E0"), 4), "stop\r", "stop\r", due, "",
	}},
}

func TestDevicesTalkAsTheirManualsSay(t *testing.T) {
	for _, c := range conversations {
		for _, size := range []int{1, 1000} {
			d, b := rigged(t, c.model, c.capacity, c.values...)
			for i := 0; i < len(c.talk); i += 2 {
				b.out = nil
				switch in := c.talk[i]; {
				case in == overloaded:
					b.Overload = true
				case in == due && d.Rate() > 0:
					d.Stream(b)
				case in != due:
					for ; in != ""; in = in[min(size, len(in)):] {
						d.Hear(b, []byte(in[:min(size, len(in))]))
					}
				}
				if want := c.talk[i+1]; string(b.out) != want && (want != "..." || b.out == nil) {
					t.Errorf("%s, step %d: %q got %q, want %q", c.model, i/2+1, c.talk[i], b.out, want)
				}
			}
		}
	}
}

func TestModbusByteOrders(t *testing.T) {
	for variant, want := range map[string]string{
		"float32,abcd": "42 F6 E9 79", "float32,cdab": "E9 79 42 F6", "float32,badc": "F6 42 79 E9", "float32,dcba": "79 E9 F6 42",
		"uint32,cdab": "4A 3E 00 00", "int16": "01 DB 00 00", "uint16,dcba": "DB 01 00 00", // 19006 and 475 counts
	} {
		d, b := rigged(t, "modbus:"+variant, 6495.6, 123.456)
		if d.Hear(b, []byte(h("01 03 00 00 00 02 C4 0B"))); len(b.out) != 9 || string(b.out[3:7]) != h(want) {
			t.Errorf("%s gave % X, want %s", variant, b.out, want)
		}
	}
	if sum := crc16([]byte("123456789")); sum != 0x4B37 {
		t.Errorf("the CRC's check value is %X", sum)
	}
}

func TestCommandsSetTheRate(t *testing.T) {
	for _, c := range []struct {
		model, commands string
		want            float64
	}{
		{"mark10", "AOUT125\r", 125},
		{"hbm", "ICR2;MSV?0;", 25},
		{"px409", "RATE 8\rAVG 4\rPC\r", 250},
		{"dataq", "srate 6000\rdec 100\rstart\r", 100},
		{"dataq:di1100", "srate 6000\rdec 100\rstart 0\r", 10000},
		{"dataq:di2008", "slist 0 2560\rslist 1 2561\rsrate 4\rdec 2\rstart\r", 50},
	} {
		d, b := rigged(t, c.model, 100, 1)
		if d.Hear(b, []byte(c.commands)); d.Rate() != c.want {
			t.Errorf("%s streams at %g after %q, want %g", c.model, d.Rate(), c.commands, c.want)
		}
	}
}

// Whatever a host sends, a device answers the same however the bytes are split, and keeps a rate that can be served.
func FuzzHear(f *testing.F) {
	for _, c := range conversations {
		f.Add([]byte(strings.Join(c.talk, "")))
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		for name := range models {
			whole, a := rigged(t, name, 100, 42)
			split, b := rigged(t, name, 100, 42)
			whole.Hear(a, in)
			for i := range in {
				split.Hear(b, in[i:i+1])
			}
			if string(a.out) != string(b.out) || !(whole.Rate() >= 0 && whole.Rate() <= 160_000) {
				t.Errorf("%s answers %q at once and %q byte by byte, and streams at %g", name, a.out, b.out, whole.Rate())
			}
			if whole.Rate() > 0 {
				whole.Stream(a)
			}
		}
	})
}
