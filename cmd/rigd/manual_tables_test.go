package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var updateManual = flag.Bool("update-manual", false, "write the manual's generated tables")

// generatedPart matches a part of the manual that the code writes.
var generatedPart = regexp.MustCompile(`(?s)<!-- generated: (.+?) -->\n.*?<!-- end -->`)

// manualTables returns each generated part by its name.
func manualTables(t *testing.T) map[string]string {
	tables := map[string]string{}
	addKindTables(tables)
	addMethodTables(t, tables)
	addKeyTables(t, tables)
	return tables
}

func TestTheManualsTablesAreCurrent(t *testing.T) {
	tables := manualTables(t)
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

// describedTable writes a table that has a row for each of the code's names. It fails
// the test if a name has no row, or a row has an unknown name. The first cell of each
// row holds its names, with spaces between them.
func describedTable(t *testing.T, what string, names []string, rows ...[]string) string {
	t.Helper()
	var described []string
	for _, row := range rows[1:] {
		described = append(described, strings.Fields(row[0])...)
		row[0] = codeList(strings.Fields(row[0])...)
	}
	for _, name := range names {
		if !slices.Contains(described, name) {
			t.Errorf("%s: the code has %q; give it a row", what, name)
		}
	}
	for _, name := range described {
		if !slices.Contains(names, name) {
			t.Errorf("%s: the code has no %q; remove its row", what, name)
		}
	}
	return markdownTable(rows...)
}
