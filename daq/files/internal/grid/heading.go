package grid

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"rigd/analysis/units"
)

// localUnits are units as other languages and machines spell them, in lower case.
var localUnits = func() map[string]string {
	m := map[string]string{}
	for unit, spellings := range map[string]string{
		"N":   "n н 牛 牛顿 牛頓 ニュートン 뉴턴",
		"kN":  "kn кн 千牛 kilonewton kilonewtons",
		"kgf": "kgf кгс 公斤力 千克力",
		"kg":  "кг 公斤 千克 kgs",
		"g":   "г 克 gram grams",
		"lbf": "lbf pound pounds lbsf lb-f lb_f",
		"mm":  "mm mm. мм 毫米 millimeter millimeters millimetre millimetres",
		"cm":  "cm см 厘米",
		"m":   "м 米",
		"µm":  "мкм 微米 micron microns",
		"in":  `" in in. zoll`,
		"s":   "с сек сек. 秒 초 sec. sek sek. sekunden seg seg. sn segundos secondes secondi",
		"ms":  "мс 毫秒 ミリ秒 millis msecs millisecond milliseconds",
		"us":  "мкс micros usec microseconds",
		"min": "min мин 分 分钟 분 min. minuten minutos minuti",
		"h":   "ч час 小时 std stunden heures horas hrs",
		"psi": "psi", "MPa": "mpa мпа 兆帕", "kPa": "kpa кпа 千帕",
		"Pa": "па", "bar": "бар", "Hz": "гц",
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			m[spelling] = unit
		}
	}
	return m
}()

// Unit reads a cell that holds only a unit, with or without brackets, and
// returns it as package units knows it.
func Unit(cell string) (string, bool) {
	if len(cell) > 40 {
		return "", false
	}
	text := strings.Trim(cell, "()[]{}<>（）［］【】 ")
	// "V1" and "L0" are names, though they could be read as a unit with a power.
	if text == "" || IsNumber(text) || numberedName.MatchString(text) {
		return "", false
	}
	known := units.Known(text)
	if known && (text != strings.ToUpper(text) && text != strings.ToLower(text) || len(text) == 1) {
		return text, true
	}
	if !known {
		text = norm.NFKC.String(text)
	}
	parts := strings.Split(text, "/")
	for i, part := range parts {
		// A millipascal is a real unit, and must not pass for its look-alike.
		if unit, ok := localUnits[strings.ToLower(strings.TrimSpace(part))]; ok && !strings.Contains(part, "mPa") && !strings.Contains(part, "мПа") {
			parts[i] = unit
		}
	}
	if text = strings.Join(parts, "/"); strings.TrimSpace(text) != "" && units.Known(text) {
		return text, true
	}
	return "", false
}

// IsUnitRow reports whether a row holds units in place of names. A unit that
// is not known, such as "rpm", may stand among those that are.
func IsUnitRow(row Row) bool {
	known := 0
	for _, cell := range row.Cells {
		_, ok := Unit(cell)
		if ok && cell != "n" || inBrackets.MatchString(cell) || notUnits.MatchString(cell) {
			known++
		} else if IsNumber(cell) && (cell != "1" || row.Filled() < 4) {
			return false
		}
	}
	return known*2 > row.Filled()
}

// A Heading is a column's name and unit.
type Heading struct {
	Name, Unit string
	// Loose is set where the unit is only the name's last word, as in "time_s" but also "mu_s".
	Loose bool
}

var (
	numberedName = regexp.MustCompile(`^[^m\PL]\d+$|^\pL+[01]$|^1[^/]`)
	powerOfTen   = regexp.MustCompile(`^[xX×*]?(10+|10[\^³⁻-].*|1[eE].*)$`)
	notUnits     = regexp.MustCompile(`(?i)^(-|units?|cycles|segments|counts|none|unitless|hh:mm:ss)$`)
	inBrackets   = regexp.MustCompile(`^[(\[{（［【][^()\[\]]*[)\]}）］】]$`)
	bracketed    = regexp.MustCompile(`[(\[{<（［【][^()\[\]{}<>（）［］【】]*[)\]}>）］】]`)
)

