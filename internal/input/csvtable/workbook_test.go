package csvtable

import (
	"archive/zip"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// rawWorkbook stores its parts uncompressed. Its sheet has the column names a and
// b, then the rows, and after them what follows the cells.
func rawWorkbook(rows, after string) string {
	return packWorkbook("", `<xf numFmtId="0"/><xf numFmtId="14"/>`, rows, after)
}

func packWorkbook(texts, styles, rows, after string) string {
	const main, relations = "http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	var file strings.Builder
	w := zip.NewWriter(&file)
	for _, part := range [][2]string{
		{"_rels/.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="w" Type="` + relations + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="` + main + `" xmlns:r="` + relations + `"><workbookPr date1904="1"/>` +
			`<sheets><sheet name="S" sheetId="1" r:id="s"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="s" Type="` + relations + `/worksheet" Target="worksheets/sheet7.xml"/></Relationships>`},
		{"xl/sharedStrings.xml", `<sst xmlns="` + main + `">` + texts + `</sst>`},
		{"xl/styles.xml", `<styleSheet xmlns="` + main + `"><cellXfs>` + styles + `</cellXfs></styleSheet>`},
		{"xl/worksheets/sheet7.xml", `<worksheet xmlns="` + main + `"><sheetData><row>` + textCell("a") + textCell("b") + `</row>` +
			rows + `</sheetData>` + after + `</worksheet>`},
	} {
		content, _ := w.CreateHeader(&zip.FileHeader{Name: part[0]})
		_, _ = io.WriteString(content, part[1])
	}
	_ = w.Close()
	return file.String()
}

func textCell(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

func TestAWorkbookLosesNothingInSilence(t *testing.T) {
	row := func(a, b string) string { return "<row><c><v>" + a + "</v></c>" + b + "</row>" }
	first, last := row("1", textCell("x")), row("3", textCell("y"))
	for name, c := range map[string]struct {
		file, decimal   string
		want, note, err string
	}{
		"sound":                   {file: rawWorkbook(first+last, ""), want: "a unsigned/2: 1 3"},
		"days from 1904":          {file: rawWorkbook(`<row><c s="1"><v>366</v></c>`+textCell("x")+`</row>`, ""), want: "a date/20: 1905-01-01"},
		"computed formula":        {file: rawWorkbook(first+`<row><c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v></v></c></row>`, ""), want: "a unsigned/2: 1 2"},
		"merged title":            {file: rawWorkbook(first, `<mergeCells><mergeCell ref="C1:D1"/></mergeCells>`), want: "a unsigned/1: 1"},
		"control character":       {file: rawWorkbook(first+row("2", textCell("\v"))+last, ""), err: "in row 3"},
		"bare ampersand":          {file: rawWorkbook(first+row("2", textCell("R & D"))+last, ""), err: "in row 3"},
		"changed byte":            {file: strings.Replace(rawWorkbook(first+last, ""), "<v>3", "<v>2", 1), err: "sheet7.xml is damaged"},
		"long row":                {file: rawWorkbook(strings.Repeat(" ", 2*maxPieceBytes), ""), err: "4 MiB of XML"},
		"wide row":                {file: rawWorkbook("<row>"+strings.Repeat("<c/>", maxColumns+1)+"</row>", ""), err: "16384 cells"},
		"wide row of a long text": {file: packWorkbook("<si><t>"+strings.Repeat("x", 30_000)+"</t></si>", "", "<row>"+strings.Repeat("<c/>", 5000)+"</row>", ""), err: "the longest text"},
		"shared text":             {file: packWorkbook("<si><t>7</t></si>", "", `<row><c t="s"><v>0</v></c>`+textCell("x")+"</row>", ""), want: "a unsigned/3: 7"},
		"formula alone":           {file: rawWorkbook(first+`<row><c><f>1+1</f><v/></c>`+textCell("y")+`</row>`, ""), note: "no stored result, as in row 3"},
		"hidden row":              {file: rawWorkbook(first+`<row r="5" hidden="1"><c><v>2</v></c></row>`, ""), note: "hidden rows, such as row 5"},
		"merged rows":             {file: rawWorkbook(first+last, `<mergeCells><mergeCell ref="B2:B3"/></mergeCells>`), note: "merged cells, such as B2:B3"},
		"long integer":            {file: rawWorkbook(row("12345678901234567", textCell("x")), ""), note: "15 digits, as in row 2"},
		"comma elsewhere":         {file: rawWorkbook(row("1.234", textCell("2,5")), ""), err: "--decimal"},
		"comma asked for":         {file: rawWorkbook(row("1.234", textCell("x")), ""), decimal: ",", note: "stored with a point"},
	} {
		got, notes, err := describe(c.file, Options{Format: 2, Decimal: c.decimal}, Selection{Columns: []string{"a"}})
		if (err != nil) != (c.err != "") || err != nil && !strings.Contains(err.Error(), c.err) ||
			c.want != "" && (got != c.want || notes != "") || !strings.Contains(notes, c.note) {
			t.Errorf("%s: %q, notes %q, error %v", name, got, notes, err)
		}
	}
}

func TestEmptyRowsOfAWideSheetTakeNoCells(t *testing.T) {
	book := rawWorkbook(`<row><c r="CV2"><v>1</v></c></row><row r="5000" ht="20"/>`, "")
	opened, err := excelize.OpenReader(strings.NewReader(book))
	if err == nil {
		_, err = sheetAsCSV(opened, "S", 1<<16)
	}
	if err != nil {
		t.Error(err)
	}
}

// A table that is to be encrypted must not pass through the temporary directory.
func TestALargeWorkbookStaysInMemory(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	// The broken styles make the library give up after it has unzipped the sheet.
	_, _, err := describe(packWorkbook("", "<", "", strings.Repeat("<a>"+strings.Repeat(" ", 1<<20)+"</a>", 17)), Options{}, Selection{})
	if left, _ := os.ReadDir(dir); err == nil || len(left) > 0 {
		t.Errorf("error %v, and left behind: %v", err, left)
	}
}

// FuzzSheet reaches the cells, which a changed archive does not, for its checksums.
func FuzzSheet(f *testing.F) {
	f.Add(`<si><r><t>a</t></r></si>`, `<xf/><xf numFmtId="14"/>`,
		`<row r="4" hidden="1"><c t="s"><v>0</v></c><c r="B4" s="1"><f>A1</f><v>1.5</v></c></row>`, `<mergeCells><mergeCell ref="A1:A2"/></mergeCells>`)
	f.Fuzz(func(_ *testing.T, texts, styles, rows, after string) {
		_, _, _ = describe(packWorkbook(texts, styles, rows, after), Options{Format: 2}, Selection{})
	})
}
