package csvtable

import (
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
)

// A schema and a number of rows are published without noise. So for a private
// dataset nothing in them may come from the cells; see [Options.Declared].

// ErrUndeclared refuses what [Options.Declared] forbids.
var ErrUndeclared = errors.New("a private dataset infers nothing from its cells and skips no row")

func errSkipped(row int, why string) error {
	return fmt.Errorf("%w, and row %d %s", ErrUndeclared, row, why)
}

// checkHeader refuses to guess where the data begins. A row that is mistaken for
// the column names would be published in the clear.
func (s *Sheet) checkHeader(above []Record) error {
	if slices.ContainsFunc(above, func(r Record) bool { return !strings.HasPrefix(r.Cells[0], "sep=") }) {
		return fmt.Errorf("%w, so confirm with --header-row %d that the rows above that one are not data", ErrUndeclared, s.headerRow)
	}
	for i, name := range s.Header {
		recurs := func(r Record) bool { return i < len(r.Cells) && r.Cells[i] == name && !slices.Equal(r.Cells, s.Header) }
		if isValue(name) || slices.ContainsFunc(s.sample, recurs) {
			return fmt.Errorf("%w, and %.40q in row %d looks like data; give --no-header, or --header-row %[3]d to publish that row as the column names",
				ErrUndeclared, name, s.headerRow)
		}
	}
	return nil
}

// withDeclared adds the declared columns that were taken for spacers, as their
// first cells are empty.
func (s *Sheet) withDeclared(columns []int, types []string) ([]int, error) {
	declared, err := s.declarations(types)
	columns = slices.AppendSeq(columns, maps.Keys(declared))
	slices.Sort(columns)
	return slices.Compact(columns), err
}

// keepDeclared checks that each column is as it was declared, and drops the
// spellings that it took from its cells.
func (s *Survey) keepDeclared(skipBad bool) error {
	if skipBad {
		return fmt.Errorf("%w, so it takes no --skip-bad-rows; correct those rows, or declare a column optional", ErrUndeclared)
	}
	var flags []string
	for _, c := range s.codecs {
		if c.err != nil {
			return c.err
		}
		if c.Unit, c.Placeholder = "", ""; !c.asDeclared() {
			flags = append(flags, c.suggestion())
		}
	}
	if len(flags) == 0 {
		return nil
	}
	return fmt.Errorf("%w. These flags fit the file. They become public, so make each cover what its column could hold, and not just what it does:\n  %s",
		ErrUndeclared, strings.Join(flags, " \\\n  "))
}

func (c *codec) asDeclared() bool {
	d := c.declared
	switch {
	case d == nil || d.kind != c.Kind || d.optional != c.Nullable:
		return false
	case c.Kind == filtervm.Category:
		return d.categories != nil
	}
	return d.width != 0 || c.Kind == filtervm.Boolean
}

// suggestion is the flag that declares the column as it was found.
func (c *codec) suggestion() string {
	text := c.Name + "="
	if c.Nullable {
		text += "optional:"
	}
	switch text += c.Kind.String(); c.Kind {
	case filtervm.Boolean:
	case filtervm.Category:
		var list strings.Builder
		names := csv.NewWriter(&list)
		_ = names.WriteAll([][]string{c.Categories}) // a builder never fails
		listed := strings.TrimSuffix(list.String(), "\n")
		if isDigits(listed) {
			listed = `"` + listed + `"` // or it would be read as a width
		}
		text += ":" + listed
	case filtervm.Decimal, filtervm.SignedDecimal:
		text += fmt.Sprintf(":%d:%d", c.Decimals, c.Width)
	default:
		text += fmt.Sprintf(":%d", c.Width)
	}
	return typeFlag(text)
}
