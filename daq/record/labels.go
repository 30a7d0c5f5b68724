package record

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Labels say what a specimen is and who tested it. All are free text.
type Labels struct {
	Series    string `json:"series"`
	Name      string `json:"name,omitempty"` // of the specimen
	Batch     string `json:"batch,omitempty"`
	Condition string `json:"condition,omitempty"`
	Operator  string `json:"operator,omitempty"`
}

// Check says what is wrong with labels: a series is needed, and each label is
// one line of at most 200 characters.
func (l Labels) Check() error {
	const longest = 200
	if strings.TrimSpace(l.Series) == "" {
		return errors.New("the series needs a name, such as \"vectran-warp\"")
	}
	if l.Series != strings.TrimSpace(l.Series) {
		return fmt.Errorf("the series %q starts or ends with a space, which would make it a second series; remove it", l.Series)
	}
	for _, label := range [][2]string{
		{"series", l.Series}, {"specimen name", l.Name}, {"batch", l.Batch}, {"condition", l.Condition}, {"operator", l.Operator},
	} {
		switch text := label[1]; {
		case utf8.RuneCountInString(text) > longest:
			return fmt.Errorf("the %s is longer than %d characters; shorten it", label[0], longest)
		case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
			return fmt.Errorf("the %s %q must be one line of UTF-8 text", label[0], text)
		}
	}
	return nil
}
