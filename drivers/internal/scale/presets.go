package scale

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// presets rewrite a frame in the words of the general reader, or say why they
// cannot. unit is the lab file's.
var presets = map[string]func(text, unit string) (general, reason string){
	"toledo": toledo, "condec": condec, "sma": sma, "lutron": lutron, "imada": imada,
	"sauter": sauter, "sylvac": sylvac, "xk3190": xk3190, "xk3190-reversed": reversed,
	"laumas": laumas, "laurel": laurel, "nci": nci, "bilanciai": bilanciai, "pavone": pavone,
}

var (
	toledoFrame    = regexp.MustCompile(`^([ -?])([ -~])([ -?])([ \d]{5}\d)(?:[ \d]{6})?$`)
	condecFrame    = regexp.MustCompile(`^([-+ ^\]] *[\d.,]+)([LKTGO])([GN])([ IMOZ]?)$`)
	smaFrame       = regexp.MustCompile(`^([ ZOUEIT])\d([GNTgn])([ M]) ([- \d.]{10})([ A-Za-z]{1,3})$`)
	lutronFrame    = regexp.MustCompile(`^4([1-4])(\d\d)([01])([0-4])(.{8})$`)
	imadaFrame     = regexp.MustCompile(`^([-+][\d.]{5,6})([NKO])([A-Z])([HOLE]?)$`)
	sauterFrame    = regexp.MustCompile(`^([01])([\d.]{6})$`)
	sylvacFrame    = regexp.MustCompile(`^[-+ ] *\d+\.\d+$`)
	xk3190Frame    = regexp.MustCompile(`^([-+])(\d{6})([0-4])$`)
	laumasFrame    = regexp.MustCompile(`^(?:T(.{6})P|N(.{6})L).{6}$`)
	laurelFrame    = regexp.MustCompile(`^([-+ ][ \d.]{6,7})([A-P])$`)
	nciFrame       = regexp.MustCompile(`^([^\r\n]+)\r\nS?([0-?])([0-?p-~])([0-?p-~]{0,3})$`)
	bilanciaiFrame = regexp.MustCompile(`^\$(.{9}) .{9} ([ A-Za-z]{2}) ([\dA-F]{4})$`)
	pavoneFrame    = regexp.MustCompile(`^[0-?](.{8})$`)
	reversedFrame  = regexp.MustCompile(`^[\d.]{6,8}[- ]*$`)
)

func notLike(example string) string { return fmt.Sprintf("it is not a frame such as %q", example) }

// withPoint puts a decimal point before the last digits.
func withPoint(digits string, decimals int) string {
	digits = strings.Repeat("0", decimals+1) + strings.TrimLeft(digits, " ")
	whole := strings.TrimLeft(digits[:len(digits)-decimals], "0")
	return " 0" + whole + "." + digits[len(digits)-decimals:]
}

// toledo reads three status bytes, the weight and perhaps the tare (Mettler
// Toledo Wildcat manual, tables 6-9 to 6-11).
func toledo(text, _ string) (string, string) {
	const negative, outOfRange, kilograms, notZeroed = 1 << 1, 1 << 2, 1 << 4, 1 << 6
	if len(text) >= 9 && text[0]&0x60 == 0x20 && text[1]&outOfRange != 0 && strings.Trim(text[3:], " -0123456789") == "" {
		return "OL", ""
	}
	m := toledoFrame.FindStringSubmatch(text)
	if m == nil {
		return "", "it is not three status bytes and six or twelve digits"
	}
	a, b, c := m[1][0], m[2][0], m[3][0]
	unit := []string{"lb", "g", "t", "oz", "", "", "", ""}[c&7]
	switch {
	case b&notZeroed != 0:
		return "ERR", ""
	case unit == "":
		return "", "its unit is not kg, lb, g, t or oz"
	case c&7 == 0 && b&kilograms != 0:
		unit = "kg"
	}
	// The codes 0 and 1 say that the last digits are fixed zeros. Those are sent.
	return map[bool]string{true: "-"}[b&negative != 0] + withPoint(m[4], max(0, int(a&7)-2)) + " " + unit, ""
}

// condec has one letter each for the unit, gross or net, and the status. So "KN" is kilograms net.
func condec(text, _ string) (string, string) {
	m := condecFrame.FindStringSubmatch(text)
	switch {
	case strings.HasPrefix(text, "^") || strings.HasPrefix(text, "]"):
		return "OL", ""
	case m == nil:
		return text, ""
	case m[2] == "T":
		return "", "its unit is tons, which may be short or metric"
	}
	return m[1] + " " + map[string]string{"L": "lb", "K": "kg", "G": "g", "O": "oz"}[m[2]] + " " + m[4], ""
}

// sma has a status, a range, gross or net, motion, a spare place, the weight and the unit.
func sma(text, _ string) (string, string) {
	m := smaFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike(" 1G       12.34kg ")
	}
	return m[1] + " " + strings.ToUpper(m[2]) + " " + m[4] + " " + m[5], ""
}

