package vilinput

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/input/csvtable"
	"github.com/quintet-chain/quintet/vil"
)

// fromSheet returns a slot for each column. One column may hold labels: the
// first with tickers, or else the first with a heading such as "id" or "asset".
// Unless headerGiven, a header that looks like data is an error.
func fromSheet(sheet *csvtable.Sheet, headerGiven bool, o Options) ([]Entry, error) {
	g := grid{rowWord: "row"}
	for i, heading := range sheet.Header {
		g.columns = append(g.columns, &column{heading: heading, numbers: sheetNumbers(sheet, i, o)})
	}
	for record, err := range sheet.Records() {
		if err != nil {
			return nil, err
		}
		if g.rows = append(g.rows, record.Row); len(g.rows) > vil.MaxItems {
			return nil, fmt.Errorf("the table has more than the %d rows that a slot holds", vil.MaxItems)
		}
		for i, cell := range record.Cells {
			g.columns[i].cells = append(g.columns[i].cells, cell)
		}
	}
	if !headerGiven {
		if i := slices.IndexFunc(g.columns, g.headedByData); i >= 0 {
			return nil, fmt.Errorf("the heading %q looks like data; give --no-header if it is, or --header-row N if it names a slot", sheet.Header[i])
		}
	}
	g.columns = slices.DeleteFunc(g.columns, func(c *column) bool { return len(c.cells) > 0 && c.isFiller(sheet) })
	return g.entries(o)
}

func (g *grid) headedByData(c *column) bool {
	if _, err := (csvtable.NumberFormat{}).Parse(strings.ReplaceAll(c.heading, ",", "")); err == nil {
		return true
	}
	return len(g.columns) == 1 && c.holdsTickers() && !c.isNamedForLabels() && c.heading == strings.ToUpper(c.heading)
}

// isFiller recognises a column without a heading that is empty, or is the row
// numbers that pandas and R write.
func (c *column) isFiller(sheet *csvtable.Sheet) bool {
	position := slices.Index(sheet.Header, c.heading)
	if c.heading != fmt.Sprintf("column%d", position+1) {
		return false
	}
	if !slices.ContainsFunc(c.cells, func(cell string) bool { return cell != "" }) {
		return true
	}
	if position > 0 || len(sheet.Header) == 1 || sheet.Header[1] == "column2" {
		return false
	}
	first := slices.Index([]string{"0", "1"}, c.cells[0])
	for i, cell := range c.cells {
		if first < 0 || cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

func sheetNumbers(sheet *csvtable.Sheet, index int, o Options) func() (func(string) (string, error), error) {
	return func() (func(string) (string, error), error) {
		format, err := sheet.NumberFormat(index)
		symbol := ""
		return func(cell string) (string, error) {
			n, err := format.Parse(cell)
			switch {
			case err != nil:
				return "", err
			case n.Symbol == "":
			case symbol == "":
				if symbol = n.Symbol; symbol == "%" {
					o.notef("column %q: %s is read as a fraction of 1", sheet.Header[index], cell)
				}
			case symbol != n.Symbol:
				return "", fmt.Errorf("the column mixes %s and %s", symbol, n.Symbol)
			}
			if n.Symbol == "%" {
				return n.String() + "e-2", nil
			}
			return n.String(), nil
		}, err
	}
}
