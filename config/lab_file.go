package config

import (
	"cmp"
	"errors"
	"io/fs"
	"reflect"
	"strings"
)

// OpenLab is LoadLab for a file that may not be written yet. Until it is, the defaults hold.
func OpenLab(path string) (*Lab, error) {
	data, err := readFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return parseLabFile(path, data)
}

func parseLabFile(path string, data []byte) (*Lab, error) {
	lab, err := ParseLab(path, data)
	if err == nil {
		lab.file = path
	}
	return lab, err
}

// File returns the path that LoadLab or OpenLab was given, and "" for any other lab.
func (l *Lab) File() string { return l.file }

// keyOfField has the fields of Lab that are not named as their key is.
var keyOfField = map[string]string{"Watches": "watch", "Letterhead": "lab"}

// ChangedKeys returns the top-level keys in which two labs differ, as they were read:
// a setting that a flag has replaced since is no difference.
func (l *Lab) ChangedKeys(other *Lab) (keys []string) {
	a, b := l.fields(), other.fields()
	for i := range a.NumField() {
		if f := a.Type().Field(i); f.IsExported() && !reflect.DeepEqual(a.Field(i).Interface(), b.Field(i).Interface()) {
			keys = append(keys, cmp.Or(keyOfField[f.Name], strings.ToLower(f.Name)))
		}
	}
	return keys
}

func (l *Lab) fields() reflect.Value {
	if l.asRead != nil {
		return reflect.ValueOf(*l.asRead)
	}
	return reflect.ValueOf(*l)
}
