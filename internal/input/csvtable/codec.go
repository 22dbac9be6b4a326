package csvtable

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/filtervm"
)

// codec turns the cells of one column into integers.
type codec struct {
	filtervm.Column
	index    int
	declared *declaration
	notes    []string
	err      error // why the column cannot be used at all

	format      NumberFormat
	symbol      string
	dayFirst    bool
	categories  map[string]uint64
	gaps        gaps
	mayBeSigned bool

	largest, least Number
	largestCell    uint64 // in a signed column, without its sign bit
	rounded        bool
	padded         string // the first number like 007
}

func (s *Sheet) newCodec(index int, seen *census, declared *declaration) *codec {
	c := &codec{Column: filtervm.Column{Name: s.Header[index], Kind: seen.kind()}, index: index, declared: declared}
	if s.options.Format != 1 {
		c.Kind = seen.withoutPlaceholders().kind()
	}
	if declared != nil {
		c.Kind, c.Decimals, c.Nullable = declared.kind, declared.decimals, declared.optional
	}
	lenient := s.options.Format != 1 && !s.options.Strict
	c.gaps = gaps{named: s.options.Nulls, inferred: lenient || c.Nullable, recurring: seen.placeholder()}
	if s.options.Declared && declared != nil {
		c.gaps.recurring = "" // which only other cells could make a placeholder
	}
	c.mayBeSigned = c.signed() || lenient && (declared == nil || c.Kind == filtervm.Decimal)
	switch c.Kind {
	case filtervm.Date, filtervm.Timestamp:
		c.dayFirst, c.err = s.settleOrder(index, seen.order)
		c.notes = seen.order.notes(c.Column)
	case filtervm.Category:
		c.listCategories(seen, s.options.Format)
	case filtervm.Boolean:
	default:
		c.format, c.err = s.settleMark(index, seen.marks)
	}
	if strings.ContainsRune(c.Name, utf8.RuneError) {
		c.err = fmt.Errorf("the name of column %d is not UTF-8; %s", index+1, encodingHint)
	}
	return c
}

func (c *codec) signed() bool {
	return c.Kind == filtervm.Signed || c.Kind == filtervm.SignedDecimal || c.Kind == filtervm.Timestamp
}

// measure takes note of a cell's size and decimals, if it can be read.
func (c *codec) measure(cell string) {
	switch {
	case c.isMissing(cell):
		c.gaps.add(cell)
	case c.Kind == filtervm.Date || c.Kind == filtervm.Timestamp:
		if moment, err := c.moment(cell); err == nil {
			c.largestCell = max(c.largestCell, uint64(max(int64(moment), ^int64(moment))))
		}
	case c.Kind != filtervm.Category && c.Kind != filtervm.Boolean:
		if n, err := c.number(cell); err == nil {
			c.measureNumber(n)
			if c.padded == "" && len(cell) > 1 && cell[0] == '0' && isDigits(cell) {
				c.padded = strings.Clone(cell)
			}
		}
	}
}

func (c *codec) measureNumber(n Number) {
	if n.Symbol != "" {
		c.symbol = n.Symbol
	}
	if c.declared == nil && len(n.Fraction) > c.Decimals {
		c.Kind, c.Decimals = filtervm.Decimal, min(len(n.Fraction), filtervm.MaxDecimals)
	}
	c.rounded = c.rounded || c.rounds() && len(n.Fraction) > c.Decimals
	if n.Negative && n.exceeds(c.least) {
		c.least = n
	} else if !n.Negative && n.exceeds(c.largest) {
		c.largest = n
	}
}

// exceeds compares magnitudes.
func (n Number) exceeds(other Number) bool {
	if len(n.Whole) != len(other.Whole) {
		return len(n.Whole) > len(other.Whole)
	}
	return n.Whole > other.Whole || n.Whole == other.Whole && n.Fraction > other.Fraction
}

// rounds reports whether the user asked for a number of decimals.
func (c *codec) rounds() bool {
	return c.declared != nil && (c.Kind == filtervm.Decimal || c.Kind == filtervm.SignedDecimal)
}

// settle ends the measuring.
func (c *codec) settle(format int) {
	if c.least.Negative && c.Kind == filtervm.Unsigned {
		c.Kind = filtervm.Signed
	} else if c.least.Negative && c.Kind == filtervm.Decimal {
		c.Kind = filtervm.SignedDecimal
	}
	if format != 1 {
		c.Unit = c.symbol
	}
	if c.padded != "" && c.declared == nil {
		c.notes = append(c.notes, fmt.Sprintf("%.40q is read as a number, without its leading zeros; %s keeps them", c.padded, TypeFlag(c.Name, filtervm.Category)))
	}
	c.settleGaps()
	c.settleWidth()
}

