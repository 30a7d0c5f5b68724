package main

import (
	"strings"

	"rigd/analysis/units"
)

// parseSet reads the values of --set flags, such as width="25 mm".
func parseSet(pairs []string) (map[string]units.Quantity, error) {
	set := map[string]units.Quantity{}
	for _, pair := range pairs {
		key, text, ok := strings.Cut(pair, "=")
		if key = strings.TrimSpace(key); !ok || key == "" {
			return nil, usagef("--set %q must be a name and a value, as in --set width=\"25 mm\"", pair)
		}
		if _, twice := set[key]; twice {
			return nil, usagef("--set gives %s twice", key)
		}
		q, err := units.Parse(strings.Trim(text, `"' `))
		if err != nil {
			return nil, usagef("--set %s: %v", key, err)
		}
		set[key] = q
	}
	return set, nil
}
