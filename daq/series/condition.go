package series

import (
	"fmt"
	"slices"

	"rigd/analysis/spelling"
	"rigd/daq/record"
)

// InCondition returns a series' runs of one condition, or all if that is "".
// A condition that none of them has is an error.
func InCondition(all []record.Run, condition string) ([]record.Run, error) {
	var runs []record.Run
	var others []string
	for _, r := range all {
		if condition == "" || r.Condition == condition {
			runs = append(runs, r)
		} else if r.Condition != "" && !slices.Contains(others, r.Condition) {
			others = append(others, r.Condition)
		}
	}
	if len(runs) == 0 && len(all) > 0 {
		return nil, fmt.Errorf("series %s has no condition %q%s", all[0].Series, condition, spelling.Suggest(condition, others))
	}
	return runs, nil
}
