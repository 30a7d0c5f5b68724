package scale

import (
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
	casHeader = regexp.MustCompile(`(?s)^((?:ST|US|OL),(?:GS|NT),)[^-+]{2},`)
	// Mark-10 gauges and others answer a wrong command so.
	errorCode = regexp.MustCompile(`^[*?]\d\d?$`)
)

func isNumber(token string) bool { return token[0] == '.' || token[0]-'0' <= 9 }

// split takes the last number for the reading, since an address or a channel comes first.
func (r *reader) split(text string) frame {
	f := frame{text: text}
	if strings.ContainsAny(text, "[/") {
		text = lastDigit.ReplaceAllString(text, "$1$2$3")
	}
	pattern := tokens
	if r.text.DecimalComma {
		pattern = commaTokens
	}
	all, at := pattern.FindAllStringIndex(text, -1), -1
	for i, span := range all {
		if isNumber(text[span[0]:]) {
			at = i
		}
	}
	for i, span := range all {
		switch token := text[span[0]:span[1]]; {
		case i == at:
			f.number = strings.ToUpper(strings.Replace(token, ",", ".", 1))
			f.padded = span[0] > 1 && text[span[0]-1] == ' ' || len(token) > 1 && token[0] == '0' && token[1]-'0' <= 9
		case token == "+" || token == "-":
			f.signs, f.negative = f.signs+1, token == "-"
		case at >= 0 && i == at+1:
			r.afterNumber(&f, token, span[0]-all[at][1])
		case f.unit == "" && len(token) > 1 && r.isUnit(token):
			f.unit = token
		default:
			f.marks = append(f.marks, token)
		}
	}
	return f
}

func (r *reader) isUnit(word string) bool {
	return !slices.Contains(r.Marks, word) && vocabulary[strings.ToUpper(word)] == unknown && r.words.Standard(word) != ""
}

// afterNumber reads the word that follows the number after so many blanks.
func (r *reader) afterNumber(f *frame, word string, gap int) {
	const unitGap = 3 // a unit stands no further from its number
	switch {
	case f.unit != "" || slices.Contains(r.Marks, word):
		f.marks = append(f.marks, word)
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
	case word == "g" || word == "t" || word == "m" || word == "V" || len(word) > 1 && r.isUnit(word):
		f.unit = word
		return
	default:
		for n := len(word) - 1; n > 0; n-- { // status letters may be joined to the unit
			if (n > 1 || word[0] == 'g') && r.words.Standard(word[:n]) != "" && word[n:] == strings.ToUpper(word[n:]) && vocabulary[strings.ToUpper(word)] == unknown {
				if f.unit = word[:n]; vocabulary[word[n:]] != unknown {
					f.marks = append(f.marks, word[n:])
				} else {
					f.marks = append(f.marks, strings.Split(word[n:], "")...)
				}
				return
			}
		}
	}
	if f.marks = append(f.marks, word); gap <= unitGap {
		f.forUnit = word
	}
}
