package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/csvtable"
)

// csvFlags are the options of every command that reads a CSV file.
type csvFlags struct {
	options csvtable.Options
	types   []string
	skipBad bool

	path  string
	noted int // how many of the sheet's notes the user has seen
}

// bind adds the flags that say how the file is written.
func (f *csvFlags) bind(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Encoding, "encoding", "", "the file's code page, such as windows-1251 (default: detected)")
	flags.StringVar(&o.Delimiter, "delimiter", "", "the character between cells, or tab (default: detected)")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal mark, '.' or ',' (default: detected)")
	flags.IntVar(&o.HeaderRow, "header-row", 0, "the row that names the columns (default: detected)")
	flags.BoolVar(&o.NoHeader, "no-header", false, "the first row is data; columns are named column1, column2, ...")
	flags.BoolVar(&o.KeepTotals, "keep-totals", false, "treat a last row labelled Total as data")
	flags.StringVar(&o.Sheet, "sheet", "", "the sheet of an xlsx workbook (default: the first with cells)")
}

// bindTyping adds the flags of commands that encode columns.
func (f *csvFlags) bindTyping(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.options.DateOrder, "date-order", "", "dmy or mdy, for dates like 01/02/2024 (default: detected)")
	flags.StringArrayVar(&f.types, "type", nil,
		"declare COLUMN=[optional:]uint|int|decimal:PLACES|date|timestamp|bool|category[:BITS], or an order as COLUMN=category:S,M,L; repeatable")
	flags.StringArrayVar(&f.options.Nulls, "null", nil, "a text that stands for a missing cell, such as -999; repeatable")
	flags.BoolVar(&f.skipBad, "skip-bad-rows", false, "leave out rows with an empty, negative or unreadable cell in a used column")
}

// openCSV detects the layout of a file, or of standard input for "-".
func (c *cli) openCSV(path string, f *csvFlags) (*csvtable.Sheet, error) {
	f.path, f.options.Strict = path, f.skipBad
	source := csvtable.File(c.path(path))
	// A pipe cannot be read twice.
	if info, err := os.Stat(c.path(path)); path == "-" || err != nil || !info.Mode().IsRegular() {
		data, err := c.readFile(path)
		if err != nil {
			return nil, err
		}
		source = csvtable.Bytes(data)
	}
	sheet, err := csvtable.Open(source, f.options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return sheet, c.reportCSV(sheet, f, nil)
}

// loadCSV types and checks the named columns, or all of them for nil.
func (c *cli) loadCSV(path string, f *csvFlags, columns []string) (*csvtable.Table, error) {
	sheet, err := c.openCSV(path, f)
	var loaded *csvtable.Table
	if err == nil {
		loaded, err = sheet.Load(csvtable.Selection{Columns: columns, Types: f.types, SkipBad: f.skipBad})
		err = c.reportCSV(sheet, f, err)
	}
	if f.options.Format == 1 && (errors.Is(err, csvtable.ErrEmpty) || errors.Is(err, csvtable.ErrNegative) || errors.Is(err, filtervm.ErrNeedsVersion2)) {
		err = fmt.Errorf("%w\nmissing cells, negative numbers and timestamps need dataset format 2, which a new dataset gets once the chain runs protocol 2", err)
	}
	return loaded, err
}

// reportCSV prints what reading has assumed since the last call, and puts the
// file's name before err.
func (c *cli) reportCSV(sheet *csvtable.Sheet, f *csvFlags, err error) error {
	for _, note := range sheet.Notes()[f.noted:] {
		c.notef("%s: %s", f.path, note)
		f.noted++
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}
