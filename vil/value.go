package vil

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// Kind is the type of a value. The numbers are part of stored formats.
type Kind uint8

// The stack holds the first four kinds, and slots hold the last three.
const (
	KindScalar Kind = iota + 1
	KindLabel
	KindVector
	KindLabels
	KindCode
)

var kindNames = []string{"nothing", "scalar", "label", "vector", "labels", "code"}

// String returns the kind's name, which is also its key in JSON.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return fmt.Sprintf("kind %d", k)
	}
	return kindNames[k]
}

// MarshalText implements [encoding.TextMarshaler].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Kind) UnmarshalText(text []byte) error {
	i := slices.Index(kindNames, string(text))
	if i < int(KindScalar) {
		return badLiteral(string(text), "is not one of "+strings.Join(kindNames[KindScalar:], ", "))
	}
	*k = Kind(i)
	return nil
}

// OnStack reports whether values of this kind can be arguments and results.
func (k Kind) OnStack() bool { return KindScalar <= k && k <= KindLabels }

// InSlot reports whether a slot can hold values of this kind.
func (k Kind) InSlot() bool { return KindVector <= k && k <= KindCode }

func (k Kind) isList() bool { return k == KindVector || k == KindLabels }

// element is the kind of a list's items.
func (k Kind) element() Kind { return k - KindVector + KindScalar }

// Value is an argument, a result or the content of a slot. It is immutable.
type Value struct {
	kind Kind
	data []byte
}

// ScalarValue returns an amount as a value.
func ScalarValue(a Amount) Value { return Value{KindScalar, word(a).appendTo(nil)} }

// LabelValue returns a label as a value.
func LabelValue(l Label) Value { return Value{KindLabel, word(l).appendTo(nil)} }

// VectorValue returns a vector of the amounts.
func VectorValue(amounts ...Amount) Value { return Value{KindVector, encodeWords(amounts)} }

// LabelsValue returns a list of the labels.
func LabelsValue(labels ...Label) Value { return Value{KindLabels, encodeWords(labels)} }

// CodeValue returns bytecode as a value, for B and FOLD to find in a slot.
func CodeValue(code []byte) Value { return Value{KindCode, bytes.Clone(code)} }

// DecodeValue is the inverse of [Value.Bytes]. The value keeps data, which the
// caller must not change afterwards.
func DecodeValue(kind Kind, data []byte) (Value, error) {
	switch {
	case kind < KindScalar || kind > KindCode:
		return Value{}, fmt.Errorf("%w: unknown kind %d", ErrValue, uint8(kind))
	case kind == KindCode:
		if err := checkCodeSize(data); err != nil {
			return Value{}, err
		}
	case len(data)%wordBytes != 0, !kind.isList() && len(data) != wordBytes:
		return Value{}, fmt.Errorf("%w: %d bytes do not encode %s", ErrValue, len(data), kind.phrase())
	case len(data) > MaxItems*wordBytes:
		return Value{}, tooManyItems(len(data) / wordBytes)
	}
	return Value{kind, data}, nil
}

// ParseValue builds a value from text: any number of items for a vector or
// labels, and otherwise one. Code is hexadecimal.
func ParseValue(kind Kind, items ...string) (Value, error) {
	if !kind.isList() && len(items) != 1 {
		return Value{}, fmt.Errorf("%w: %s is one item, not %d", ErrValue, kind.phrase(), len(items))
	}
	if kind == KindCode {
		code, err := hex.DecodeString(strings.TrimPrefix(items[0], "0x"))
		if err != nil {
			return Value{}, badLiteral(items[0], "is not bytecode in hexadecimal")
		}
		return DecodeValue(kind, code)
	}
	if len(items) > MaxItems {
		return Value{}, tooManyItems(len(items))
	}
	data := make([]byte, 0, len(items)*wordBytes)
	for i, text := range items {
		w, err := parseWord(kind, text)
		if err != nil && kind.isList() {
			err = fmt.Errorf("item %d: %w", i+1, err)
		}
		if err != nil {
			return Value{}, err
		}
		data = w.appendTo(data)
	}
	return DecodeValue(kind, data)
}

func parseWord(kind Kind, text string) (word, error) {
	if kind == KindScalar || kind == KindVector {
		amount, err := ParseAmount(text)
		return word(amount), err
	}
	label, err := ParseLabel(text)
	return word(label), err
}

func formatWord(kind Kind, w word) string {
	if kind == KindScalar || kind == KindVector {
		return Amount(w).String()
	}
	return Label(w).String()
}

// Kind returns the value's type, which is 0 for the zero Value.
func (v Value) Kind() Kind { return v.kind }

// Bytes returns the encoding: bytecode as it is, and anything else as 16-byte
// little-endian items end to end. The caller must not change it.
func (v Value) Bytes() []byte { return v.data }

// Len counts items, or bytes for code.
func (v Value) Len() int {
	if v.kind == KindCode {
		return len(v.data)
	}
	return len(v.data) / wordBytes
}

// Amounts returns the items of a vector, or a scalar alone; otherwise nil.
func (v Value) Amounts() []Amount {
	if v.kind != KindScalar && v.kind != KindVector {
		return nil
	}
	return decodeWords(make([]Amount, v.Len()), v.data)
}

// Labels returns the items of a list of labels, or a label alone; otherwise nil.
func (v Value) Labels() []Label {
	if v.kind != KindLabel && v.kind != KindLabels {
		return nil
	}
	return decodeWords(make([]Label, v.Len()), v.data)
}

// Strings returns the items as [ParseValue] reads them.
func (v Value) Strings() []string {
	if v.kind == KindCode {
		return []string{"0x" + hex.EncodeToString(v.data)}
	}
	items := make([]string, v.Len())
	for i := range items {
		items[i] = formatWord(v.kind, readWord(v.data[i*wordBytes:]))
	}
	return items
}

// Equal reports whether two values have the same kind and content.
func (v Value) Equal(other Value) bool {
	return v.kind == other.kind && bytes.Equal(v.data, other.data)
}

// String writes a scalar as 1.5, a vector as [1.5 2], a label as #BTC, labels
// as {51 BTC} and code in hexadecimal.
func (v Value) String() string { return v.kind.enclose(v.Strings()) }

func (k Kind) enclose(items []string) string {
	text := strings.Join(items, " ")
	switch k {
	case KindLabel:
		return "#" + text
	case KindVector:
		return "[" + text + "]"
	case KindLabels:
		return "{" + text + "}"
	}
	return text
}

// phrase names the kind within a sentence.
func (k Kind) phrase() string {
	if KindScalar <= k && k <= KindVector {
		return "a " + k.String()
	}
	return k.String()
}

func tooManyItems(n int) error {
	return fmt.Errorf("%w: %d items, and a list holds %d at most", ErrLimit, n, MaxItems)
}

func checkCodeSize(code []byte) error {
	if len(code) > MaxCodeBytes {
		return fmt.Errorf("%w: %d bytes of code, and a program has %d at most", ErrLimit, len(code), MaxCodeBytes)
	}
	return nil
}
