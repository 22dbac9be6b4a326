package csvtable

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/filtervm"
)

// codec turns the cells of one column into unsigned integers.
type codec struct {
	filtervm.Column
	index    int
	declared *declaration
	notes    []string
	err      error // why the column cannot be used at all

	format     NumberFormat
	symbol     string
	dayFirst   bool
	categories map[string]uint64

	largest     Number
	largestCell uint64
	rounded     bool
}

func (s *Sheet) newCodec(index int, seen *census, declared *declaration) *codec {
	c := &codec{Column: filtervm.Column{Name: s.Header[index], Kind: seen.kind()}, index: index, declared: declared}
	if declared != nil {
		c.Kind, c.Decimals = declared.kind, declared.decimals
	}
	switch c.Kind {
	case filtervm.Unsigned, filtervm.Decimal:
		c.format, c.err = s.settleMark(index, seen.marks)
	case filtervm.Date:
		c.dayFirst, c.err = s.settleOrder(index, seen.order)
		c.notes = seen.order.notes()
	case filtervm.Category:
		if len(seen.distinct) > maxCategories {
			c.err = fmt.Errorf("column %q is text with more than %d different values, too many for categories; leave it out", c.Name, maxCategories)
			break
		}
		// Sorted, so that the order says nothing about the first rows.
		c.Categories = slices.Sorted(maps.Keys(seen.distinct))
		c.categories = make(map[string]uint64, len(c.Categories))
		for i, name := range c.Categories {
			c.categories[name], c.largestCell = uint64(i), uint64(i)
		}
		c.notes = lookalikes(c.Categories)
	}
	if strings.ContainsRune(c.Name, utf8.RuneError) {
		c.err = fmt.Errorf("the name of column %d is not UTF-8; %s", index+1, encodingHint)
	}
	return c
}

// lookalikes warns of categories that may be one, typed in two ways. They stay
// apart, since a and A can be different grades.
func lookalikes(categories []string) []string {
	first := map[string]string{}
	for _, name := range categories {
		folded := strings.TrimSuffix(foldName(name), ".")
		if other, taken := first[folded]; taken {
			return []string{fmt.Sprintf("%q and %q are different categories", other, name)}
		}
		first[folded] = name
	}
	return nil
}

// measure takes note of a cell's size and decimals, if it can be read.
func (c *codec) measure(cell string) {
	switch c.Kind {
	case filtervm.Date:
		if day, err := c.date(cell); err == nil {
			c.largestCell = max(c.largestCell, day)
		}
	case filtervm.Unsigned, filtervm.Decimal:
		n, err := c.number(cell)
		if err != nil {
			return
		}
		if n.Symbol != "" {
			c.symbol = n.Symbol
		}
		if c.declared == nil && len(n.Fraction) > c.Decimals {
			c.Kind, c.Decimals = filtervm.Decimal, min(len(n.Fraction), filtervm.MaxDecimals)
		}
		c.rounded = c.rounded || c.rounds() && len(n.Fraction) > c.Decimals
		if n.exceeds(c.largest) {
			c.largest = n
		}
	}
}

func (n Number) exceeds(other Number) bool {
	if len(n.Whole) != len(other.Whole) {
		return len(n.Whole) > len(other.Whole)
	}
	return n.Whole > other.Whole || n.Whole == other.Whole && n.Fraction > other.Fraction
}

// rounds reports whether the user asked for a number of decimals.
func (c *codec) rounds() bool { return c.declared != nil && c.Kind == filtervm.Decimal }

// settleWidth ends the measuring.
func (c *codec) settleWidth() {
	if c.largest.Whole != "" {
		var fits bool
		if c.largestCell, fits = c.scale(c.largest); !fits {
			c.largestCell = math.MaxUint64
		}
	}
	c.Width = max(1, bits.Len64(c.largestCell))
	if c.declared == nil || c.declared.width == 0 {
		return
	}
	if c.Kind == filtervm.Category && c.declared.width < c.Width {
		c.err = fmt.Errorf("column %q has %d categories, too many for %d bits", c.Name, len(c.Categories), c.declared.width)
		return
	}
	c.Width = c.declared.width
}

func (c *codec) encode(cell string) (value uint64, err error) {
	switch {
	case cell == "":
		return 0, errEmpty
	case c.Kind == filtervm.Category:
		return c.category(cell)
	case c.Kind == filtervm.Boolean:
		return boolean(cell)
	case c.Kind == filtervm.Date:
		value, err = c.date(cell)
	default:
		value, err = c.fixedPoint(cell)
	}
	if err == nil && bits.Len64(value) > c.Width {
		return 0, fmt.Errorf("%.40q needs %d bits, and the column has %d", cell, bits.Len64(value), c.Width)
	}
	return value, err
}

func (c *codec) category(cell string) (uint64, error) {
	if index, ok := c.categories[cell]; ok {
		return index, nil
	}
	if strings.ContainsRune(cell, utf8.RuneError) {
		return 0, fmt.Errorf("%.40q is not UTF-8; %s", cell, encodingHint)
	}
	if len(cell) > maxCategoryBytes {
		return 0, fmt.Errorf("the text is longer than the %d bytes of a category", maxCategoryBytes)
	}
	return 0, errChanged
}

func boolean(cell string) (uint64, error) {
	for _, words := range []map[string]uint64{booleanWords, booleanMarks} {
		if value, ok := words[strings.ToLower(cell)]; ok {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%.40q is neither true nor false", cell)
}

func (c *codec) date(cell string) (uint64, error) {
	written, ok := parseDate(cell)
	if !ok || written.year < 1 {
		return 0, fmt.Errorf("%.40q is not a date", cell)
	}
	day, ok := written.resolve(c.dayFirst)
	if !ok {
		return 0, fmt.Errorf("%q has day and month in another order than the column; see --date-order", cell)
	}
	return filtervm.DateCell(day), nil
}

func (c *codec) number(cell string) (Number, error) {
	n, err := c.format.Parse(cell)
	switch {
	case err != nil:
		return n, err
	case n.Negative:
		return n, fmt.Errorf("%.40q is negative, and columns are unsigned", cell)
	case n.Symbol != "" && c.symbol != "" && n.Symbol != c.symbol:
		return n, fmt.Errorf("%.40q is in %s, and other cells are in %s", cell, n.Symbol, c.symbol)
	}
	return n, nil
}

func (c *codec) fixedPoint(cell string) (uint64, error) {
	n, err := c.number(cell)
	if err != nil {
		return 0, err
	}
	if len(n.Fraction) > c.Decimals && !c.rounds() {
		return 0, fmt.Errorf("%.40q has more than %d decimals; --type '%s=decimal:PLACES' rounds it", cell, c.Decimals, c.Name)
	}
	value, fits := c.scale(n)
	switch {
	case fits:
		return value, nil
	case c.Decimals > 0:
		return 0, fmt.Errorf("%.40q does not fit 64 bits with %d decimals; --type '%s=decimal:PLACES' rounds to fewer", cell, c.Decimals, c.Name)
	}
	return 0, fmt.Errorf("%.40q does not fit 64 bits", cell)
}

// scale returns n times 10^Decimals, with halves rounded up.
func (c *codec) scale(n Number) (value uint64, fits bool) {
	kept := min(len(n.Fraction), c.Decimals)
	value, err := strconv.ParseUint(n.Whole+n.Fraction[:kept]+strings.Repeat("0", c.Decimals-kept), 10, 64)
	if err == nil && kept < len(n.Fraction) && n.Fraction[kept] >= '5' {
		return value + 1, value != math.MaxUint64
	}
	return value, err == nil
}
