package config

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// ErrEditedMeanwhile says that a lab file is no longer as an Editor read it.
var ErrEditedMeanwhile = errors.New("the lab file has been edited meanwhile, so nothing was saved")

const newLabText = `# A rigd lab file. Change it on the set-up page, or here and then run "rigd reload".
# Quantities carry units, SI or inch-pound: "25.4 mm", "1 in", "20 kN", "5000 lbf".
`

func readIfThere(path string) ([]byte, error) {
	data, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

// EditLab starts on the lab file at path, which need not exist yet.
func EditLab(path string) (*Editor, error) {
	data, err := readIfThere(path)
	if err == nil {
		_, err = parseDocument(path, data)
	}
	if err != nil {
		return nil, err
	}
	e := &Editor{path: path, read: data, text: newLabText}
	if data != nil {
		e.before, err = decodeText(data)
		e.text = e.before
	}
	return e, err
}

// Exists reports whether there was a file to read.
func (e *Editor) Exists() bool { return e.read != nil }

// Version tells the file as it was read from any other contents.
func (e *Editor) Version() string { return fmt.Sprintf("%.16x", sha256.Sum256(e.read)) }

// Texts returns the file as it was read, and with the changes.
func (e *Editor) Texts() (before, after string) { return e.before, e.text }

// Lab reads the text with the changes.
func (e *Editor) Lab() (*Lab, error) {
	if e.err != nil {
		return nil, e.err
	}
	return ParseLab(e.path, []byte(e.text))
}

// Save replaces the file in one step, if the new text is valid. It keeps the earlier file
// beside it, and returns that copy's path. The text is saved as UTF-8, with the file's own line ends.
func (e *Editor) Save(now time.Time) (earlier string, err error) {
	if _, err := e.Lab(); err != nil {
		return "", err
	}
	text, path, mode := e.text, e.path, fs.FileMode(0o644)
	if bytes.Contains(e.read, []byte("\r\n")) || bytes.Contains(e.read, []byte("\r\x00\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil {
		if mode = info.Mode().Perm(); mode&0o200 == 0 {
			return "", fmt.Errorf("%s is read-only: %w", e.path, fs.ErrPermission)
		}
	}
	stamped := path + now.Format(".20060102-150405")
	fresh, err := writeNew(stamped, ".new", []byte(text), mode)
	if err != nil {
		return "", err
	}
	defer os.Remove(fresh) //nolint:errcheck // it is gone if it has replaced the file
	if e.Exists() {
		if earlier, err = writeNew(stamped, ".bak", e.read, mode); err != nil {
			return "", err
		}
	}
	// This comes last, to leave an edit the least time in which it could be lost.
	current, err := readIfThere(path)
	if err == nil && !bytes.Equal(current, e.read) {
		err = ErrEditedMeanwhile
	}
	if err == nil {
		err = os.Rename(fresh, path)
	}
	if err != nil {
		_ = os.Remove(earlier) // the file itself is still there
		return "", err
	}
	return earlier, nil
}

// writeNew writes a file to the disk under a name that no other has, and returns that.
func writeNew(stem, suffix string, data []byte, mode fs.FileMode) (string, error) {
	for n, path := 2, stem+suffix; ; n, path = n+1, fmt.Sprint(stem, "-", n, suffix) {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return "", err
		}
		_ = f.Chmod(mode) // the umask may have narrowed it; some file systems have no modes
		_, err = f.Write(data)
		if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
			return "", errors.Join(err, os.Remove(path))
		}
		return path, nil
	}
}
