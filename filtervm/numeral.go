package filtervm

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// numeral is the parts of a number as files write it, such as -$1,250.5e3 or 12 %.
type numeral struct {
	signs    [2]string // before and after a currency
	unit     string
	digits   string // with their separators
	exponent int
}

// scanNumeral is written out because a regular expression takes longer than
// Rholang charges for a short literal.
func scanNumeral(text string) (n numeral, ok bool) {
	take := func(most int, wanted func(rune) bool) (taken string) {
		end := 0
		for ; most > 0; most-- {
			r, size := utf8.DecodeRuneInString(text[end:])
			if size == 0 || !wanted(r) {
				break
			}
			end += size
		}
		taken, text = text[:end], text[end:]
		return taken
	}
	n.signs[0] = take(1, isSign)
	n.unit = take(1, func(r rune) bool { return r != '%' && isUnit(r) })
	n.signs[1] = take(1, isSign)
	n.digits = take(maxNumeralDigits, func(r rune) bool { return isDigit(r) || r == '.' || r == ',' || r == '_' })
	if take(1, func(r rune) bool { return r == 'e' || r == 'E' }) != "" {
		var err error
		sign := take(1, func(r rune) bool { return r == '-' || r == '+' })
		if n.exponent, err = strconv.Atoi(sign + take(3, isDigit)); err != nil {
			return n, false
		}
	}
	text = strings.TrimPrefix(text, " ")
	n.unit += take(1, isUnit)
	return n, n.digits != "" && text == ""
}

func isSign(r rune) bool  { return r == '-' || r == '+' || r == '−' }
func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// number reads a number as files write it, times 10^Decimals and rounded down.
func (c Column) number(text string) (number *big.Int, exact bool, err error) {
	if strings.HasPrefix(text, "0x") {
		cell, exact, err := parseNumber(text, c.Decimals)
		return bigUint(cell), exact, err
	}
	n, ok := scanNumeral(text)
	if !ok || n.signs[0] != "" && n.signs[1] != "" {
		return nil, false, notANumber(text)
	}
	if n.unit != "" && n.unit != c.Unit {
		return nil, false, fmt.Errorf("%w: column %q is not written in %s; give the number as its cells do", ErrInvalidValue, c.Name, n.unit)
	}
	digits, err := c.withoutCommas(strings.ReplaceAll(n.digits, "_", ""))
	if err != nil {
		return nil, false, err
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	number, ok = parseDigits(whole + fraction)
	if !ok || max(n.exponent, -n.exponent) > maxExponent || c.Decimals < 0 || c.Decimals > MaxDecimals+meanDecimals {
		return nil, false, notANumber(text)
	}
	if sign := n.signs[0] + n.signs[1]; sign != "" && sign != "+" {
		number.Neg(number)
	}
	switch shift := n.exponent + c.Decimals - len(fraction); {
	case shift > 0:
		number.Mul(number, powerOfTen(shift))
	case shift < 0:
		_, rest := number.DivMod(number, powerOfTen(-shift), new(big.Int))
		return number, rest.Sign() == 0, nil
	}
	return number, true, nil
}

func notANumber(text string) error {
	return fmt.Errorf("%w: %q is not a number", ErrInvalidValue, text)
}

func parseDigits(digits string) (*big.Int, bool) {
	if small, err := strconv.ParseUint(digits, 10, 64); err == nil {
		return bigUint(small), true
	}
	return new(big.Int).SetString(digits, 10)
}

var (
	thousandsPattern = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	commaPattern     = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+$`)
)

// withoutCommas drops thousands separators, or turns a decimal comma into a point.
func (c Column) withoutCommas(digits string) (string, error) {
	if !strings.Contains(digits, ",") {
		return digits, nil
	}
	grouped, decimal := strings.ReplaceAll(digits, ",", ""), strings.ReplaceAll(strings.ReplaceAll(digits, ".", ""), ",", ".")
	switch isGrouped, isDecimal := thousandsPattern.MatchString(digits), commaPattern.MatchString(digits); {
	case isGrouped && isDecimal && c.Decimals > 0:
		return "", fmt.Errorf("%w: the comma in %s may mean two things; write %s or %s", ErrInvalidValue, digits, grouped, decimal)
	case isGrouped:
		return grouped, nil
	case isDecimal:
		return decimal, nil
	}
	return digits, nil
}

func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }
