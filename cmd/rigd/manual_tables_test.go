package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var updateManual = flag.Bool("update-manual", false, "write the manual's generated tables")

// generatedPart matches a part of the manual that the code writes.
var generatedPart = regexp.MustCompile(`(?s)<!-- generated: (.+?) -->\n.*?<!-- end -->`)

// manualTables returns each generated part by its name.
func manualTables() map[string]string {
	tables := map[string]string{}
	addKindTables(tables)
	return tables
}

func TestTheManualsTablesAreCurrent(t *testing.T) {
	tables := manualTables()
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range pages {
		old, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		current := generatedPart.ReplaceAllStringFunc(string(old), func(part string) string {
			name := generatedPart.FindStringSubmatch(part)[1]
			table, ok := tables[name]
			if !ok {
				t.Errorf("%s: there is no table %q, or it is in the manual twice", page, name)
			}
			delete(tables, name)
			return "<!-- generated: " + name + " -->\n" + table + "<!-- end -->"
		})
		if *updateManual {
			err = os.WriteFile(page, []byte(current), 0o644)
		} else if current != string(old) {
			t.Errorf("%s is stale; run: go test ./cmd/rigd -run ManualsTables -update-manual", page)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for name := range tables {
		t.Errorf("no page of the manual has the table %q", name)
	}
}

// markdownTable writes rows, of which the first is the head.
func markdownTable(rows ...[]string) string {
	var text strings.Builder
	for i, row := range rows {
		text.WriteString("|" + strings.Join(row, "|") + "|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String()
}

// codeList writes names as code, with commas.
func codeList[S ~string](names ...S) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = "`" + string(name) + "`"
	}
	return strings.Join(quoted, ", ")
}
