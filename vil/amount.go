package vil

import (
	"fmt"
	"math/big"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"github.com/holiman/uint256"
)

// Amount is an unsigned fixed-point number: 128 bits, counting units of 10⁻¹⁸.
// Its zero value is 0, and amounts compare with ==.
type Amount word

const (
	decimals = 18
	scale    = 1_000_000_000_000_000_000
	// maxDigits is the length of the largest word in decimal.
	maxDigits = 39
)

// NewAmount returns a whole number as an amount.
func NewAmount(whole uint64) Amount {
	hi, lo := bits.Mul64(whole, scale)
	return Amount{lo, hi}
}

// AmountFromRaw returns raw × 10⁻¹⁸.
func AmountFromRaw(raw *big.Int) (Amount, error) {
	if raw.Sign() < 0 || raw.BitLen() > 128 {
		return Amount{}, fmt.Errorf("%w: a raw amount lies between 0 and 2^128 - 1", ErrValue)
	}
	w, _ := narrow(uint256.MustFromBig(raw))
	return Amount(w), nil
}

// Raw returns the amount × 10¹⁸.
func (a Amount) Raw() *big.Int { return word(a).wide().ToBig() }

// Compare returns -1, 0 or 1 as a is less than, equal to or greater than b.
func (a Amount) Compare(b Amount) int { return word(a).compare(word(b)) }

var decimalPattern = regexp.MustCompile(`^\+?([0-9][0-9_]*)?(?:\.([0-9][0-9_]*)?)?(?:[eE]([+-]?[0-9]{1,3}))?$`)

// ParseAmount reads a number such as 12, 0.5, 1_000, 2.5e-7 or 0xff. It never
// rounds: more than 18 decimals is an error.
func ParseAmount(text string) (Amount, error) {
	if len(text) > maxLiteralBytes {
		return Amount{}, badLiteral(text, "is too long for an amount")
	}
	digits, places, ok := splitDecimal(text)
	switch {
	case !ok && strings.HasPrefix(text, "-"):
		return Amount{}, badLiteral(text, "is negative, and amounts have no sign")
	case !ok:
		return Amount{}, badLiteral(text, "is not a decimal number such as 1234.5")
	case places > decimals:
		return Amount{}, badLiteral(text, "has more than 18 decimals")
	}
	raw, fits := parseDigits(digits + strings.Repeat("0", decimals-places))
	if !fits {
		return Amount{}, badLiteral(text, "is above the largest amount, "+Amount(maxWord).String())
	}
	return Amount(raw), nil
}

// splitDecimal reads text as digits × 10^-places.
func splitDecimal(text string) (digits string, places int, ok bool) {
	if digits, ok := hexToDecimal(text); ok {
		return digits, 0, true
	}
	parts := decimalPattern.FindStringSubmatch(text)
	if parts == nil || parts[1]+parts[2] == "" {
		return "", 0, false
	}
	fraction := withoutSeparators(parts[2])
	exponent, _ := strconv.Atoi(parts[3]) // 0 when there is none
	return withoutSeparators(parts[1]) + fraction, len(fraction) - exponent, true
}

var hexPattern = regexp.MustCompile(`^0[xX]_*[0-9a-fA-F][0-9a-fA-F_]*$`)

func hexToDecimal(text string) (string, bool) {
	if !hexPattern.MatchString(text) {
		return "", false
	}
	n, _ := new(big.Int).SetString(withoutSeparators(text[2:]), 16)
	return n.String(), true
}

func withoutSeparators(digits string) string { return strings.ReplaceAll(digits, "_", "") }

// parseDigits converts decimal digits, and reports whether they fit in a word.
func parseDigits(digits string) (word, bool) {
	digits = strings.TrimLeft(digits, "0")
	var n uint256.Int
	if len(digits) > maxDigits || n.SetFromDecimal("0"+digits) != nil {
		return word{}, false
	}
	return narrow(&n)
}

func badLiteral(text, problem string) error {
	return fmt.Errorf("%w: %.64q %s", ErrValue, text, problem)
}

// String returns the shortest decimal that is exactly a.
func (a Amount) String() string {
	digits := word(a).wide().Dec()
	digits = strings.Repeat("0", max(0, decimals+1-len(digits))) + digits
	point := len(digits) - decimals
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
}
