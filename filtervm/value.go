package filtervm

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
)

const (
	secondsPerDay = 24 * 60 * 60
	unixEpochCell = 719_162   // 1970-01-01
	lastDateCell  = 3_652_058 // 9999-12-31
	firstSecond   = -unixEpochCell * secondsPerDay
	lastSecond    = (lastDateCell+1-unixEpochCell)*secondsPerDay - 1
)

// DateCell returns the cell for the calendar day of t, in the year 1 or later.
func DateCell(t time.Time) uint64 {
	year, month, day := t.Date()
	return uint64(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay + unixEpochCell)
}

// Parse returns the cell that text stands for: a number such as 12 or 12.50,
// a date such as 2024-01-31, true or false, or a category's name. The cell may
// be wider than the column.
func (c Column) Parse(text string) (uint64, error) {
	if c.Version() >= 2 {
		number, err := c.exactLiteral(text)
		if err != nil {
			return 0, err
		}
		return c.cell(number, text)
	}
	cell, exact, err := c.floor(text)
	if err == nil && !exact {
		return 0, fmt.Errorf("%w: %s has more than %d decimals", ErrInvalidValue, text, c.Decimals)
	}
	return cell, err
}

// floor reads a literal of version 1, and rounds down a number that lies
// between two cells.
func (c Column) floor(text string) (cell uint64, exact bool, err error) {
	switch c.Kind {
	case Date:
		day, err := time.Parse(time.DateOnly, text)
		if err != nil || day.Year() < 1 {
			return 0, false, fmt.Errorf("%w: column %q holds dates, and %q is not one like 2024-01-31", ErrInvalidValue, c.Name, text)
		}
		return DateCell(day), true, nil
	case Boolean:
		switch strings.ToLower(text) {
		case "true", "yes", "t", "y", "on":
			return 1, true, nil
		case "false", "no", "f", "n", "off":
			return 0, true, nil
		}
		if cell, exact, err = parseNumber(text, 0); err != nil {
			err = fmt.Errorf("%w: column %q holds true or false, not %q", ErrInvalidValue, c.Name, text)
		}
		return cell, exact, err
	case Category:
		i := find(c.Categories, text, func(s string) string { return strings.ToLower(strings.TrimSpace(s)) })
		if i < 0 {
			return 0, false, fmt.Errorf("%w: column %q has no category %q%s", ErrInvalidValue, c.Name, text, hint(text, c.Categories))
		}
		return uint64(i), true, nil
	default:
		return parseNumber(text, c.Decimals)
	}
}

// parseNumber returns text × 10^decimals, rounded down.
func parseNumber(text string, decimals int) (cell uint64, exact bool, err error) {
	if decimals < 0 || decimals > MaxDecimals {
		return 0, false, fmt.Errorf("%w: %d decimals", ErrInvalidSchema, decimals)
	}
	digits := strings.ReplaceAll(text, "_", "")
	base, exact := 10, true
	if hex, ok := strings.CutPrefix(digits, "0x"); ok && decimals == 0 {
		digits, base = hex, 16
	} else {
		whole, fraction, _ := strings.Cut(strings.TrimPrefix(digits, "-"), ".")
		if whole+fraction == "" || strings.Trim(whole+fraction, "0123456789") != "" {
			return 0, false, fmt.Errorf("%w: %q is not a number", ErrInvalidValue, text)
		}
		if digits[0] == '-' {
			return 0, false, fmt.Errorf("%w: %s is negative, and cells are unsigned", ErrInvalidValue, text)
		}
		fraction += strings.Repeat("0", decimals)
		digits, exact = "0"+whole+fraction[:decimals], strings.Trim(fraction[decimals:], "0") == ""
	}
	if cell, err = strconv.ParseUint(digits, base, 64); err != nil {
		largest := formatNumber(new(big.Int).SetUint64(math.MaxUint64), decimals)
		return 0, false, fmt.Errorf("%w: %q is not a number from 0 to %s", ErrInvalidValue, text, largest)
	}
	return cell, exact, nil
}

// Format is the inverse of [Column.Parse]. A cell that stands for nothing of
// the column's kind is shown as a number, and a missing one as its placeholder.
func (c Column) Format(cell uint64) string {
	switch {
	case c.Nullable && cell == Missing:
		return c.Placeholder
	case c.Kind == Timestamp && int64(cell) >= firstSecond && int64(cell) <= lastSecond:
		return time.Unix(int64(cell), 0).UTC().Format(time.DateTime)
	case c.Kind == Date && cell <= lastDateCell:
		return time.Unix((int64(cell)-unixEpochCell)*secondsPerDay, 0).UTC().Format(time.DateOnly)
	case c.Kind == Boolean && cell <= 1:
		return strconv.FormatBool(cell == 1)
	case c.Kind == Category && cell < uint64(len(c.Categories)):
		return c.Categories[cell]
	}
	return formatNumber(c.value(cell), c.Decimals)
}

// formatNumber writes n / 10^decimals in its shortest exact form.
func formatNumber(n *big.Int, decimals int) string {
	if n.Sign() < 0 {
		return "-" + formatNumber(new(big.Int).Neg(n), decimals)
	}
	digits := n.String()
	if decimals <= 0 {
		return digits
	}
	digits = strings.Repeat("0", max(0, decimals+1-len(digits))) + digits
	point := len(digits) - decimals
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
}
