package grid

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns the file as UTF-8. A byte-order mark outranks the named encoding.
func (f *File) decode(data []byte, named string) (string, error) {
	switch f.Encoding = markedEncoding(data); {
	case f.Encoding != "":
	case named != "":
		f.Encoding = strings.ToLower(named)
	case utf8.Valid(data) || mostlyUTF8(data):
		f.Encoding = "utf-8"
	default:
		f.Encoding, f.Unsure = guessCodePage(data)
	}
	if f.Encoding != "utf-8" || !utf8.Valid(data) {
		enc, err := encodingNamed(f.Encoding)
		if err != nil {
			return "", err
		}
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("the text is not in %s; name its encoding with --encoding", f.Encoding)
		}
	}
	// DOS programs end a file with Ctrl-Z, and loggers pad it with zeros.
	data = bytes.TrimRight(bytes.TrimPrefix(data, []byte("\ufeff")), "\x1a\x00")
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return "", fmt.Errorf("line %d holds binary data, so this is not a text table, or it is damaged; export it again as CSV or xlsx",
			bytes.Count(data[:at], []byte("\n"))+1)
	}
	return unsafe.String(unsafe.SliceData(data), len(data)), nil // a copy would double the memory
}

// mostlyUTF8 tells UTF-8 with a stray byte from a code page, which seldom makes a valid sequence.
func mostlyUTF8(data []byte) bool {
	valid, stray := 0, 0
	for rest := data[:min(len(data), 1<<20)]; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		if rest = rest[size:]; size > 1 {
			valid++
		} else if r == utf8.RuneError {
			stray++
		}
	}
	return valid > 0 && valid >= 4*stray
}

// markedEncoding goes by the byte-order mark, or by the zeros that UTF-16 puts beside every digit.
func markedEncoding(data []byte) string {
	for _, m := range [][2]string{
		{"\xef\xbb\xbf", "utf-8"}, {"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(data, []byte(m[0])) {
			return m[1]
		}
	}
	head := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for side, name := range []string{"utf-16be", "utf-16le"} {
		if zeros[side] > len(head)/4 && zeros[1-side] < zeros[side]/8+1 {
			return name
		}
	}
	return ""
}

func encodingNamed(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	switch name {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case "utf-8-sig":
		return xunicode.UTF8, nil
	}
	windows := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
	if web, ok := windows[name]; ok {
		name = web
	}
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, errors.New("unknown encoding " + Quote(name) + "; try utf-8, utf-16, windows-1252, windows-1251, shift_jis, gbk, big5 or euc-kr")
}

const (
	western = "µm °c mm² épaiss éprouv déplac déform durée résist échant opérat größe länge prüf stärke höhe " +
		"ción tensión presión ção força velocità unità förläng"
	russian = "врем сил нагруз усил перемещ образ ширин длин толщин удлин деформ прочн парти испыт давлен мм кгс зусил переміщ"
)

// codePages are tried in this order. Each comes with parts of words that labs
// write in it, which a wrong code page is most unlikely to produce.
var codePages = []struct {
	name   string
	script *unicode.RangeTable
	words  string
}{
	{"windows-1252", unicode.Latin, western},
	{"windows-1251", unicode.Cyrillic, russian},
	{"euc-kr", unicode.Hangul, "시간 하중 변위 시험 시편 강도 두께 길이 응력 변형 압력 번호 인장"},
	{"gbk", unicode.Han, "时间 载荷 负荷 力值 位移 试验 试样 强度 强力 宽度 厚度 标距 变形 应力 压力 编号 批次"},
	{"shift_jis", unicode.Han, "時間 試験 荷重 変位 強度 強さ 厚さ 伸び 応力 圧力 試料 番号 ｽﾄﾛｰｸ ストローク ロット"},
	{"big5", unicode.Han, "時間 荷重 負荷 力量 位移 試驗 試片 強度 寬度 厚度 變形 應力 壓力 編號"},
	{"windows-1250", unicode.Latin, "siła obciąż wydłuż szerokość długość próbk síla čas šířka délka zatížení erő idő"},
	{"windows-1254", unicode.Latin, "genişli kalınlı değiş dayanım basınç"},
	{"windows-1253", unicode.Greek, "χρόνος δύναμη φορτίο μετατόπιση πλάτος"},
	{"koi8-r", unicode.Cyrillic, russian},
	{"ibm866", unicode.Cyrillic, russian},
	{"ibm850", unicode.Latin, western},
	{"macintosh", unicode.Latin, western},
}

// guessCodePage picks the code page in which the text holds most known words,
// or failing that the one in which it looks most like writing.
func guessCodePage(data []byte) (name string, unsure bool) {
	var sample []byte
	for line := range bytes.FieldsFuncSeq(data[:min(len(data), 4<<20)], func(r rune) bool { return r == '\n' || r == '\r' }) {
		if len(sample) < 16<<10 && bytes.ContainsFunc(line, func(r rune) bool { return r >= utf8.RuneSelf }) {
			sample = append(append(sample, line[:min(len(line), 16<<10)]...), '\n')
		}
	}
	best := -1.0
	for _, page := range codePages {
		enc, err := encodingNamed(page.name)
		if err != nil {
			continue
		}
		text, err := enc.NewDecoder().String(string(sample))
		if err != nil {
			continue
		}
		score, lower := likeness(text, page.script), strings.ToLower(text)
		for word := range strings.FieldsSeq(page.words) {
			if strings.Contains(lower, word) {
				score += 2
			}
		}
		if score > best {
			name, best = page.name, score
		}
	}
	return name, best < 2
}

// likeness is the share of the characters beyond ASCII that stand where the
// script would put them: accents among plain letters, other scripts among their own.
func likeness(text string, script *unicode.RangeTable) float64 {
	runes := []rune("  " + text + " ")
	plain := func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }
	var good, all float64
	for i, r := range runes {
		if r < utf8.RuneSelf {
			continue
		}
		all++
		before, after := runes[i-1], runes[i+1]
		switch {
		case r == utf8.RuneError:
			return 0
		case unicode.IsUpper(r) && unicode.IsLower(before):
		case strings.ContainsRune("°²³µ±–—…€\u00a0（）：", r):
			good++
		case script == unicode.Han && r >= 'ぁ' && r <= 'ー':
			good++
		case !unicode.Is(script, r):
		case script == unicode.Latin:
			if plain(before) || plain(after) {
				good++
			}
		case !plain(before) && !plain(after):
			good++
		}
	}
	return good / max(all, 1)
}
