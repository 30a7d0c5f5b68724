package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Limits on a lab or study file.
const (
	maxFileSize = 1 << 20
	maxNesting  = 32
)

// A document is a TOML file being checked. It gathers every error, so that a
// user can mend them all in one go.
type document struct {
	name    string
	lines   map[string]int // by key path, joined with pathMark
	unknown []error        // come first: a misspelt key explains a missing one
	errs    []error
}

const pathMark = "\x00"

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxFileSize+1))
}

// parseDocument returns the top table of a TOML file.
func parseDocument(name string, data []byte) (*table, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s: the file is larger than 1 MiB, so it is no lab or study file", name)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w, and save the file as UTF-8", name, err)
	}
	lines, tooDeep := keyLines(text)
	if tooDeep > 0 {
		return nil, fmt.Errorf("%s:%d: keys or values nest more than %d deep", name, tooDeep, maxNesting)
	}
	var values map[string]any
	if _, err := toml.Decode(text, &values); err != nil {
		return nil, syntaxError(name, text, err)
	}
	return &table{doc: &document{name: name, lines: lines}, values: values}, nil
}

// decodeText undoes what Notepad does: byte-order marks, UTF-16, the Western
// Windows code page, and its line ends.
func decodeText(data []byte) (string, error) {
	fallback := unicode.UTF8.NewDecoder()
	switch {
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")):
	case bytes.IndexByte(data, 0) >= 0:
		return "", fmt.Errorf("line %d has zero bytes, as PowerShell's >> leaves when it adds UTF-16; delete from there, paste the text in an editor",
			lineAt(data, bytes.IndexByte(data, 0)))
	case !utf8.Valid(data):
		if at := strayByte(data); at >= 0 && !slices.ContainsFunc(bytes.Split(data, []byte("\n")), isUnicode) {
			return "", fmt.Errorf("line %d is not UTF-8; check its text", lineAt(data, at))
		} else if at >= 0 {
			return "", fmt.Errorf("line %d is not UTF-8, though other parts are; type that line again", lineAt(data, at))
		}
		fallback = charmap.Windows1252.NewDecoder()
	}
	out, _, err := transform.Bytes(unicode.BOMOverride(fallback), data)
	if err != nil {
		return "", err
	}
	out = bytes.ReplaceAll(out, []byte("\r\n"), []byte("\n"))
	return string(bytes.ReplaceAll(out, []byte("\r"), []byte("\n"))), nil
}

// isUnicode reports whether a line is UTF-8 beyond ASCII. In Shift JIS, a few bytes of a line pass for that by chance.
func isUnicode(line []byte) bool { return utf8.Valid(line) && utf8.RuneCount(line) < len(line) }

func lineAt(data []byte, at int) int { return 1 + bytes.Count(data[:at], []byte("\n")) }

// strayByte finds the first invalid byte of text that has UTF-8 sequences too, or
// returns -1. Read as a code page, such text would change its names and paths.
func strayByte(data []byte) int {
	first, mixed := -1, false
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 && first < 0 {
			first = at
		}
		mixed, at = mixed || size > 1, at+size
	}
	if !mixed {
		return -1
	}
	return first
}

func syntaxError(name, text string, err error) error {
	var parse toml.ParseError
	if !errors.As(err, &parse) {
		return fmt.Errorf("%s: %w", name, err)
	}
	hint := ""
	if lines := strings.Split(text, "\n"); parse.Position.Line >= 1 && parse.Position.Line <= len(lines) {
		hint = syntaxHint(lines[parse.Position.Line-1], parse.Message)
	}
	return fmt.Errorf("%s:%d: %s%s", name, parse.Position.Line, strings.TrimSuffix(parse.Message, "."), hint)
}

var (
	inQuotes     = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*`)
	decimalComma = regexp.MustCompile(`=\s*[-+]?\d+,\d`)
	foreignName  = regexp.MustCompile(`^[^=]*[^\x00-\x7F\PL]`)
	oddBlank     = regexp.MustCompile(`[^ \PZ]`)
)

// syntaxHint names the usual causes of a line that is not TOML.
func syntaxHint(line, message string) string {
	switch bare := inQuotes.ReplaceAllString(line, ""); {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; use straight quotes (")`
	case strings.Contains(message, "escape"):
		return `; put a Windows path in single quotes, as in 'C:\lab\data'`
	case strings.Contains(message, "already been defined"):
		return "; remove one of the two, or give it another name"
	case oddBlank.MatchString(bare):
		return "; the line has a no-break space, as pasted text often does; type its blanks again"
	case foreignName.MatchString(bare):
		return `; put a name with letters beyond A to Z in quotes, as in [rigs."prüfstand"]`
	case decimalComma.MatchString(bare):
		return "; write a number with a decimal point and no thousands mark, as in 0.5"
	case strings.Contains(line, "=") && strings.Contains(message, "expected"):
		return `; text, and a number with a unit, go in quotes, as in "25.4 mm"`
	}
	return ""
}

// errorAt makes an error that names the line of a key, or of the nearest table
// above it that the file has.
func (d *document) errorAt(path []string, format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	for n := len(path); n > 0; n-- {
		if line, ok := d.lines[strings.Join(path[:n], pathMark)]; ok {
			return fmt.Errorf("%s:%d: %s", d.name, line, message)
		}
	}
	return fmt.Errorf("%s: %s", d.name, message)
}

// err returns all that was found wrong, a line each, or nil.
func (d *document) err() error {
	const most = 20
	all := append(append([]error{}, d.unknown...), d.errs...)
	if len(all) > most {
		all = append(all[:most], fmt.Errorf("%s: and %d more errors", d.name, len(all)-most))
	}
	return errors.Join(all...)
}
