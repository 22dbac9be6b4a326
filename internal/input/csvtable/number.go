package csvtable

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// The cells that only format 2 can hold.
var (
	ErrEmpty    = errors.New("the cell is empty")
	ErrNegative = errors.New("is negative, and the column is unsigned")
)

var errNotANumber = errors.New("is not a number")

// Number is an exact decimal of any length.
type Number struct {
	Negative bool
	Whole    string // digits, without leading zeros; "0" for none
	Fraction string // digits, without trailing zeros
	Symbol   string // a currency or percent sign beside it
}

// String writes the number plainly, as in -1234.5.
func (n Number) String() string {
	text := n.Whole
	if n.Fraction != "" {
		text += "." + n.Fraction
	}
	if n.Negative {
		return "-" + text
	}
	return text
}

// NumberFormat is how a column writes numbers. The zero value has a decimal point.
type NumberFormat struct{ decimalComma bool }

// Parse reads a cell, with any thousands separators, sign, exponent and symbol.
func (f NumberFormat) Parse(cell string) (Number, error) {
	if cell == "" {
		return Number{}, ErrEmpty
	}
	if n, ok := f.parse(cell); ok {
		return n, nil
	}
	if _, ok := (NumberFormat{!f.decimalComma}).parse(cell); ok {
		return Number{}, fmt.Errorf("%.40q does not use the column's decimal mark, %q; see --decimal", cell, f.mark())
	}
	return Number{}, fmt.Errorf("%.40q %w", cell, errNotANumber)
}

func (f NumberFormat) mark() string {
	if f.decimalComma {
		return ","
	}
	return "."
}

func (f NumberFormat) parse(cell string) (n Number, ok bool) {
	if isDigits(cell) {
		return Number{Whole: trimZeros(cell)}, true
	}
	text, ok := n.cutAffixes(width.Narrow.String(cell))
	if !ok {
		return n, false
	}
	exponent := 0
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		var err error
		if exponent, err = strconv.Atoi(text[at+1:]); err != nil || exponent > maxExponent || exponent < -maxExponent {
			return n, false
		}
		text = text[:at]
	}
	grouped, fraction, _ := strings.Cut(text, f.mark())
	whole, ok := ungroup(grouped)
	if !ok || !isDigits(whole+fraction) {
		return n, false
	}
	digits, point := whole+fraction, len(whole)+exponent
	digits = strings.Repeat("0", max(-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	n.Whole, n.Fraction = trimZeros(digits[:max(point, 0)]), strings.TrimRight(digits[max(point, 0):], "0")
	n.Negative = n.Negative && (n.Whole != "0" || n.Fraction != "")
	return n, true
}

// cutAffixes takes at most one sign and one symbol from around the digits.
func (n *Number) cutAffixes(text string) (string, bool) {
	signs := 0
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		text, n.Negative, signs = text[1:len(text)-1], true, 1
	}
	isAffix := func(r rune) bool {
		return strings.ContainsRune("+-−%", r) || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r)
	}
	start := len(text) - len(strings.TrimLeftFunc(text, isAffix))
	digits := strings.TrimRightFunc(text[start:], isAffix)
	suffix := text[start+len(digits):]
	for _, r := range text[:start] + suffix {
		switch {
		case r == '+':
			signs++
		case r == '-' || r == '−':
			n.Negative = true
			signs++
		case !unicode.IsSpace(r):
			if n.Symbol != "" {
				return "", false
			}
			n.Symbol = string(r)
		}
	}
	// "65+" is an age band.
	return digits, signs <= 1 && !strings.Contains(suffix, "+")
}

// ungroup removes one kind of separator between groups of three digits, or the
// Indian groups of two before the last three.
func ungroup(text string) (string, bool) {
	at := strings.IndexFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	if at < 0 {
		return text, true
	}
	separator := []rune(text[at:])[0]
	if at == 0 || at > 3 || text[0] == '0' || !strings.ContainsRune(".,'’_ \u00a0\u202f\u2009", separator) {
		return "", false
	}
	groups := strings.Split(text, string(separator))
	last := len(groups) - 1
	for _, group := range groups[1:last] {
		indian := len(group) == 2 && separator == ',' && at <= 2
		if len(group) != len(groups[1]) || len(group) != 3 && !indian {
			return "", false
		}
	}
	return strings.Join(groups, ""), len(groups[last]) == 3
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

func trimZeros(digits string) string {
	if digits = strings.TrimLeft(digits, "0"); digits == "" {
		return "0"
	}
	return digits
}

// numberReadings reports under which decimal marks a cell is a number.
func numberReadings(cell string) (point, comma bool) {
	_, point = NumberFormat{}.parse(cell)
	if !strings.ContainsAny(cell, ".,．，") {
		return point, point
	}
	_, comma = NumberFormat{decimalComma: true}.parse(cell)
	return point, comma
}

// markVotes gathers what cells say about their decimal mark.
type markVotes struct {
	point, comma int
	doubtful     string // the first cell like 1,234 or 1.234
	doubtfulRow  int
}

// add reports whether the cell is a number at all.
func (v *markVotes) add(row int, cell string) bool {
	point, comma := numberReadings(cell)
	switch {
	case point && !comma:
		v.point++
	case comma && !point:
		v.comma++
	case point && v.doubtful == "" && strings.ContainsAny(cell, ".,．，"):
		v.doubtful, v.doubtfulRow = cell, row
	}
	return point || comma
}

// NumberFormat reads a whole column to settle its decimal mark.
func (s *Sheet) NumberFormat(column int) (NumberFormat, error) {
	var votes markVotes
	for record, err := range s.Records() {
		if err != nil {
			return NumberFormat{}, err
		}
		votes.add(record.Row, record.Cells[column])
	}
	return s.settleMark(column, votes)
}

// settleMark goes by the option, the column, the other columns and the
// delimiter, in that order.
func (s *Sheet) settleMark(column int, votes markVotes) (NumberFormat, error) {
	if s.options.Decimal != "" {
		return NumberFormat{s.options.Decimal == ","}, nil
	}
	if s.options.Declared {
		// Otherwise one cell could change how all the others are read.
		if votes.comma > 0 || strings.Contains(votes.doubtful, ",") || votes.doubtful != "" && s.delimiter == ';' {
			return NumberFormat{}, fmt.Errorf("%w, so give the decimal mark of column %q with --decimal '.' or --decimal ','", ErrUndeclared, s.Header[column])
		}
		return NumberFormat{}, nil
	}
	if votes.point+votes.comma > 0 || votes.doubtful == "" {
		return NumberFormat{votes.comma > votes.point}, nil
	}
	var others markVotes
	for _, record := range s.sample {
		for _, cell := range record.Cells {
			others.add(record.Row, cell)
		}
	}
	hasComma := strings.Contains(votes.doubtful, ",")
	// In a workbook, commas in text say nothing about a point in a stored number.
	mixed := s.workbook && !hasComma && others.comma > 0
	switch {
	case (others.point > 0) != (others.comma > 0) && !mixed:
		return NumberFormat{others.comma > 0}, nil
	case s.delimiter == ',' && hasComma:
		s.notef("column %q: the comma in %q is read as a thousands separator; --decimal ',' reads it as a decimal mark", s.Header[column], votes.doubtful)
	case s.delimiter == ';' || hasComma || mixed:
		return NumberFormat{}, s.CellError(votes.doubtfulRow, column,
			fmt.Errorf("%.40q may hold a decimal mark or a thousands separator; give the decimal mark with --decimal '.' or --decimal ','", votes.doubtful))
	}
	return NumberFormat{}, nil
}