// SplitHeading finds the unit in "Load (N)", "Load [N]", "Load, N", "Load / N",
// "Load in N" and "load_N". A unit that is not known stays part of the name.
func SplitHeading(cell string) Heading {
	cell = strings.Trim(cell, "#_ :")
	if len(cell) > 200 {
		return Heading{Name: cell}
	}
	spans := bracketed.FindAllStringIndex(cell, -1)
	for i := len(spans) - 1; i >= 0; i-- {
		from, to := spans[i][0], spans[i][1]
		if unit, ok := Unit(cell[from:to]); ok {
			return Heading{Name: strings.Trim(strings.TrimSpace(cell[:from])+cell[to:], "_ ,"), Unit: unit}
		}
	}
	for i, r := range cell {
		if i == 0 || !strings.ContainsRune(" _,/", r) {
			continue
		}
		tail := strings.TrimPrefix(strings.TrimLeft(cell[i:], " _,/"), "in ")
		tail = strings.NewReplacer("_per_", "/", " per ", "/").Replace(tail)
		if unit, ok := Unit(tail); ok && !strings.Contains(tail, " ") {
			return lastWords(cell, i, unit)
		}
	}
	return Heading{Name: cell}
}

// lastWords splits a heading before its last word, which in "speed_mm_s",
// "load k N" and "load (1000 N)" is only half of the unit.
func lastWords(cell string, at int, unit string) Heading {
	h := Heading{Name: cell[:at], Unit: unit, Loose: cell[at] != ','}
	before := strings.LastIndexAny(h.Name, "_ ")
	word := h.Name[before+1:]
	if open := strings.LastIndexAny(word, "(["); open >= 0 && !strings.ContainsAny(word[open:], ")]") {
		before, word = before+1+open, word[open+1:]
	}
	over, isUnit := Unit(word)
	switch {
	case before < 0 || !h.Loose:
	case strings.EqualFold(word, "k") && units.Known("k"+unit):
		h.Name, h.Unit = h.Name[:before], "k"+unit
	case slices.Contains([]string{"m", "da", "µ", "u", "c", "milli", "kilo", "per"}, strings.ToLower(word)), powerOfTen.MatchString(word):
		return Heading{Name: cell}
	case isUnit && cell[at] == '_' && (len(word) > 1 || word == "N") && over != "min" && units.Known(over+"/"+unit):
		h.Name, h.Unit = h.Name[:before], over+"/"+unit
	}
	return h
}

// CutUnit parts a cell such as "443.2 N/mm" into its number and its unit.
func CutUnit(cell string) (number, unit string, ok bool) {
	at := strings.IndexFunc(cell, func(r rune) bool { return !strings.ContainsRune("0123456789.,+-", r) })
	if at <= 0 || !IsNumber(cell[:at]) {
		return cell, "", false
	}
	// A lone letter straight after the digits, as in "1d", is more likely a label.
	if unit, ok = Unit(cell[at:]); !ok || len(cell)-at == 1 && unit != "N" && unit != "%" {
		return cell, "", false
	}
	return cell[:at], unit, true
}

// Fold reduces a name to lower-case words without accents, for comparing.
func Fold(name string) string {
	var b strings.Builder
	var last rune
	for _, r := range norm.NFKD.String(name) {
		switch {
		case r >= 0x300 && r <= 0x36f:
			continue
		case unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r):
			b.WriteRune(unicode.ToLower(r))
		case last != ' ':
			b.WriteByte(' ')
			fallthrough
		default:
			r = ' '
		}
		last = r
	}
	return norm.NFC.String(strings.TrimSpace(b.String()))
}

// ColumnNumber reads a number counted from 1, and returns it counted from 0.
func ColumnNumber(text string) (int, bool) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	return n - 1, err == nil && n > 0
}
