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
func (s *Sheet) convertWorkbook(file io.Reader, limit int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = unreadableWorkbook(fmt.Errorf("%v", cause))
		}
	}()
	archive, err := io.ReadAll(io.LimitReader(file, int64(limit)))
	if err != nil {
		return err
	}
	if err := checkArchive(archive, limit); err != nil {
		return unreadableWorkbook(err)
	}
	// A part above UnzipXMLSizeLimit would go to a temporary file, in the clear.
	book, err := excelize.OpenReader(bytes.NewReader(archive), excelize.Options{UnzipSizeLimit: int64(limit), UnzipXMLSizeLimit: int64(limit)})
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
		text, err := sheetAsCSV(book, name, limit)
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
	var table [][]string
	width, filled, size := 1, 0, 0
	for rows.Next() {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			cells[i], size = strings.TrimSuffix(lineBreaks.Replace(cell), " 00:00:00"), size+len(cell)
		}
		// Shared strings and far columns let a small sheet stand for a huge table.
		table, width, filled = append(table, cells), max(width, len(cells)), filled+min(len(cells), 1)
		if size+cellOverhead*(width*filled+len(table)) > limit {
			return nil, fmt.Errorf("the sheet %q expands to more than %d MiB", name, limit>>20)
		}
	}
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	for _, cells := range table {
		if len(cells) > 0 {
			cells = append(cells, make([]string, width-len(cells))...)
		}
		_ = out.Write(cells) // a buffer never fails
	}
	out.Flush()
	return text.Bytes(), rows.Error()
}

// cellOverhead is the memory that a cell takes beside its text.
const cellOverhead = 16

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
