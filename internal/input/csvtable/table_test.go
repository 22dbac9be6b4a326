package csvtable

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// describe loads a file and writes each column as "name kind/width: cells".
func describe(file string, options Options, selection Selection) (text, notes string, err error) {
	options.Format = max(options.Format, 1)
	sheet, err := Open(Bytes([]byte(file)), options)
	if err != nil {
		return "", "", err
	}
	table, err := sheet.Load(selection)
	if err != nil {
		return "", "", err
	}
	if err := table.Schema.Validate(); err != nil {
		panic(err)
	}
	columns := make([]string, len(table.Schema))
	for i, c := range table.Schema {
		columns[i] = fmt.Sprintf("%s %s/%d:", c.Name, c.Kind, c.Width)
	}
	for batch, err := range table.Batches(2) {
		if err != nil {
			panic(err)
		}
		for i, cells := range batch {
			for _, cell := range cells {
				columns[i] += " " + table.Schema[i].Format(cell)
			}
		}
	}
	return strings.Join(columns, "; "), strings.Join(sheet.Notes(), "\n"), nil
}

func encoded(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

func TestOneTableSavedManyWays(t *testing.T) {
	const plain = "city,pay,since\nZürich,1234.5,2021-03-14\nOslo,7,1950-12-01\nOslo,20000,2020-02-29\n"
	const want = "city category/1: Zürich Oslo Oslo; pay decimal/18: 1234.5 7 20000; since date/20: 2021-03-14 1950-12-01 2020-02-29"
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	for _, c := range []struct{ name, file, note string }{
		{"plain", plain, ""},
		{"gzipped", gzipped(plain), ""},
		{"byte-order mark", "\ufeff" + plain, ""},
		{"UTF-16 with tabs", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t")), ""},
		{"UTF-16 unmarked", encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain), ""},
		{"UTF-32", encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain), ""},
		{"Windows-1252", encoded(charmap.Windows1252, plain), "Windows-1252"},
		{"decomposed accents", swap("ü", "u\u0308"), ""},
		{"CR", swap("\n", "\r"), ""},
		{"CRLF and blank rows", swap("\n", "\r\n \r\n,,\r\n"), ""},
		{"no last line end", strings.TrimSpace(plain), ""},
		{"quotes and spaces", `"` + strings.TrimSuffix(swap(",", `" , "`, "\n", "\"\n\""), `"`), ""},
		{"delimiter at line ends", swap("\n", ",\n"), ""},
		{"German", swap(",", ";", "1234.5", "1.234,50 €", "20000", "20.000", "2021-03-14", "14.03.2021"), ""},
		{"French", swap(",", ";", "1234.5", "1\u202f234,5", "2021-03-14", "14/03/2021", "1950-12-01", "01/12/1950"), ""},
		{"American", swap("1234.5", `"$1,234.50"`, "2021-03-14", "3/14/21", "1950-12-01", "12/1/50"), "1930 to 2029"},
		{"exponents and month names", swap("1234.5", "1.2345E+03", "2021-03-14", "14 Mar 2021", "1950-12-01", `"December 1, 1950"`), ""},
		{"timestamps", swap("2021-03-14", "2021-03-14T23:10:00Z"), "only the day"},
		{"sep line", "sep=|\n" + swap(",", "|"), ""},
		{"title", "Staff, by city\n\n" + plain, "row 3"},
		{"padded title", "Staff,,\n,,\n" + plain, "row 3"},
		{"export details", "Exported,2024-01-01,\nBy,payroll,\n\n" + plain, "row 4"},
		{"group names", "Place,Work,\n" + plain, "row 2"},
		{"totals", plain + "Total,21241.5,\n", "row 5"},
		{"joined files", swap("Oslo,7", "\ufeffcity,pay,since\nOslo,7"), "repeat"},
	} {
		for format := 1; format <= 2; format++ {
			got, notes, err := describe(c.file, Options{Format: format}, Selection{})
			if got != want || err != nil || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("%s in format %d: %q, notes %q, error %v", c.name, format, got, notes, err)
			}
		}
	}
}

func TestDoubtsAreNoted(t *testing.T) {
	for file, want := range map[string]string{
		"sex\nMale\nMALE.": `"MALE." and "Male" are different`,
		"a\n1\n\n2":        "may be empty cells",
		"1,2\n3,4":         "--no-header",
		"a,b\n\"1,234\",1": "thousands separator",
	} {
		if _, notes, err := describe(file, Options{}, Selection{}); err != nil || !strings.Contains(notes, want) {
			t.Errorf("%q: notes %q (%v), want %q", file, notes, err, want)
		}
	}
}

