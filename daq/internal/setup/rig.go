package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rigd/config"
	"rigd/daq/procedure"
	"rigd/daq/record"
)

// A Rig is a rig as its form has it. Quantities are texts with their unit, as in the lab file.
type Rig struct {
	Name     string            `json:"name"`
	Test     string            `json:"test"`
	Method   string            `json:"method,omitempty"`
	Specimen map[string]string `json:"specimen"`
	Channels []Channel         `json:"channels"`
}

// A Channel is one of a rig's channels.
type Channel struct {
	Name string `json:"name"`
	// From is a field, as in "device-1.load", or "manual".
	From     string `json:"from"`
	Capacity string `json:"capacity,omitempty"`
	// Unit is that of the field's readings, or "counts" where they have none, which needs a
	// Reference. Empty keeps the conversion that the lab file has for this field.
	Unit string `json:"unit,omitempty"`
	// Reversed says that the reading falls as the load rises.
	Reversed  bool       `json:"reversed,omitempty"`
	Reference *Reference `json:"reference,omitempty"`
}

// asWritten returns a rig with the file's own texts, so that a form which is left alone changes nothing.
func asWritten(e *config.Editor, c config.Rig) Rig {
	text := func(path ...string) string {
		if v := e.Value(slices.Concat([]string{"rigs", c.Name}, path)...); v != nil {
			return fmt.Sprint(v)
		}
		return ""
	}
	r := Rig{Name: c.Name, Test: c.Test, Method: c.Method, Specimen: map[string]string{}}
	for key := range c.Specimen {
		r.Specimen[key] = text("specimen", key)
	}
	for _, channel := range c.Channels {
		r.Channels = append(r.Channels, Channel{Name: channel.Name, From: text("channels", channel.Name, "from"), Capacity: text("channels", channel.Name, "capacity")})
	}
	return r
}

func (r Rig) channel(name string) (Channel, bool) {
	i := slices.IndexFunc(r.Channels, func(c Channel) bool { return c.Name == name })
	if i < 0 {
		return Channel{}, false
	}
	return r.Channels[i], true
}

// commented puts a comment at the end of a line, so that it goes when the line does.
func commented(line, comment string) string { return fmt.Sprintf("%-30s  # %s", line, comment) }

// A pair is a key and its value as TOML. An empty value stands for no such key.
type pair struct{ key, value string }

func textPair(key, text string) pair {
	if text = strings.TrimSpace(text); text == "" {
		return pair{key, ""}
	}
	return pair{key, config.ValueText(text)}
}

func inline(pairs []pair) string {
	var parts []string
	for _, p := range pairs {
		if p.value != "" {
			parts = append(parts, config.KeyText(p.key)+" = "+p.value)
		}
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}

// specimenPairs has the keys in the order of the kind of test.
func (r Rig) specimenPairs(kind procedure.Kind) (pairs []pair) {
	place := func(key string) int {
		return slices.IndexFunc(kind.Specimen, func(s procedure.Setting) bool { return s.Name == key })
	}
	for _, key := range slices.SortedFunc(maps.Keys(r.Specimen), func(a, b string) int { return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(a, b)) }) {
		if p := textPair(key, r.Specimen[key]); p.value != "" {
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// pairs returns the keys that a channel sets. sameSource says that the file has it with this field already.
func (c Channel) pairs(sameSource bool) ([]pair, error) {
	unit, scale, offset := textPair("unit", c.Unit), pair{key: "scale"}, pair{key: "offset"}
	switch {
	case c.From == record.Manual:
		unit.value = ""
	case c.isCalibrated():
		line, err := c.line()
		if err != nil {
			return nil, err
		}
		unit, scale.value, offset.value = textPair("unit", line.unit), config.ValueText(line.scale), config.ValueText(line.offset)
	case c.Unit == counts:
		return nil, invalid("%s comes in raw counts, so it needs a known reference", c.Name)
	case c.Unit == "" && sameSource:
		return []pair{textPair("capacity", c.Capacity)}, nil
	case c.Unit == "":
		return nil, invalid("choose the unit in which %s comes", c.Name)
	case c.Reversed:
		scale.value = "-1"
	}
	return []pair{textPair("from", c.From), unit, scale, offset, textPair("capacity", c.Capacity)}, nil
}

// add writes a new rig at the end of the file.
func (r Rig) add(e *config.Editor, kind procedure.Kind) error {
	lines := []string{"[" + config.KeyText("rigs", r.Name) + "]", commented("test = "+config.ValueText(r.Test), kind.Help)}
	if r.Method != "" {
		lines = append(lines, commented("method = "+config.ValueText(r.Method), `"rigd methods" lists the others`))
	}
	if pairs := r.specimenPairs(kind); len(pairs) > 0 {
		lines = append(lines, commented("specimen = "+inline(pairs), "unless others are given at the bench"))
	}
	lines = append(lines, "", commented("["+config.KeyText("rigs", r.Name, "channels")+"]", "value = (raw - offset) * scale, unless it is calibrated"))
	for _, c := range r.Channels {
		pairs, err := c.pairs(false)
		if err != nil {
			return err
		}
		lines = append(lines, config.KeyText(c.Name)+" = "+inline(pairs))
	}
	e.Append(strings.Join(lines, "\n"), "rigs", r.Name)
	return nil
}

// change sets only the keys of a rig that differ from those in the file.
func (r Rig) change(e *config.Editor, kind procedure.Kind, was config.Rig) error {
	before := asWritten(e, was)
	at := func(path ...string) []string { return slices.Concat([]string{"rigs", r.Name}, path) }
	set := func(table []string, pairs ...pair) {
		for _, p := range pairs {
			path := slices.Concat(table, []string{p.key})
			if now, isText := e.Value(path...).(string); p.value == "" {
				e.Remove(path...)
			} else if !isText || config.ValueText(now) != p.value {
				e.Set(p.value, path...)
			}
		}
	}
	if r.Test != was.Test || r.Method != was.Method { // the earlier method may have given the test
		set(at(), textPair("test", r.Test), textPair("method", r.Method))
		for _, key := range slices.Concat(slices.Collect(maps.Keys(was.Rules)), slices.Collect(maps.Keys(was.Choices))) {
			if !slices.ContainsFunc(kind.Rules, func(s procedure.Setting) bool { return s.Name == key }) &&
				!slices.ContainsFunc(kind.Choices, func(c procedure.Choice) bool { return c.Name == key }) {
				e.Remove(at("rules", key)...)
			}
		}
	}
	for key := range before.Specimen {
		if strings.TrimSpace(r.Specimen[key]) == "" {
			e.Remove(at("specimen", key)...)
		}
	}
	set(at("specimen"), slices.DeleteFunc(r.specimenPairs(kind), func(p pair) bool { return r.Specimen[p.key] == before.Specimen[p.key] })...)
	for _, c := range r.Channels {
		old, known := before.channel(c.Name)
		pairs, err := c.pairs(old.From == c.From)
		switch {
		case err != nil:
			return err
		case known:
			set(at("channels", c.Name), pairs...)
		default:
			e.Set(inline(pairs), at("channels", c.Name)...)
		}
	}
	for _, c := range before.Channels {
		if _, kept := r.channel(c.Name); !kept {
			e.Remove(at("channels", c.Name)...)
		}
	}
	return nil
}
