package scale

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// A frame is a line taken apart.
type frame struct {
	text     string
	number   string // without its sign, and with a point as its decimal mark
	padded   bool   // blanks or zeros stand before the number
	signs    int
	negative bool
	unit     string
	marks    []string // all other words, symbols and numbers
	// forUnit is the mark that stands where a unit would, if any.
	forUnit string
	// joined says that some marks were letters of one word, each with a place of its own.
	joined bool
}

func (f frame) digits() int {
	mantissa, _, _ := strings.Cut(f.number, "E")
	return len(mantissa) - strings.Count(mantissa, ".")
}

func (f frame) decimals() int {
	_, after, _ := strings.Cut(f.number, ".")
	return len(after)
}

const tokenTail = `(?:[eE][-+]\d\d?)?|[\pL°]+|[^\s,;:=./|#$"]`

var (
	tokens      = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)` + tokenTail)
	commaTokens = regexp.MustCompile(`\d+(?:,\d+)?` + tokenTail)
	// A verified balance puts its last digit in brackets, or after a slash.
	lastDigit = regexp.MustCompile(`([.,]\d*)(?:\[(\d)\]|/(\d))`)
	// CAS indicators send an address and a byte of lamps after their status.
	casHeader  = regexp.MustCompile(`(?s)^((?:ST|US|OL),(?:GS|NT),)[^-+]{2},`)
	timeOrDate = regexp.MustCompile(`\b\d\d?:\d\d(?::\d\d(?:\.\d+)?\b| )(?: ?[AP]M)?|\b(?:\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}|\d\d\.\d\d\.\d{4})\b`)
	// Status letters may follow that for gross or net, or stand on both sides of the unit.
	statusLetters = regexp.MustCompile(`^[GN][GNMSZIOUE]{1,3}$`)
	aroundUnit    = regexp.MustCompile(`^([MOZ]?)((?i:kg|lb|oz)|g)([A-Z]*|[mo])$`)
	// A dash within a label, as in "LC-1" or "->", is no sign.
	hyphen = regexp.MustCompile(`^(?:\pL-\w|.?->)`)
	// Mark-10 gauges and others answer a wrong command so.
	errorCode = regexp.MustCompile(`^[*?]\d\d?$`)
)

func isNumber(token string) bool { return token[0] == '.' || token[0]-'0' <= 9 }

// split takes the last number for the reading, since an address or a channel
// comes first. With a tare, it takes the number before that.
func (r *reader) split(text string) frame {
	f := frame{text: text}
	if strings.ContainsAny(text, "[/:") || strings.Count(text, "-")+strings.Count(text, ".") > 1 {
		text = lastDigit.ReplaceAllString(timeOrDate.ReplaceAllString(text, " "), "$1$2$3")
	}
	pattern := tokens
	if r.text.DecimalComma {
		pattern = commaTokens
	}
	all, at, tare := pattern.FindAllStringIndex(text, -1), -1, -1
	lastUnit := -1
	for i, span := range all {
		if token := text[span[0]:span[1]]; isNumber(token) {
			at, tare = tare, i
		} else if len(token) > 1 && r.isUnit(token) {
			lastUnit = i
		}
	}
	if !r.Tare {
		at, tare = tare, len(all)
	}
	marksBefore := 0
	for i, span := range all {
		token, isAfter := text[span[0]:span[1]], at >= 0 && i > at
		isSign := token == "+" || token == "-"
		if isSign && i+1 < at && hyphen.MatchString(text[max(0, span[0]-1):]) {
			isSign = false
		}
		switch {
		case i == at:
			f.number, marksBefore = strings.ToUpper(strings.Replace(token, ",", ".", 1)), len(f.marks)
			f.padded = span[0] > 1 && text[span[0]-1] == ' ' || len(token) > 1 && token[0] == '0' && token[1]-'0' <= 9
		case r.Tare && isAfter && (i == tare || isSign || vocabulary[token] == notLoad):
		case isSign && (!isAfter || len(f.marks) == marksBefore && !slices.Contains(r.Marks, token)):
			// Among the status letters, a dash may only fill a place.
			f.signs, f.negative = f.signs+1, token == "-"
		case isAfter && i == at+1 && (len(token) > 1 || lastUnit <= i || lastUnit > tare):
			r.afterNumber(&f, token, span[0]-all[at][1])
		case (len(token) > 1 || isAfter && (token == "g" || token == "t")) && r.isUnit(token) && (f.unit == "" || i > tare):
			f.unit = cmp.Or(f.unit, token)
		default:
			f.marks = append(f.marks, r.knownMarks(token)...)
		}
	}
	return f
}

func (r *reader) isUnit(word string) bool {
	return !slices.Contains(r.Marks, word) && (word == "g" || word == "t" || vocabulary[strings.ToUpper(word)] == unknown) && r.words.Standard(word) != ""
}

// afterNumber reads the word that follows the number after so many blanks.
func (r *reader) afterNumber(f *frame, word string, gap int) {
	const unitGap = 3 // a unit stands no further from its number
	last := len(word) - 1
	switch {
	case f.unit != "" || slices.Contains(r.Marks, word):
		f.marks = append(f.marks, word)
		return
	case last > 0 && slices.Contains(r.Marks, word[:last]):
		f.marks = append(f.marks, word[:last], word[last:])
		return
	case word == "N" || word == "G":
		// These are newtons and grams, but also net and gross.
		isForceGauge := word == "N" && strings.ContainsAny(r.bareUnit, "NfF")
		switch {
		case slices.Contains(r.beside, word) || gap > unitGap || r.converter.To == "":
			f.marks = append(f.marks, word)
		case isForceGauge || word == "G" && r.bareUnit == "g":
			f.unit = map[string]string{"N": "N", "G": "g"}[word]
		default:
			f.marks, f.forUnit = append(f.marks, word), word
		}
		return
	case word == "KN" && gap == 0 && r.bareUnit != "kN": // kilograms net, on some indicators
	case word == "m" || word == "V" || r.isUnit(word) && (last > 0 || word == "g" || word == "t"):
		f.unit = word
		return
	case vocabulary[strings.ToUpper(word)] != unknown || word == "GN": // grains
	case statusLetters.MatchString(word):
		f.marks, f.joined = append(f.marks, strings.Split(word, "")...), true
		return
	default:
		if m := aroundUnit.FindStringSubmatch(word); m != nil {
			f.unit, f.marks = m[2], slices.Concat(f.marks, letters(m[1]), letters(strings.ToUpper(m[3])))
			return
		}
	}
	if f.marks = append(f.marks, word); gap <= unitGap {
		f.forUnit = word
	}
}

// letters returns a known mark whole, and any other word as one mark for each letter.
func letters(word string) []string {
	if vocabulary[word] != unknown {
		return []string{word}
	}
	return strings.Split(word, "")
}
