package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rigd/daq/procedure"
)

// addKindTables adds the tables of kinds, shared rules and flags, and one table for each kind.
func addKindTables(tables map[string]string) {
	kinds := procedure.Kinds()
	overview := [][]string{{"Kind", "Needs", "Also reads", "Specimen keys", "Ends that count"}}
	shared := [][]string{{"Rule", "Default", "Meaning"}}
	flags := procedure.CommonFlags()
	for _, k := range kinds {
		var keys []string
		for _, s := range k.Specimen {
			keys = append(keys, codeList(s.Name)+map[bool]string{true: " (required)"}[s.Required])
		}
		overview = append(overview, []string{codeList(k.Name), codeList(k.Needs...), codeList(k.Uses...), strings.Join(keys, ", "), codeList(k.Counts...)})

		own := [][]string{{"Result or rule", "Unit or default", "Meaning"}}
		for _, r := range k.Results {
			own = append(own, []string{"**" + codeList(r.Name) + "**", r.Unit, r.Help})
		}
		for _, s := range k.Rules {
			if row, users := ruleRow(kinds, s); users == 1 {
				own = append(own, row)
			} else if !slices.ContainsFunc(shared, func(other []string) bool { return slices.Equal(other, row) }) {
				shared = append(shared, row)
			}
		}
		for _, c := range k.Choices {
			own = append(own, []string{codeList(c.Name), strings.ReplaceAll(codeList(c.Words...), ",", " or"), c.Help})
		}
		tables[k.Name] = markdownTable(own...)
		for _, f := range k.Flags {
			if !slices.ContainsFunc(flags, func(other procedure.Flag) bool { return other.Name == f.Name }) {
				flags = append(flags, f)
			}
		}
	}
	flagRows := [][]string{{"Flag", "Meaning"}}
	for _, f := range slices.SortedFunc(slices.Values(flags), func(a, b procedure.Flag) int { return cmp.Compare(a.Name, b.Name) }) {
		flagRows = append(flagRows, []string{codeList(f.Name), f.Words})
	}
	tables["kinds"], tables["rules"], tables["flags"] = markdownTable(overview...), markdownTable(shared...), markdownTable(flagRows...)
}

// ruleRow describes a rule with its default in every kind, and counts the kinds that have it.
func ruleRow(kinds []procedure.Kind, rule procedure.Setting) (row []string, users int) {
	var defaults []string
	for _, k := range kinds {
		i := slices.IndexFunc(k.Rules, func(s procedure.Setting) bool { return s.Name == rule.Name && s.Help == rule.Help })
		if i < 0 {
			continue
		}
		if text := defaultText(k.Rules[i]); users == 0 {
			defaults = []string{text}
		} else if text != defaults[0] {
			defaults = append(defaults, k.Name+" "+text)
		}
		users++
	}
	return []string{codeList(rule.Name), strings.Join(defaults, "; "), rule.Help}, users
}

func defaultText(s procedure.Setting) string {
	const hour = 3600
	switch {
	case s.Default == 0:
		return "none"
	case s.OfCapacity:
		return fmt.Sprint(s.Default, "% of capacity")
	case s.Unit == "%":
		return fmt.Sprint(s.Default, "%")
	case s.Unit == "s" && s.Default >= hour:
		return fmt.Sprint(s.Default/hour, " h")
	}
	return fmt.Sprint(s.Default, " ", s.Unit)
}
