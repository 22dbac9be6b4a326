package csvtable

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestColumnsOfFormat2(t *testing.T) {
	for _, c := range []struct {
		cells, declared string
		options         Options
		want, note      string
	}{
		{cells: "2.5|-3.5|(1)", want: "signed-decimal/7: 2.5 -3.5 -1"},
		{cells: "-128|127", want: "signed/8: -128 127"},
		{cells: "-9223372036854775808|1", want: "signed/64: -9223372036854775808 1"},
		{cells: "1||NA|3", want: "unsigned/2: 1   3", note: `an empty cell or "NA" is read as missing, in 2`},
		{cells: "**|**|**|9.5", want: "decimal/7: ** ** ** 9.5", note: `"**" is read as missing`},
		{cells: "withheld|withheld|withheld|2024-01-31", want: "date/20: withheld withheld withheld 2024-01-31", note: "--type a=category"},
		{cells: "unknown|7", want: "unsigned/3: unknown 7", note: "missing"},
		{cells: "yes|n/a|no", want: "boolean/1: true n/a false", note: "missing"},
		{cells: "x|NA|", want: "category/1: x NA ", note: "--null 'NA'"},
		{cells: "5|-999", options: Options{Nulls: []string{"-999"}}, want: "unsigned/3: 5 -999", note: "missing"},
		{cells: "June|May", want: "category/4: June May", note: "from January to December"},
		{cells: "Sun|Thur", want: "category/3: Sun Thur", note: "from Mon to Sun"},
		{cells: "00601|10001", want: "unsigned/14: 601 10001", note: "leading zeros"},
		{cells: "M|<=S", declared: "category:<=S,M,L", want: "category/2: M <=S"},
		{cells: "1|2", declared: "optional:int:8", want: "signed/8: 1 2"},
		{cells: "-1.26|2", declared: "decimal:1", want: "signed-decimal/6: -1.3 2", note: "rounded"},
		{cells: "1969-12-31|1/13/1970 5:30 pm|1970-01-01T00:00:01.9+01", declared: "timestamp",
			want: "timestamp/22: 1969-12-31 00:00:00 1970-01-13 17:30:00 1969-12-31 23:00:01", note: "UTC"},
		{cells: "4|Life|2", want: "the column's type is unsigned, which --type a=category changes"},
		{cells: "4|Inf|2", want: `"Inf" is not a number`},
		{cells: "1|-1", declared: "uint", want: "is negative"},
		{cells: "1|", options: Options{Strict: true}, want: "the cell is empty"},
		{cells: "9223372036854775808|", want: "does not fit 63 bits"},
		{cells: "9223372036854775808|-1", want: "does not fit 64 bits"},
		{cells: "128", declared: "int:8", want: "needs 9 bits"},
		{cells: "XL", declared: "category:S,M", want: "not among the categories"},
		{cells: "S", declared: "category:S,S", want: "different names"},
		{cells: "2024-01-01 25:00", declared: "timestamp", want: "no valid time of day"},
		{cells: "1", declared: "int", options: Options{Format: 1}, want: "needs dataset format 2"},
	} {
		selection := Selection{Columns: []string{"a"}}
		if c.declared != "" {
			selection.Types = []string{"a=" + c.declared}
		}
		if c.options.HeaderRow = 1; c.options.Format == 0 {
			c.options.Format = 2
		}
		got, notes, err := describe("n,a\n1,"+strings.ReplaceAll(c.cells, "|", "\n1,"), c.options, selection)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && (got != "a "+c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "") {
			t.Errorf("%s: %q, notes %q, error %v; want %q", c.cells, got, notes, err, c.want)
		}
	}
}

func TestARowOfUnitsIsPointedOut(t *testing.T) {
	if _, notes, err := describe("a,b\n,-\nx,1\n", Options{Format: 2}, Selection{}); !strings.Contains(notes, "row 2 has no values") {
		t.Errorf("notes %q, error %v", notes, err)
	}
}

