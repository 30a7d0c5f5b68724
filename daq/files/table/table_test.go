package table

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/htmlindex"
)

func numbers(text string, o Options, column string) (*Column, Numbers, error) {
	t, err := Read("f.csv", strings.NewReader(text), o)
	if err != nil {
		return nil, Numbers{}, err
	}
	c, err := t.Column(column)
	if err != nil {
		return nil, Numbers{}, err
	}
	n, err := c.Numbers()
	n.Warnings = append(n.Warnings, t.Warnings...)
	return c, n, err
}

func encode(t *testing.T, name, text string) string {
	t.Helper()
	enc, err := htmlindex.Get(name)
	if err != nil {
		t.Fatal(err)
	}
	out, err := enc.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestResavingsGiveTheSameColumn(t *testing.T) {
	const clean = "specimen,warp (N/mm)\n1,387.03\n2,1418.203\n3,397\n"
	for name, text := range map[string]string{
		"clean":           clean,
		"byte-order mark": "\ufeff" + clean,
		"UTF-16":          encode(t, "utf-16le", "\ufeff"+clean),
		"bare UTF-16":     encode(t, "utf-16be", clean),
		"capitals":        strings.ToUpper(clean),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"CR CR LF":        strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"Ctrl-Z":          clean + "\x1a",
		"fence":           "```csv\n" + clean + "```\n",
		"title":           "Vectran, lot 7\n\n" + clean,
		"padded title":    "Vectran,\n,\n" + clean + ",\n,\n",
		"comments":        "# width: 25.4\n" + clean,
		"sep line":        "sep=|\n" + strings.ReplaceAll(clean, ",", "|"),
		"German":          "specimen;warp [N/mm]\n1;387,03\n2;1.418,203\n3;397\n",
		"French":          "specimen\twarp / N/mm\n1\t387,03\n2\t1\u202f418,203\n3\t397\n",
		"Swiss":           "specimen;warp in N/mm\n1;387.03\n2;1'418.203\n3;397\n",
		"Russian unit":    encode(t, "windows-1251", "образец;warp, Н/мм\n1;387,03\n2;1418,203\n3;397\n"),
		"thousands":       "specimen,warp_N_per_mm\n1,387.03\n2,\"1,418.203\"\n3,397\n",
		"quoted commas":   "specimen,warp (N/mm)\n1,\"387,03\"\n2,\"1418,203\"\n3,397\n",
		"row of units":    "specimen,warp\n,N/mm\n1,387.03\n\n2,1418.203\n3,3.97e2",
		"groups":          "Id,Results,\nspecimen,warp,note\n-,(N/mm),\n1,387.03\n2,1418.203,ok\n3,397\n",
		"two-line name":   "specimen,\"warp\n(N/mm)\"\n1,387.03\n2,1418.203\n3,397\n",
		"full width":      "specimen,warp（N/mm）\n1,３８７．０３\n2,1418.203\n3,397\n",
		"spaces":          "specimen warp (N/mm)\n 1   387.03\n 2  1418.203\n 3   397\n",
		"one column":      "warp (N/mm)\n387,03\n1418,203\n397\n",
		"unit in cells":   "specimen,warp\nA,387.03 N/mm\nB,1418.203 N/mm\nC,397 N/mm\n",
		"ditto marks":     "lot,specimen,warp (N/mm)\nA,1,387.03\n\",2,1418.203\n\",3,397\n",
	} {
		c, got, err := numbers(text, Options{}, "Warp")
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !slices.Equal(got.Values, []float64{387.03, 1418.203, 397}) || c.Unit != "N/mm" || len(got.Warnings) > 0 {
			t.Errorf("%s: got %v in %q", name, got, c.Unit)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		text, column string
		options      Options
		want         []float64
		warning      string
	}{
		{text: "5", column: "1", want: []float64{5}},
		{text: "1.5\n2.5\n", column: "1", want: []float64{1.5, 2.5}},
		{text: "1,05\n2,5\n", column: "1", want: []float64{1.05, 2.5}},
		{text: "A,1.5\nB,2.5\n", column: "2", want: []float64{1.5, 2.5}},
		{text: "Title\n1,1.5\n2,2.5\n", column: "2", want: []float64{1.5, 2.5}},
		{text: "n,x\n1,363\n2,361\n", column: "x", want: []float64{363, 361}},
		{text: "n;x\n1;363,493\n2;361,682\n", column: "x", want: []float64{363.493, 361.682}},
		{text: "n;x\n1;363.493\n2;361.682\n", column: "x", want: []float64{363.493, 361.682}},
		{text: "Max load (N) Strength (MPa)\n3.5 7.1\n3.6 7.2\n", column: "max load", want: []float64{3.5, 3.6}},
		{text: "n;x\n1;3,5;9\n2;3,6;8\n", column: "x", want: []float64{3.5, 3.6}},
		{text: "specimen,20,40\n1,5,6\n2,7,8\n", column: "40", want: []float64{6, 8}},
		{text: "dry,,wet,\nn,mu,n,mu\n1,0.5,1,0.4\n", column: "wet mu", want: []float64{0.4}, warning: ""},
		{text: "a,b\n1,2\n3\n5,6\n7,\n", column: "b", want: []float64{2, 6}, warning: "empty on lines 3, 5"},
		{text: "n,x\n1,2\n2,4\n3,6\nMean,4\nStd. dev.,2\n", column: "x", want: []float64{2, 4, 6}, warning: "left out lines 5, 6"},
		{text: "n,x\n1,2\n2,4\n\nTested in May\n", column: "x", want: []float64{2, 4}, warning: "left out line 5"},
		{text: "Operator,Kim\nWidth,25.4\n\nn,x\nA,2\nB,4\n", column: "x", want: []float64{2, 4}, warning: "line 2 stood above"},
		{text: "Width:,25.4\nn,x\nA,2\nB,4\n", column: "x", want: []float64{2, 4}, warning: "line 1 stood above"},
		{text: "a;b\n0,5;1.234\n0,6;1.301\n", column: "b", want: []float64{1234, 1301}, warning: "parting thousands"},
		{text: "x\ty\n1\t1,234\n2\t1,301\n", column: "y", options: Options{Decimal: "point"}, want: []float64{1234, 1301}, warning: "thousands"},
		{text: "1,5\n2,6\n", column: "1", options: Options{Decimal: ","}, want: []float64{1.5, 2.6}},
		{text: "1,5\n2,6\n", column: "2", options: Options{Separator: "comma"}, want: []float64{5, 6}},
		{text: "10,20.5\n1,2.5\n", column: "20.5", options: Options{HeaderLine: 1}, want: []float64{2.5}},
	} {
		_, got, err := numbers(c.text, c.options, c.column)
		warnings := strings.Join(got.Warnings, "\n")
		if err != nil || !slices.Equal(got.Values, c.want) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: got %v, %v; want %v and the warning %q", c.text, got, err, c.want, c.warning)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ text, column, want string }{
		{"", "1", "f.csv is empty"},
		{"a,b\n", "1", "has no row with a number"},
		{"a,b\n1,2.5\n2,n/a\n", "b", `f.csv:3: column "b": "n/a" is not a number`},
		{"x\nNaN\n2.5\n", "x", `f.csv:2: column "x": "NaN" is not a number`},
		{"x\n1.5\nbroke\n2.5\n3.5\n", "x", `f.csv:3: column "x": "broke"`},
		{"1.5\n2.5\nbroke\n2.5\n3.5\n4.5\n", "1", `f.csv:3:`},
		{"4O3.2\n2.5\n", "1", `f.csv:1:`},
		{"n,x\nA,1.5\nB,broke\nC,2.5\nD,3.5\n", "x", `f.csv:3:`},
		{"n,x (N)\nA,broke\nB,2.5\n", "x", `f.csv:2:`},
		{"n,x\n1,1e999\n2,3\n", "x", `f.csv:2:`},
		{"n,x\n1,0x10\n2,3\n", "x", `f.csv:2:`},
		{"n;x\n1;2,5\n2;3.5\n3;4,5\n", "x", `f.csv:3: column "x": "3.5" does not fit the decimal comma`},
		{"n;x\n1;443,2\n2;444.122\n", "x", `f.csv:3: column "x": "444.122" has thousands marks`},
		{"n\tx\n1\t1,234\n2\t1,301\n", "x", `f.csv:2: "1,234" may be 1.234 or 1234`},
		{"n;x\n1;987\n2;1.034\n", "x", `f.csv:3: "1.034" may be 1.034 or 1034`},
		{"1,5\n2,6\n", "1", "may be one number or two"},
		{"n,x\n1,443,2\n2,444,1\n", "x", "f.csv:2: the row has 3 cells"},
		{"\"fill\"\t\"warp\"\n\"1\"\t4.5\t3.5\n\"2\"\t4.6\t3.6\n", "warp", "f.csv:1: the header has 2 names over 3 columns"},
		{"specimen warp\n1 1 3.5\n2 2 3.6\n", "warp", "f.csv:1: the header has 2 names over 3 columns"},
		{"Id Max load (N) Strength (MPa)\n1 3.5 7.1\n2 3.6 7.2\n", "load", "f.csv:1: spaces part the header into 4 names over 3"},
		{"n,warp\n1,2.5\n", "wrap", `did you mean "warp"`},
		{"x,x\n1.5,2.5\n", "x", "choose one by its number"},
		{"a,b\n1.5,\n", "b", "has no values"},
		{"a,b\n1,2\x003\n", "b", "line 2 holds binary data"},
		{"\xd0\xcf\x11\xe0", "1", "old Excel workbook"},
		{"PK\x03\x04", "1", "damaged or unfinished workbook"},
		{strings.Repeat("1", 2<<20), "1", "longer than the limit"},
		{strings.Repeat("1,", 20000), "1", "limit of 16384 columns"},
	} {
		if _, got, err := numbers(c.text, Options{}, c.column); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, %v; want the error %q", c.text, got, err, c.want)
		}
	}
}

func TestCodePages(t *testing.T) {
	for page, name := range map[string]string{
		"windows-1252": "Résistance à l'état sec", "windows-1251": "Прочность", "koi8-r": "Нагрузка", "windows-1250": "Siła",
		"shift_jis": "引張強さ", "gbk": "断裂强力", "big5": "抗拉強度", "euc-kr": "인장 강도",
	} {
		if _, _, err := numbers(encode(t, page, "n;"+name+"\n1;2,5\n"), Options{}, name); err != nil {
			t.Errorf("%s: %v", page, err)
		}
	}
}

func TestMeasuredAndLabels(t *testing.T) {
	table, err := Read("f", strings.NewReader("Specimen no.,batch,mu_s,time_s,note\n7,1,0.5,3,\n\n9,2,0.6,4,wet\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, c := range table.Measured() {
		names = append(names, c.String())
	}
	if !slices.Equal(names, []string{"mu_s", "time (s)"}) || !slices.Equal(table.Lines, []int{2, 4}) || !slices.Equal(table.Columns[4].Cells, []string{"", "wet"}) {
		t.Errorf("got %q on lines %v", names, table.Lines)
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	put := func(sheet, cell string, row ...any) {
		if _, err := book.NewSheet(sheet); err != nil {
			t.Fatal(err)
		}
		if err := book.SetSheetRow(sheet, cell, &row); err != nil {
			t.Fatal(err)
		}
	}
	read := func(o Options, column string) (Numbers, error) {
		var buf bytes.Buffer
		if err := book.Write(&buf); err != nil {
			t.Fatal(err)
		}
		_, n, err := numbers(buf.String(), o, column)
		return n, err
	}
	put("Sheet1", "A1", "A cover sheet")
	put("Warp", "B2", "specimen", "strength (N/mm)")
	put("Warp", "B3", "a", 443.246)
	put("Warp", "B5", "b", "444,5") // typed as text
	if got, err := read(Options{}, "strength"); err != nil || !slices.Equal(got.Values, []float64{443.246, 444.5}) {
		t.Errorf("got %v, %v", got, err)
	}
	put("Fill", "A1", 1.5)
	put("Fill", "A2", "#DIV/0!")
	if _, err := read(Options{}, "1"); err == nil || !strings.Contains(err.Error(), `"Warp", "Fill"; choose one with --sheet`) {
		t.Errorf("got %v", err)
	}
	if _, err := read(Options{Sheet: "fill"}, "1"); err == nil || !strings.Contains(err.Error(), "f.csv[Fill]:2:") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a,b (N)\n1,2.5\n", "T\n\nx;y\nN;mm\n1,5;\"2\"\nMean;3", "1 2\r3 4", "\xff\xfe1\x00", "W:,1\nn,x\nA,2\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Read("f", strings.NewReader(text), Options{})
		if err != nil {
			return
		}
		table.Measured()
		for _, c := range table.Columns {
			n, _ := c.Numbers()
			if len(c.Cells) != len(table.Lines) || slices.ContainsFunc(n.Values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
				t.Fatalf("column %v: %v", c, n)
			}
		}
	})
}