// widest leaves room for the bit that tells a missing cell.
func (c *codec) widest() int { return filtervm.MaxWidth - (c.Bits() - c.Width) }

func (c *codec) settleWidth() {
	for _, n := range []Number{c.largest, c.least} {
		magnitude, fits := c.scale(n)
		if n.Negative && magnitude > 0 {
			magnitude--
		}
		if c.largestCell = max(c.largestCell, magnitude); !fits && n.Whole != "" {
			c.largestCell = math.MaxUint64
		}
	}
	width := bits.Len64(c.largestCell)
	if c.signed() {
		width++
	}
	c.Width = min(max(1, width), c.widest())
	if c.declared == nil || c.declared.width == 0 {
		return
	}
	if c.Kind == filtervm.Category && c.declared.width < c.Width {
		c.err = fmt.Errorf("column %q has %d categories, too many for %d bits", c.Name, len(c.Categories), c.declared.width)
		return
	}
	c.Width = min(c.declared.width, c.widest())
}

func (c *codec) encode(cell string) (value uint64, err error) {
	switch {
	case c.Nullable && c.isMissing(cell):
		return filtervm.Missing, nil
	case cell == "":
		return 0, ErrEmpty
	case c.Kind == filtervm.Category:
		return c.category(cell)
	case c.Kind == filtervm.Boolean:
		return boolean(cell)
	case c.Kind == filtervm.Date || c.Kind == filtervm.Timestamp:
		value, err = c.moment(cell)
	default:
		value, err = c.fixedPoint(cell)
	}
	needs := bits.Len64(value)
	if c.signed() {
		needs = 1 + bits.Len64(uint64(max(int64(value), ^int64(value))))
	}
	if err == nil && needs > c.Width {
		return 0, fmt.Errorf("%.40q needs %d bits, and the column has %d", cell, needs, c.Width)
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
	if c.declared != nil && c.declared.categories != nil {
		return 0, fmt.Errorf("%.40q is not among the categories that --type lists", cell)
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

// moment returns the cell of a date or a timestamp.
func (c *codec) moment(cell string) (uint64, error) {
	written, ok := parseDate(cell)
	if !ok || written.year < 1 {
		return 0, fmt.Errorf("%.40q is not a date%s", cell, c.typeHint())
	}
	day, ok := written.resolve(c.dayFirst)
	if !ok {
		return 0, fmt.Errorf("%q has day and month in another order than the column; see --date-order", cell)
	}
	if c.Kind == filtervm.Date {
		return filtervm.DateCell(day), nil
	}
	clock, ok := written.sinceMidnight()
	if !ok {
		return 0, fmt.Errorf("%.40q has no valid time of day", cell)
	}
	return uint64(day.Add(clock).Unix()), nil
}

// typeHint follows the complaint about a cell that is text.
func (c *codec) typeHint() string {
	return fmt.Sprintf("; the column's type is %s, which %s changes, and --null names a text for missing cells", c.Kind, TypeFlag(c.Name, filtervm.Category))
}

func (c *codec) number(cell string) (Number, error) {
	n, err := c.format.Parse(cell)
	switch {
	case errors.Is(err, errNotANumber):
		return n, fmt.Errorf("%w%s", err, c.typeHint())
	case err != nil:
		return n, err
	case n.Negative && !c.mayBeSigned:
		return n, fmt.Errorf("%.40q %w", cell, ErrNegative)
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
	if n.Negative {
		value, fits = -value, fits && value <= 1<<(c.widest()-1)
	} else if c.signed() {
		fits = fits && bits.Len64(value) < c.widest()
	} else {
		fits = fits && bits.Len64(value) <= c.widest()
	}
	switch {
	case fits:
		return value, nil
	case c.Decimals > 0:
		return 0, fmt.Errorf("%.40q does not fit %d bits with %d decimals; --type '%s=decimal:PLACES' rounds to fewer", cell, c.widest(), c.Decimals, c.Name)
	}
	return 0, fmt.Errorf("%.40q does not fit %d bits", cell, c.widest())
}

// scale returns the magnitude of n times 10^Decimals, with halves rounded up.
func (c *codec) scale(n Number) (value uint64, fits bool) {
	kept := min(len(n.Fraction), c.Decimals)
	value, err := strconv.ParseUint(n.Whole+n.Fraction[:kept]+strings.Repeat("0", c.Decimals-kept), 10, 64)
	if err == nil && kept < len(n.Fraction) && n.Fraction[kept] >= '5' {
		return value + 1, value != math.MaxUint64
	}
	return value, err == nil
}
