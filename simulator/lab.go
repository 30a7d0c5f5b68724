package simulator

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rigd/analysis/units"
)

// Lab returns the tables of a lab file that read this rig under the given name.
// Its instruments are called NAME-force and so on, so the tables of several rigs can be joined.
func (r *Rig) Lab(name string) string {
	var b, channels strings.Builder
	for _, in := range r.instruments {
		// Where devices share a port, each has one channel.
		table := func(i int) string { return name + "-" + in.channels[i].Name }
		for i, keys := range in.manual.Tables {
			fmt.Fprintf(&b, "[instruments.%s]\n%s\nport = %q\n", key(table(i)), keys[0], in.line.Name)
			for _, line := range keys[1:] {
				fmt.Fprintln(&b, line)
			}
			b.WriteString("simulated = true\n\n")
		}
		for i, c := range in.channels {
			source := in.manual.Sources[i]
			fmt.Fprintf(&channels, "%s = { from = %q", c.Name, table(source.Table)+"."+source.Field)
			if source.Unit != "" {
				fmt.Fprintf(&channels, ", unit = %q", source.Unit)
			}
			if source.Scale != 0 {
				fmt.Fprintf(&channels, ", scale = %s", number(source.Scale))
			}
			fmt.Fprintf(&channels, ", capacity = \"%s %s\" }\n", number(c.Capacity), c.Unit)
		}
	}

	fmt.Fprintf(&b, "[rigs.%s]\ntest = %q\n", key(name), r.like.Kind)
	if len(r.like.Setup) > 0 {
		fmt.Fprintf(&b, "specimen = { %s }\n", strings.Join(settings(r.like.Setup), ", "))
	}
	if len(r.rules) > 0 {
		fmt.Fprintf(&b, "\n[rigs.%s.rules]\n%s\n", key(name), strings.Join(settings(r.rules), "\n"))
	}
	fmt.Fprintf(&b, "\n[rigs.%s.channels]\n%s", key(name), &channels)
	return b.String()
}

func settings(quantities map[string]units.Quantity) []string {
	var out []string
	for _, name := range slices.Sorted(maps.Keys(quantities)) {
		q := quantities[name]
		out = append(out, fmt.Sprintf("%s = %q", key(name), strings.TrimSpace(number(q.Value)+" "+q.Unit)))
	}
	return out
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// key quotes a name where TOML needs it.
func key(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
