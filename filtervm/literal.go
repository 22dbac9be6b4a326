package filtervm

import (
	"fmt"
	"math/big"
	"strings"
	"time"
)

// literal reads a value of version 2, and rounds down one that lies between
// two cells. The result may be out of any cell's range.
func (c Column) literal(text string) (number *big.Int, exact bool, err error) {
	switch c.Kind {
	case Timestamp:
		moment, ok := parseMoment(text)
		if !ok {
			return nil, false, fmt.Errorf("%w: column %q holds times, and %q is not one like '2024-01-31 17:30:00'", ErrInvalidValue, c.Name, text)
		}
		return big.NewInt(moment.Unix()), moment.Nanosecond() == 0, nil
	case Date, Boolean, Category:
		cell, exact, err := c.floor(text)
		return bigUint(cell), exact, err
	}
	if c.isFlag() && (strings.EqualFold(text, "true") || strings.EqualFold(text, "false")) {
		return Column{Kind: Boolean}.literal(text)
	}
	return c.number(text)
}

func (c Column) exactLiteral(text string) (*big.Int, error) {
	number, exact, err := c.literal(text)
	if err == nil && !exact {
		return nil, fmt.Errorf("%w: %s has more than %d decimals", ErrInvalidValue, text, c.Decimals)
	}
	return number, err
}

// isFlag reports whether the column holds just 0 and 1.
func (c Column) isFlag() bool { return c.Kind == Unsigned && c.Width == 1 }

// raw returns the column whose literals are c's cells.
func (c Column) raw() Column {
	if c.Kind.signed() {
		return Column{Kind: Signed}
	}
	return Column{}
}

// cell converts a number, which text spelled, to 64 bits.
func (c Column) cell(number *big.Int, text string) (uint64, error) {
	switch signed := c.Kind.signed(); {
	case signed && number.IsInt64():
		return uint64(number.Int64()), nil
	case !signed && number.IsUint64():
		return number.Uint64(), nil
	case !signed && number.Sign() < 0:
		return 0, fmt.Errorf("%w: %s is negative, and cells are unsigned", ErrInvalidValue, text)
	case signed:
		return 0, fmt.Errorf("%w: %q is not a number from %s to %s", ErrInvalidValue, text,
			formatNumber(c.value(1<<63), c.Decimals), formatNumber(c.value(1<<63-1), c.Decimals))
	}
	return 0, fmt.Errorf("%w: %q is not a number from 0 to %s", ErrInvalidValue, text, formatNumber(c.value(1<<64-1), c.Decimals))
}

// parseMoment reads an ISO 8601 date with any time of day, in UTC unless it says otherwise.
func parseMoment(text string) (time.Time, bool) {
	text = strings.Replace(text, "T", " ", 1)
	for _, layout := range []string{time.DateTime, "2006-01-02 15:04", time.DateOnly, time.DateTime + "Z07:00", "2006-01-02 15:04Z07:00"} {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, true
		}
	}
	return time.Time{}, false
}

// kindFor returns the kind of column that a literal suits, if that is not c's.
func (c Column) kindFor(text string) (kind Kind, differs bool) {
	_, isMoment := parseMoment(text)
	_, isNumeral := scanNumeral(text)
	switch {
	case isMoment && len(text) > len(time.DateOnly):
		kind = Timestamp
	case isMoment:
		kind = Date
	case isNumeral || strings.HasPrefix(text, "0x"):
		return Decimal, c.Kind == Category
	case startsNumber(text) && !c.Kind.numeric():
		return c.Kind, false // a misspelt date
	default:
		kind = Category
	}
	return kind, kind != c.Kind
}
