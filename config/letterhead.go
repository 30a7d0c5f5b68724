package config

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
)

// A Letterhead is the table [lab]: who issues the reports.
type Letterhead struct {
	Name, Address string
	// Logo is the path of a picture, or "".
	Logo string
}

func readLetterhead(t *table) Letterhead {
	defer t.done()
	return Letterhead{t.text("name", ""), t.text("address", ""), t.file("logo", "")}
}

// ReadLogo returns the picture and its media type, or nothing if there is no logo.
// It is not read with the lab file, since a lost picture must not stop the recording.
func (h Letterhead) ReadLogo() (picture []byte, mediaType string, err error) {
	const largest = 1 << 20 // every issued report keeps a copy
	if h.Logo == "" {
		return nil, "", nil
	}
	f, err := os.Open(h.Logo)
	if err == nil {
		defer f.Close()
		picture, err = io.ReadAll(io.LimitReader(f, largest+1))
	}
	switch mediaType = http.DetectContentType(picture); {
	case err != nil:
		return nil, "", fmt.Errorf("the logo of [lab] cannot be read: %w", err)
	case len(picture) > largest:
		return nil, "", fmt.Errorf("the logo %s is larger than %d MB; save a smaller one", h.Logo, largest>>20)
	case mediaType == "image/png" || mediaType == "image/jpeg":
		return picture, mediaType, nil
	case bytes.Contains(picture, []byte("<svg")):
		return picture, "image/svg+xml", nil
	}
	return nil, "", fmt.Errorf("the logo %s must be a PNG, JPEG or SVG picture", h.Logo)
}
