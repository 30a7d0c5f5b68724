package config

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

// A method is copied into each of its runs, so one that is accepted must be fit to store.
func FuzzMethodsUnitsAndUsers(f *testing.F) {
	f.Add("[methods.a]\nbased_on = 'iso1421-strip'\nspecimen = { width = '2 in' }\nspeed = '100 mm/min'\nspeed_tolerance = '10 %'\n" +
		"specimens = 5\nguard_band = '1 %'\nlimits.strength = { min = '300 N/mm', max = '1e3 kN/m', of = 'mean' }\n" +
		"rounding.strength = { step = '5 N/mm' }\nrounding.energy = { digits = 3 }\nfields.roll = { required = true, choices = ['a'] }\n")
	f.Add("[methods.a]\ntest = 'tear'\nrules.evaluation = 'median'\nrange = { min = '15 %' }\nunits.force = 'daN'\n[methods.b]\nbased_on = 'a'\n")
	f.Add("[methods.a]\nlimits.peak_force = { min = '1e308 kN' }\nspecimen.width = '1e308 km'\n")
	f.Add("[units]\nsystem = 'us'\nstrength = 'N/5cm'\n[users.ann]\nrole = 'viewer'\ntoken_env = 'A'\n[lab]\nname = 'a'\nlogo = 'a.png'\n")
	f.Fuzz(func(t *testing.T, text string) {
		lab, err := ParseLab("lab.toml", []byte(text))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "lab.toml") {
				t.Fatalf("an error without its place: %v", err)
			}
			return
		}
		for _, m := range lab.Methods {
			if _, err := json.Marshal(m); err != nil {
				t.Errorf("the method %q cannot be stored: %v", m.Name, err)
			}
		}
		for _, u := range lab.Users {
			if !u.Token.IsSet() || u.Role != RoleViewer && u.Role != RoleTechnician && u.Role != RoleEngineer {
				t.Errorf("accepted %+v", u)
			}
		}
	})
}

// An edit that is not refused has its effect. The editor itself refuses one that has any other.
func FuzzEdit(f *testing.F) {
	f.Add(smallLab, "rigs.tensile.specimen.width", "1 in")
	f.Add("[a]\ns = { w = 1, h.x = [2] } # c\nx = '''\n[b]'''\n[[w]]\nk = 1\n", "a.s.h", "\"\n")
	f.Add("a.b.x = 1\n\"ü\" = {}\n", "ü.y", "")
	f.Fuzz(func(t *testing.T, text, keys, value string) {
		path := strings.Split(strings.ToValidUTF8(keys, ""), ".")
		value = strings.ToValidUTF8(value, "")
		if _, err := parseDocument("lab.toml", []byte(text)); err != nil {
			return
		}
		text, _ = decodeText([]byte(text))
		var before map[string]any
		if _, err := toml.Decode(text, &before); err != nil {
			t.Fatal(err)
		}
		set, removed := Editor{text: text}, Editor{text: text}
		set.Set(ValueText(value), path...)
		if got := set.Value(path...); set.err == nil && !reflect.DeepEqual(got, value) {
			t.Errorf("%q is %#v in %q", path, got, set.text)
		}
		removed.Remove(path...)
		if got := removed.Value(path...); removed.err == nil && got != nil {
			t.Errorf("%q is still %#v in %q", path, got, removed.text)
		}
	})
}