// lutron has a display, a unit, a sign, the number of decimals and eight digits (FR-5120 manual, p. 9).
func lutron(text, _ string) (string, string) {
	m := lutronFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike("41550200001234")
	}
	unit := map[string]string{"55": "kg", "56": "lb", "57": "g", "58": "oz", "59": "newton"}[m[2]]
	switch {
	case m[1] != "1" || unit == "":
		return "", "it is not a force or a weight on the first display"
	case strings.Trim(m[5], "0123456789") != "":
		return m[5], ""
	}
	return map[string]string{"1": "-"}[m[3]] + withPoint(m[5], int(m[4][0]-'0')) + " " + unit, ""
}

// imada has a letter each for the unit, the mode and the comparator (DS2 manual).
// K is kgf or gf, and O is lbf or ozf, by the gauge's capacity.
func imada(text, unit string) (string, string) {
	m := imadaFrame.FindStringSubmatch(text)
	switch {
	case m == nil:
		return "", notLike("+012.34NTO")
	case m[4] == "E":
		return "OL", ""
	case m[3] != "T":
		return "", "the gauge holds a peak; set it to real time"
	case m[2] == "N":
		return m[1] + " newton", ""
	}
	meant := map[string][]string{"K": {"kgf", "gf"}, "O": {"lbf", "ozf"}}[m[2]]
	if !slices.Contains(meant, unit) {
		return "", fmt.Sprintf(`its unit is %s or %s; give the display's as "unit"`, meant[0], meant[1])
	}
	return m[1] + " " + unit, ""
}

// laumas has the gross weight twice, or the net and the gross weight (TLU manual, p. 26).
func laumas(text, _ string) (string, string) {
	m := laumasFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike("T001234P001234")
	}
	return m[1] + m[2], ""
}

// laurel ends in a letter that counts from A, with two bits for alarms and the
// next for an overload (Laureate serial communications manual, p. 9).
func laurel(text, _ string) (string, string) {
	const overloadBit = 4
	m := laurelFrame.FindStringSubmatch(text)
	switch {
	case m == nil:
		return "", notLike("+012.34A")
	case (m[2][0]-'A')&overloadBit != 0:
		return "OL", ""
	}
	return m[1], ""
}

// nci has a second line of status bytes (Ohaus Aviator 7000 service manual, p. 49).
func nci(text, _ string) (string, string) {
	const faults, outOfRange = 0b1100, 0b11
	m := nciFrame.FindStringSubmatch(text)
	switch {
	case m == nil:
		return "", notLike("012.34lb\r\n00")
	case m[3][0]&outOfRange != 0:
		return "OL", ""
	case (m[2][0]|m[3][0])&faults != 0:
		return "ERR", ""
	}
	return m[1], ""
}

// bilanciai has the net weight, the tare, the unit and 16 status bits (D70 manual, 9.2.2).
func bilanciai(text, _ string) (string, string) {
	const overloadBit, faults = 0x0400, 0x0046
	m := bilanciaiFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike("$    12.34      0.00 kg 0200")
	}
	switch status, _ := strconv.ParseUint(m[3], 16, 16); { // the pattern allows only digits
	case status&overloadBit != 0:
		return "OL", ""
	case status&faults != 0:
		return "ERR", ""
	}
	return strings.Replace(m[1], ",", ".", 1) + " " + m[2], ""
}

// pavone starts with a character of status bits, which looks like a digit (JBX8 manual, p. 31).
func pavone(text, _ string) (string, string) {
	m := pavoneFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike("2   12.34")
	}
	return m[1], ""
}

// sauter starts with 1 for a pull and 0 for a push (FH manual, 7.1).
func sauter(text, _ string) (string, string) {
	m := sauterFrame.FindStringSubmatch(text)
	if m == nil {
		return "", notLike("1021.15")
	}
	return map[string]string{"0": "-", "1": "+"}[m[1]] + m[2], ""
}

// sylvac sends a signed number, or ERR and a digit (OPTO-RS manual).
func sylvac(text, _ string) (string, string) {
	switch {
	case text == "ERR3":
		return "OL", ""
	case text == "ERR0": // the sensor moved too fast
		return "ERR", ""
	case !sylvacFrame.MatchString(text):
		return "", notLike("+012.34")
	}
	return text, ""
}

// xk3190 has a sign, six digits and the number of decimals (XK3190-A26 manual,
// format 0). The A12E's frames are of the general family.
func xk3190(text, _ string) (string, string) {
	if m := xk3190Frame.FindStringSubmatch(text); m != nil {
		if m[2] == "999999" {
			return "OL", ""
		}
		return m[1] + withPoint(m[2], int(m[3][0]-'0')), ""
	}
	if !strings.HasPrefix(text, "W") && !strings.HasPrefix(text, "   ") {
		return "", notLike("+0012342")
	}
	return text, ""
}

// reversed has the last digit first and the sign last (XK3190-A26 manual, format 1).
func reversed(text, _ string) (string, string) {
	if !reversedFrame.MatchString(text) {
		return "", notLike("43.21000")
	}
	b := []byte(text)
	slices.Reverse(b)
	return string(b), ""
}
