package csvtable

import (
	"encoding/csv"
	"errors"
	"fmt"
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
