package csvtable

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Excelize ignores a wrong checksum, and takes a mistake in a sheet's XML for the
// end of its rows. Nor does it say what a table loses as text. So these checks
// read the workbook beside it.

func checkArchive(archive *zip.Reader) error {
	room := uint64(maxUnzippedBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return fmt.Errorf("its unzipped size exceeds %d MiB", maxUnzippedBytes>>20)
		}
		room -= part.UncompressedSize64
		if err := drain(part.Open); err != nil {
			return fmt.Errorf("%.80s is damaged: %w", part.Name, err)
		}
	}
	return nil
}

// sheetXML finds a sheet's part, whose name the library keeps to itself.
func sheetXML(book *excelize.File, name string) ([]byte, error) {
	parts := map[string][]byte{}
	for part, content := range book.Pkg.Range {
		parts[fmt.Sprint(part)], _ = content.([]byte)
	}
	var id string
	for _, sheet := range book.WorkBook.Sheets.Sheet {
		if sheet.Name == name {
			id = sheet.ID
		}
	}
	for part, content := range parts {
		var list struct {
			Relationship []struct {
				ID           string `xml:"Id,attr"`
				Type, Target string `xml:",attr"`
			}
		}
		if path.Ext(part) != ".rels" || newXMLDecoder(book, content).Decode(&list) != nil {
			continue
		}
		for _, link := range list.Relationship {
			target, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
			if !absolute {
				target = path.Join(path.Dir(part), "..", target)
			}
			if link.ID == id && strings.HasSuffix(link.Type, "sheet") && parts[target] != nil {
				return parts[target], nil
			}
		}
	}
	return nil, errors.New("its cells are missing")
}

func newXMLDecoder(book *excelize.File, content []byte) *xml.Decoder {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	decoder.CharsetReader = book.CharsetReader
	return decoder
}

// sheetDoubts holds the first place of each kind where the text may mislead.
type sheetDoubts struct {
	hidden, uncomputed, rounded int // rows
	merged                      string
}

// spreadsheetDigits is the precision to which the library rounds, as Excel does.
const spreadsheetDigits = 15

func inspectSheet(book *excelize.File, name string) (doubts sheetDoubts, err error) {
	content, err := sheetXML(book, name)
	if err != nil {
		return doubts, err
	}
	var row int
	var cell struct{ numeric, formula, inValue, hasValue bool }
	for decoder := newXMLDecoder(book, content); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return doubts, nil
		} else if err != nil {
			return doubts, fmt.Errorf("in row %d: %w", row, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch cell.inValue = token.Name.Local == "v"; token.Name.Local {
			case "row":
				given, _ := strconv.Atoi(attribute(token, "r")) // it is optional
				row = cmp.Or(given, row+1)
				if hidden, _ := strconv.ParseBool(attribute(token, "hidden")); hidden {
					doubts.hidden = cmp.Or(doubts.hidden, row)
				}
			case "c":
				kind := attribute(token, "t")
				cell.numeric, cell.formula, cell.hasValue = kind == "" || kind == "n", false, false
			case "f":
				cell.formula = true
			case "mergeCell":
				from, to, _ := strings.Cut(attribute(token, "ref"), ":")
				if rowOf(from) != rowOf(to) { // those within a row are titles
					doubts.merged = cmp.Or(doubts.merged, from+":"+to)
				}
			}
		case xml.CharData:
			cell.hasValue = cell.hasValue || cell.inValue
			if digits := bytes.Trim(token, "-0"); cell.inValue && cell.numeric && len(digits) > spreadsheetDigits && isDigits(string(digits)) {
				doubts.rounded = cmp.Or(doubts.rounded, row)
			}
		case xml.EndElement:
			if cell.inValue = false; token.Name.Local == "c" && cell.numeric && cell.formula && !cell.hasValue {
				doubts.uncomputed = cmp.Or(doubts.uncomputed, row)
			}
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func rowOf(cell string) string {
	return strings.TrimLeftFunc(cell, func(r rune) bool { return r < '0' || r > '9' })
}

func (s *Sheet) noteDoubts(d sheetDoubts) {
	if d.hidden > 0 {
		s.notef("hidden rows, such as row %d, are read like the others", d.hidden)
	}
	if d.uncomputed > 0 {
		s.notef("a formula with no stored result, as in row %d, is read as an empty cell; a spreadsheet program stores the results when it saves", d.uncomputed)
	}
	if d.rounded > 0 {
		s.notef("whole numbers of more than %d digits, as in row %d, are rounded to that many; store them as text to keep them exact", spreadsheetDigits, d.rounded)
	}
	if d.merged != "" {
		s.notef("of merged cells, such as %.40s, the first has the value and the others are read as empty", d.merged)
	}
	if s.options.Decimal == "," {
		s.notef("a workbook's numbers are stored with a point, which --decimal ',' takes for a thousands separator; it is only for numbers stored as text")
	}
}
