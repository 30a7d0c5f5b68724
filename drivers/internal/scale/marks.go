package scale

import (
	"regexp"
	"slices"
	"strings"
)

// A meaning is what a mark says about the number beside it.
type meaning int

const (
	unknown meaning = iota
	motion          // stable or moving; both count
	harmless
	overload
	invalid
	notLoad
	minus
	secondNumber
)

// vocabulary holds the marks on which makers agree. O and U are taken at their
// worst: some devices mean "OK" and "unstable", and list them under "marks".
var vocabulary = func() map[string]meaning {
	all := map[string]meaning{}
	for m, words := range map[meaning]string{
		motion:   "ST US S D SD M MO MOT MOTION ? * ~ STB STAB STABLE UNST UNSTABLE DYN DYNAMIC MOVING Z ZR CZ COZ BZ ZERO",
		harmless: "G N B W GS NT GR GW NW WT WG WN WW GRS GROSS NET NETT BRUTTO NETTO SI SU SUI",
		overload: "OL UL O U OV OF OC OVR OVF OVER OVERLOAD OVERFLOW UNDER UNDERLOAD HELP FULL ^",
		invalid:  "E I ER ERR ERROR NAN INF",
		notLoad:  "T TR PT TW TARE TARA QT PC PCS % PEAK PK HOLD TOTAL",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = m
		}
	}
	return all
}()

// unitLike are the marks that are units on other devices: newtons, grams and grains.
var unitLike = []string{"N", "G", "GR"}

func (r *reader) meaning(mark string, f frame) meaning {
	switch {
	case listed(r.text.Overload, mark):
		return overload
	case slices.Contains(r.Negative, mark):
		return minus
	case slices.Contains(r.Marks, mark) || mark == r.Select:
		return harmless
	case mark == "-" && f.negative && strings.HasSuffix(f.text, "-"): // a status that repeats the sign
		return motion
	case mark == "m" && f.unit != "":
		return motion
	case (mark == "?" || mark == "*") && f.unit == "" && r.unit == "":
		return unknown // motion on balances, but a fault or an overflow on meters, which name no unit
	case isNumber(mark):
		return secondNumber
	case mark == "v": // below the range, on Radwag's balances
		return overload
	case len(mark) == 1 && mark != strings.ToUpper(mark):
		return unknown
	}
	m, mayBeUnit := vocabulary[strings.ToUpper(mark)], mark == f.forUnit && r.converter.To != ""
	switch {
	case mayBeUnit && listed(unitLike, mark):
		return unknown
	case m != unknown || mayBeUnit || len(mark) > 3:
		return m
	}
	// Letters that each have a meaning may be joined, as in "GM" for gross and moving.
	for _, letter := range mark {
		if !strings.ContainsRune("GNMSZ", letter) {
			return unknown
		}
	}
	return harmless
}

// knownMarks splits a word that is made of known marks, such as "STGS" or "GrossM".
// It returns any other word whole.
func (r *reader) knownMarks(word string) []string {
	if upper := strings.ToUpper(word); len(word) > 3 && vocabulary[upper] == unknown && !slices.Contains(r.Marks, word) {
		for n := len(word) - 1; n > 1; n-- {
			head, tail := word[:n], word[n:]
			// In a word of one case, a last letter is no mark of its own.
			isMark := len(tail) > 1 && word == upper || tail == strings.ToUpper(tail) && head != strings.ToUpper(head)
			if isMark && vocabulary[strings.ToUpper(head)] != unknown && vocabulary[tail] != unknown {
				return []string{head, tail}
			}
		}
	}
	return []string{word}
}

// hasOtherLetter knows a device with an alphabet of its own. Where it sends G in
// place of its usual A, that need not mean gross.
func (r *reader) hasOtherLetter(f frame) bool {
	isLetter := func(mark string) bool { return len(mark) == 1 && mark[0] >= 'A' && mark[0] <= 'Z' }
	isOwn := func(mark string) bool {
		return isLetter(mark) && vocabulary[mark] == unknown && slices.Contains(r.Marks, mark)
	}
	return slices.ContainsFunc(r.Marks, isOwn) && !slices.ContainsFunc(f.marks, isOwn) && slices.ContainsFunc(f.marks, func(mark string) bool {
		return isLetter(mark) && !slices.Contains(r.Marks, mark) && !slices.Contains(r.Negative, mark)
	})
}

// A display that is out of range shows a word, or a row of one symbol.
var rangeWords = regexp.MustCompile(`(?i)\b(?:H|L|HH|LL|HI|LO|HIGH|LOW|O-L|O-F)\b|-{3}|_{3}|\*{3}|={3}|>{2}|<{2}|o{3}|u{3}|E{3}|F{3}|^S ?I? ?[-+]\s*$`)

func showsOverload(f frame) bool { return rangeWords.MatchString(f.text) }