func TestTypesAndOptions(t *testing.T) {
	for _, c := range []struct {
		file      string
		options   Options
		selection Selection
		want      string
	}{
		{file: "a\n0\n18446744073709551615", want: "a unsigned/64: 0 18446744073709551615"},
		{file: "a\n12.0\n3.00", want: "a unsigned/4: 12 3"},
		{file: "a\n12,5\n3\n1,25", want: "a decimal/11: 12.5 3 1.25"},
		{file: "a,b\nTRUE,yes\nfalse,maybe", want: "a boolean/1: true false; b category/1: yes maybe"},
		{file: "a\n18-25\n65+\n?", want: "a category/2: 18-25 65+ ?"},
		{file: "a,b\n5\" disk,\"x\n\"\"y\"\"\"", want: "a category/1: 5\" disk; b category/1: x\n\"y\""},
		{file: "firm,2020,2021\nTotal,1,2\nShell,3,4", want: "firm category/1: Total Shell; 2020 unsigned/2: 1 3; 2021 unsigned/3: 2 4"},
		{file: ",a\n0,x\n1,y", want: "column1 unsigned/1: 0 1; a category/1: x y"},
		{file: "a,a\n1,2", want: "a unsigned/1: 1; a_2 unsigned/2: 2"},
		{file: "a,b\nx,1\nTotal,1", options: Options{KeepTotals: true}, want: "a category/1: x Total; b unsigned/1: 1 1"},
		{file: "1,2\n3,4", options: Options{NoHeader: true}, want: "column1 unsigned/2: 1 3; column2 unsigned/3: 2 4"},
		{file: "x\na\nb", options: Options{HeaderRow: 2}, want: "a category/1: b"},
		{file: "a b\n1 2", options: Options{Delimiter: "space"}, want: "a unsigned/1: 1; b unsigned/2: 2"},
		{file: "a;b\n1.234;1", options: Options{Decimal: ","}, want: "a unsigned/11: 1234; b unsigned/1: 1"},
		{file: "a;b\n1.234;0,5", want: "a unsigned/11: 1234; b decimal/3: 0.5"},
		{file: "a\n01/02/2024", options: Options{DateOrder: "dmy"}, want: "a date/20: 2024-02-01"},
		{file: encoded(japanese.ShiftJIS, "市\n東京"), options: Options{Encoding: "cp932"}, want: "市 category/1: 東京"},
		{file: " Net Pay ,b\n1,\xc3\xee\xf0\n2,", selection: Selection{Columns: []string{"net_pay"}}, want: "Net Pay unsigned/2: 1 2"},
		{file: "a\n1\n-2\nn/a\n4,x\n3", selection: Selection{SkipBad: true}, options: Options{Delimiter: ","}, want: "a unsigned/2: 1 3"},
		{file: "a,b,c,d\n7,0.305,01,Y", selection: Selection{Types: []string{"a=uint:32", "b=decimal:2:8", "c=category", "d=bool"}},
			want: "a unsigned/32: 7; b decimal/8: 0.31; c category/1: 01; d boolean/1: true"},
	} {
		if got, _, err := describe(c.file, c.options, c.selection); got != c.want || err != nil {
			t.Errorf("%q: %q (%v), want %q", c.file, got, err, c.want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	var many strings.Builder
	for i := range maxCategories + 2 {
		fmt.Fprintf(&many, "id%d\n", i)
	}
	types := func(types ...string) Selection { return Selection{Types: types} }
	for _, c := range []struct {
		file      string
		options   Options
		selection Selection
		want      string
	}{
		{file: "", want: "empty"},
		{file: "a,b\n", want: "no rows"},
		{file: "PK\x03\x04", want: "save the sheet as CSV"},
		{file: "a,b\n1,2\n\n3,", want: `row 4, column "b": the cell is empty`},
		{file: "a\n1\n(2)", want: `row 3, column "a": "(2)" is negative`},
		{file: "a\n1\n2\n3O", want: `row 4, column "a": "3O" is not a number`},
		{file: "a\n18446744073709551616", want: "does not fit 64 bits"},
		{file: "a\n0.30000000000000004\n5000", want: "decimal:PLACES"},
		{file: "a\n$1\n€2", want: "other cells are in $"},
		{file: "a;b\n1,234;1", want: "--decimal"},
		{file: "a;b\n1,5;1\n2,5;1\n3.5;1", want: "the column's decimal mark"},
		{file: "a\n01/02/2024", want: "--date-order"},
		{file: "a\n13/01/2024\n14/01/2024\n01/15/2024", want: "row 4"},
		{file: "a\n2024-01-01\n2023-02-29", want: "is not a date"},
		{file: "a,b\n1,2\n1,2,3\n4,5\n6,7", want: "row 3 has more cells"},
		{file: "a,b\n1,\"2\n3,4", want: "row 2: a quotation mark is never closed"},
		{file: "a,b\n1,\"x\n3,\"y\n", want: "row 2: a quotation mark is not closed"},
		{file: "a\n" + strings.Repeat("x", maxRecordBytes+1), want: "longer than"},
		{file: strings.Repeat("a,", maxColumns), want: "more than 16384 columns"},
		{file: "a\n" + strings.Repeat("x", maxCategoryBytes+1), want: "bytes of a category"},
		{file: many.String(), want: "too many for categories"},
		{file: encoded(charmap.Windows1251, "a\nМосква"), want: "--encoding"},
		{file: "salary\n1", selection: Selection{Columns: []string{"slary"}}, want: `did you mean "salary"`},
		{file: "a,a\n1,2", selection: Selection{Columns: []string{"a"}}, want: "both named"},
		{file: "a\n1", selection: Selection{Columns: []string{"a", "A"}}, want: "twice"},
		{file: "a\n-1", selection: Selection{SkipBad: true}, want: "no row can be read"},
		{file: "a\n256", selection: types("a=uint:8"), want: "needs 9 bits"},
		{file: "a\n1.5", selection: types("a=uint"), want: "more than 0 decimals"},
		{file: "a\nx\ny\nz", selection: types("a=category:1"), want: "too many for 1 bits"},
		{file: "a\n2", selection: types("a=bool"), want: "neither true nor false"},
		{file: "a\n1", selection: types("a=uint:65"), want: "--type"},
		{file: "a\n1", options: Options{Encoding: "morse"}, want: "--encoding"},
		{file: "a\n1", options: Options{HeaderRow: 9}, want: "--header-row"},
	} {
		if got, _, err := describe(c.file, c.options, c.selection); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: %q, error %v; want one naming %q", c.file, got, err, c.want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for cell, want := range map[string]string{
		"007": "7", ".5": "0.5", "-0.0": "0", "−1": "-1", "12-": "-12", "1'234.5": "1234.5", "12,34,567": "1234567", "１２．５": "12.5",
		"1e-18": "0.000000000000000001", "45 %": "45", "123456789012345678901234567890.25": "123456789012345678901234567890.25",
		"1,23": "", "1,2345": "", "0,123": "", "--1": "", "1e": "", "1e999": "", "$": "", "1.2.3": "", "5k": "",
	} {
		if n, err := (NumberFormat{}).Parse(cell); (err != nil) != (want == "") || err == nil && n.String() != want {
			t.Errorf("%q: %v (%v), want %q", cell, n, err, want)
		}
	}
}

func TestSplitterAgreesWithTheStandardWriter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		row := make([]string, 2+random.IntN(4))
		for i := range row {
			for range random.IntN(6) {
				row[i] += string("a,\"\n ;"[random.IntN(6)])
			}
		}
		var file bytes.Buffer
		if err := csv.NewWriter(&file).WriteAll([][]string{row}); err != nil {
			t.Fatal(err)
		}
		if got, err := newSplitter(&file, ',').next(); err != nil || !slices.Equal(got.Cells, row) {
			t.Fatalf("%q came back as %q (%v)", row, got.Cells, err)
		}
	}
}

func TestSurveyForgivesUnusedColumns(t *testing.T) {
	sheet, err := Open(Bytes([]byte("a,b,c\n01/02/2024,-1,5\nx,,6\n")), Options{Strict: true})
	if err != nil {
		t.Fatal(err)
	}
	survey, err := sheet.Survey(nil)
	if err != nil || survey.Schema.Validate() != nil || len(survey.Schema) != 3 {
		t.Fatal(survey, err)
	}
	for field, usable := range []bool{false, false, true} {
		if _, err := survey.Table([]int{field}, false); (err == nil) != usable {
			t.Errorf("field %d: %v", field, err)
		}
	}
}

func TestFileThatChangesIsNoticed(t *testing.T) {
	for _, later := range []string{"a\n1\n", "a\n1\n1\n1\n"} {
		content := "a\n1\n1\n"
		sheet, err := Open(func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }, Options{})
		if err != nil {
			t.Fatal(err)
		}
		table, err := sheet.Load(Selection{})
		if err != nil {
			t.Fatal(err)
		}
		content = later
		for _, err = range table.Batches(8) {
		}
		if err == nil {
			t.Errorf("%q went unnoticed", later)
		}
	}
}