func TestCategoriesTakeTheirOwnOrder(t *testing.T) {
	sheet, err := Open(Bytes([]byte("a,b,c\nSat,10,b\nTues,9,a\n")), Options{})
	if err != nil {
		t.Fatal(err)
	}
	survey, err := sheet.Survey([]string{"b=category"})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"[Mon Tues Wed Thu Fri Sat Sun] true", "[9 10] true", "[a b] false"} {
		if got := fmt.Sprint(survey.Schema[i].Categories, survey.Schema[i].Ordered); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func gzipped(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

// workbook has an empty sheet, and then a table whose formats hide digits.
func workbook(t testing.TB) string {
	t.Helper()
	book, short := excelize.NewFile(), `d\ mmm`
	_, err := book.NewSheet("Sales")
	err = errors.Join(err,
		book.SetSheetRow("Sales", "A1", &[]string{"day", "price", "share", "paid", "note"}),
		book.SetSheetRow("Sales", "A2", &[]any{time.Date(2024, 2, 1, 17, 30, 0, 0, time.UTC), -1234.567, 0.455, true, "a,\nb"}),
		book.SetSheetRow("Sales", "A3", &[]any{time.Date(1925, 3, 4, 0, 0, 0, 0, time.UTC), 0.1, 0.07, false}))
	for column, style := range map[string]excelize.Style{"A": {CustomNumFmt: &short}, "B": {NumFmt: 3}, "C": {NumFmt: 9}} {
		id, styleErr := book.NewStyle(&style)
		err = errors.Join(err, styleErr, book.SetCellStyle("Sales", column+"2", column+"3", id))
	}
	var file bytes.Buffer
	if err := errors.Join(err, book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestWorkbooksGiveValuesAndNotTheirDisplay(t *testing.T) {
	const want = "day timestamp/32: 2024-02-01 17:30:00 1925-03-04 00:00:00; price signed-decimal/22: -1234.567 0.1; " +
		"share decimal/9: 45.5 7; paid boolean/1: true false; note category/1: a, b "
	got, notes, err := describe(workbook(t), Options{Format: 2}, Selection{Types: []string{"day=timestamp"}})
	if got != want || err != nil || !strings.Contains(notes, `the sheet "Sales" is read`) {
		t.Errorf("%q, notes %q, error %v", got, notes, err)
	}
	if _, _, err := describe(workbook(t), Options{Sheet: "Costs"}, Selection{}); err == nil || !strings.Contains(err.Error(), "Sheet1, Sales") {
		t.Errorf("an unknown sheet: %v", err)
	}
}

func TestAWorkbookNeedsNoStyles(t *testing.T) {
	full := workbook(t)
	parts, err := zip.NewReader(strings.NewReader(full), int64(len(full)))
	if err != nil {
		t.Fatal(err)
	}
	var bare strings.Builder
	w := zip.NewWriter(&bare)
	for _, part := range parts.File {
		if part.Name != "xl/styles.xml" {
			err = errors.Join(err, w.Copy(part))
		}
	}
	err = errors.Join(err, w.Close())
	if got, _, failure := describe(bare.String(), Options{Format: 2}, Selection{Columns: []string{"share"}}); got != "share decimal/9: 0.455 0.07" {
		t.Errorf("%q, %v, %v", got, failure, err)
	}
}

func TestPackedFilesAreLimitedAndChecked(t *testing.T) {
	packed := gzipped("a\n" + strings.Repeat("1\n", 1<<20))
	file, err := gunzip(Bytes([]byte(packed)), 1<<20)()
	if err == nil {
		_, err = io.ReadAll(file)
	}
	if err == nil || !strings.Contains(err.Error(), "more than 1 MiB") {
		t.Errorf("over the limit: %v", err)
	}
	if _, _, err := describe(packed[:len(packed)/2], Options{}, Selection{}); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("half a file: %v", err)
	}
	sparse := excelize.NewFile()
	if err := errors.Join(sparse.SetCellInt("Sheet1", "XFD99", 1), sparse.SetSheetCol("Sheet1", "A1", new(make([]int, 98)))); err != nil {
		t.Fatal(err)
	}
	if _, err := sheetAsCSV(sparse, "Sheet1", 1<<20); err == nil {
		t.Error("a sheet of 1,622,016 cells fits 1 MiB")
	}
}
