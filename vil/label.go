package vil

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"
)

// Label names a component of a vector: a 128-bit number, or a ticker such as
// BTC. A ticker is the number whose big-endian bytes are its characters, padded
// with zeros, so that tickers ascend in ASCII order.
type Label word

// NewLabel returns a number as a label.
func NewLabel(n uint64) Label { return Label{lo: n} }

var (
	integerPattern = regexp.MustCompile(`^[0-9][0-9_]*$`)
	tickerPattern  = regexp.MustCompile(`^[0-9._/:+-]*[A-Za-z][A-Za-z0-9._/:+-]*$`)
)

// ParseLabel reads a decimal or 0x number, or a ticker: up to 16 ASCII letters,
// digits and ._/:+- of which one at least is a letter. Case matters.
func ParseLabel(text string) (Label, error) {
	if isTicker(text) {
		var padded [wordBytes]byte
		copy(padded[:], text)
		return Label{binary.BigEndian.Uint64(padded[8:]), binary.BigEndian.Uint64(padded[:])}, nil
	}
	if len(text) > maxLiteralBytes {
		return Label{}, badLiteral(text, "is too long")
	}
	digits, isNumber := hexToDecimal(text)
	if !isNumber {
		digits, isNumber = withoutSeparators(text), integerPattern.MatchString(text)
	}
	if !isNumber {
		return Label{}, badLiteral(text, "is neither a whole number nor a name of up to 16 letters, digits and ._/:+-")
	}
	w, fits := parseDigits(digits)
	if !fits {
		return Label{}, badLiteral(text, "does not fit in 128 bits")
	}
	return Label(w), nil
}

// isTicker leaves out text that reads as a number, such as the 1.2E+15 that a
// spreadsheet makes of a long id.
func isTicker(text string) bool {
	if len(text) > wordBytes || !tickerPattern.MatchString(text) {
		return false
	}
	_, _, isNumber := splitDecimal(strings.TrimPrefix(text, "-"))
	return !isNumber
}

// Ticker returns the ticker that the label spells, if it spells one.
func (l Label) Ticker() (string, bool) {
	padded := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, l.hi), l.lo)
	if text := string(bytes.TrimRight(padded, "\x00")); padded[0] != 0 && isTicker(text) {
		return text, true
	}
	return "", false
}

// Decimal returns the label's number, also for a ticker.
func (l Label) Decimal() string { return word(l).wide().Dec() }

// String returns the label's ticker, or else its number.
func (l Label) String() string {
	if ticker, ok := l.Ticker(); ok {
		return ticker
	}
	return l.Decimal()
}

// Compare orders labels by number.
func (l Label) Compare(other Label) int { return word(l).compare(word(other)) }

// SlotID names a slot. Like a [Label] it is a 128-bit number, and may be
// written as a name of up to 16 characters, such as prices.
type SlotID word

// NewSlotID returns a number as a slot id.
func NewSlotID(n uint64) SlotID { return SlotID{lo: n} }

// ParseSlotID reads a slot's number or name, by the rules of [ParseLabel].
func ParseSlotID(text string) (SlotID, error) {
	label, err := ParseLabel(text)
	return SlotID(label), err
}

// SlotIDFromBytes is the inverse of [SlotID.Bytes].
func SlotIDFromBytes(b [16]byte) SlotID {
	slices.Reverse(b[:])
	return SlotID(readWord(b[:]))
}

// Bytes returns the id in big-endian order, for keys that sort as ids do.
func (id SlotID) Bytes() (b [16]byte) {
	word(id).put(b[:])
	slices.Reverse(b[:])
	return b
}

// String returns the slot's name, or else its number.
func (id SlotID) String() string { return Label(id).String() }

// Compare orders slot ids by number.
func (id SlotID) Compare(other SlotID) int { return word(id).compare(word(other)) }

// MarshalText implements [encoding.TextMarshaler].
func (id SlotID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *SlotID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseSlotID(string(text))
	return err
}
