package table

import (
	"strings"
	"testing"
)

func TestStatisticsThatPassForSpecimensAreWarnedOf(t *testing.T) {
	const data = "specimen,R\n1,1012.4\n2,987.1\n3,1043.9\n4,961.2\n5,1005.5\n" // mean 1002.02, SD 30.66
	for foot, want := range map[string]string{
		",1002.02\n":                  "line 7 is the mean",
		"x̄,1002\ns,30.7\nν,3.06\n":   "line 7 is the mean",
		"Average,1002\nS.D.,30.7\n":   "left out lines 7, 8",
		"6,1002.4\n":                  "",
		"6,1002.0\n7,990.3\n8,1020\n": "",
	} {
		_, got, err := numbers(data+foot, Options{}, "R")
		if said := strings.Join(got.Warnings, "; "); err != nil || !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("%q: %v, %q", foot, err, said)
		}
	}
}
