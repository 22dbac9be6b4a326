package csvtable

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// convertWorkbook makes one sheet the source, as CSV with a line for each row.
func (s *Sheet) convertWorkbook(file io.Reader) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = unreadableWorkbook(fmt.Errorf("%v", cause))
		}
	}()
	screened, err := screenWorkbook(file)
	if err != nil {
		return unreadableWorkbook(err)
	}
	// A part above UnzipXMLSizeLimit would go to a temporary file, in the clear.
	book, err := excelize.OpenReader(screened, excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return unreadableWorkbook(err)
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	if err := showFullValues(book); err != nil {
		return unreadableWorkbook(err)
	}
	all, asked := book.GetSheetList(), s.options.Sheet
	names := slices.DeleteFunc(slices.Clone(all), func(name string) bool {
		visible, _ := book.GetSheetVisible(name) // a sheet with a bad name cannot be read either
		return asked == "" && !visible || asked != "" && !strings.EqualFold(name, asked)
	})
	if len(names) == 0 && asked != "" {
		return fmt.Errorf("no sheet is named %q; the sheets are %.300s", asked, strings.Join(all, ", "))
	}
	for _, name := range names {
		doubts, err := inspectSheet(book, name)
		if err != nil {
			return unreadableWorkbook(fmt.Errorf("the sheet %q: %w", name, err))
		}
		text, err := sheetAsCSV(book, name, maxSheetBytes)
		if err != nil {
			return unreadableWorkbook(err)
		}
		if len(bytes.TrimSpace(text)) == 0 {
			continue
		}
		if len(names) > 1 {
			s.notef("the sheet %q is read; --sheet chooses another of %.300s", name, strings.Join(all, ", "))
		}
		s.noteDoubts(doubts)
		s.source, s.delimiter, s.workbook = Bytes(text), ',', true
		s.encoding, err = namedEncoding("")
		return err
	}
	return unreadableWorkbook(errors.New("it has no sheet with cells"))
}

func unreadableWorkbook(cause error) error {
	return fmt.Errorf("this archive cannot be read as an xlsx workbook (%w); save the sheet as CSV", cause)
}

func sheetAsCSV(book *excelize.File, name string, limit int) ([]byte, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // it repeats rows.Error
	type row struct {
		line  string
		cells int
	}
	var table []row
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	width, filled, size := 1, 0, 0
	for rows.Next() {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			if cell != "" {
				cells[i] = strings.TrimSuffix(lineBreaks.Replace(cell), " 00:00:00")
			}
		}
		_ = out.Write(cells) // a buffer never fails
		out.Flush()
		line := string(text.Next(text.Len()))
		table, width, size = append(table, row{line[:len(line)-1], len(cells)}), max(width, len(cells)), size+len(line)-len(cells)
		if len(table) > excelize.TotalRows {
			return nil, fmt.Errorf("the sheet %q has more than %d rows", name, excelize.TotalRows)
		}
		// Shared strings and far columns let a small sheet stand for a huge table.
		if filled += min(len(cells), 1); size+width*filled > limit {
			return nil, fmt.Errorf("the sheet %q expands to more than %d MiB", name, limit>>20)
		}
	}
	text.Grow(size + width*filled)
	commas := strings.Repeat(",", width)
	for _, r := range table {
		if text.WriteString(r.line); r.cells > 0 {
			text.WriteString(commas[r.cells:])
		}
		text.WriteByte('\n')
	}
	return text.Bytes(), rows.Error()
}

var (
	lineBreaks = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ")
	// formatLiterals are the parts of a number format that say nothing about its kind.
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general`)
)

// showFullValues replaces the workbook's number formats, which round numbers and
// shorten dates, with ones that lose nothing.
func showFullValues(book *excelize.File) error {
	// Asking for a style loads them all, and a workbook may have none.
	if _, _ = book.GetStyle(0); book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	dateCode, percentCode := "yyyy-mm-dd hh:mm:ss", "0.0000000000%"
	var ids [2]*int
	for i, code := range []*string{&dateCode, &percentCode} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: code})
		if err != nil {
			return err
		}
		ids[i] = book.Styles.CellXfs.Xf[style].NumFmtID
	}
	codes, undefined := map[int]string{}, -1 // an undefined format shows the number as it is stored
	for _, format := range book.Styles.NumFmts.NumFmt {
		codes[format.NumFmtID] = formatLiterals.ReplaceAllString(strings.ToLower(format.FormatCode), "")
	}
	for i, style := range book.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		code, custom := codes[*style.NumFmtID]
		if !custom {
			code = builtInFormat(*style.NumFmtID)
		}
		switch format := &book.Styles.CellXfs.Xf[i].NumFmtID; {
		case strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm"):
			*format = ids[0]
		case strings.Contains(code, "%"):
			*format = ids[1]
		case !strings.ContainsAny(code, "hs"): // a time of day stays as it is shown
			*format = &undefined
		}
	}
	return nil
}

// builtInFormat returns a code of the same kind as a format that ECMA-376 numbers.
func builtInFormat(id int) string {
	switch {
	case id == 9 || id == 10:
		return "%"
	case id >= 14 && id <= 17, id == 22, id >= 27 && id <= 31, id >= 34 && id <= 36, id >= 50 && id <= 58:
		return "d"
	case id >= 18 && id <= 21, id >= 45 && id <= 47:
		return "h"
	}
	return "0"
}
