package ops

import (
	"encoding/hex"
	"errors"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

func copyText(b *budget.Budget, kind term.Kind, text string) *term.Term {
	term.ReserveText(b, len(text))
	return term.OfText(b, kind, strings.Clone(text))
}

// stringLength counts UTF-16 units, as RChain does.
func stringLength(b *budget.Budget, text string) (units int) {
	b.Charge(budget.Convert, len(text))
	for _, r := range text {
		units += utf16.RuneLen(r)
	}
	return units
}

// sliceString cuts by UTF-16 units. Half of a character becomes U+FFFD.
func sliceString(b *budget.Budget, text string, from, until int64) *term.Term {
	b.Charge(budget.Convert, len(text))
	var out []byte
	unit := int64(0)
	for _, r := range text {
		next := unit + int64(utf16.RuneLen(r))
		if from <= unit && next <= until {
			out = utf8.AppendRune(out, r)
		} else if max(from, unit) < min(until, next) {
			out = utf8.AppendRune(out, utf8.RuneError)
		}
		unit = next
	}
	term.ReserveText(b, len(out))
	return term.OfText(b, term.String, string(out))
}

func hexToBytes(b *budget.Budget, t *term.Term) *term.Term {
	b.Charge(budget.Convert, len(t.Text))
	term.ReserveText(b, len(t.Text)/2)
	decoded, err := hex.DecodeString(t.Text)
	if err != nil {
		fail.Withf(fail.ErrArgument, "%s is not an even number of hex digits", t)
	}
	return term.OfText(b, term.Bytes, string(decoded))
}

func bytesToHex(b *budget.Budget, t *term.Term) *term.Term {
	b.Charge(budget.Convert, len(t.Text))
	term.ReserveText(b, 2*len(t.Text))
	return term.OfText(b, term.String, hex.EncodeToString([]byte(t.Text)))
}

func toByteArray(b *budget.Budget, t *term.Term) *term.Term {
	encoded := term.Append(b, nil, t)
	term.ReserveText(b, len(encoded))
	return term.OfText(b, term.Bytes, string(encoded))
}

func toInt(b *budget.Budget, t *term.Term) *term.Term {
	b.Charge(budget.Convert, len(t.Text))
	switch t.Kind {
	case term.Int:
		return t
	case term.BigInt:
		if n := t.Big(); n.IsInt64() {
			return term.OfInt(b, n.Int64())
		}
	default:
		n, err := strconv.ParseInt(t.Text, 10, 64)
		if err == nil {
			return term.OfInt(b, n)
		}
		if !errors.Is(err, strconv.ErrRange) {
			fail.Withf(fail.ErrArgument, "%s is not a decimal integer", t)
		}
	}
	fail.Withf(fail.ErrOverflow, "%s does not fit in 64 bits", t)
	return nil
}

func toBigInt(b *budget.Budget, t *term.Term) *term.Term {
	switch {
	case t.Kind == term.BigInt:
		return t
	case t.Kind == term.Int:
		return term.OfBig(b, big.NewInt(t.Num))
	case len(t.Text) > term.MaxBigIntBits/3:
		fail.Withf(fail.ErrOverflow, "a BigInt has at most %d bits", term.MaxBigIntBits)
	}
	b.Charge(budget.Convert, len(t.Text))
	b.Charge(budget.BigInt, term.BigIntWork(len(t.Text)/2, len(t.Text)/2))
	n, ok := new(big.Int).SetString(t.Text, 10)
	if !ok {
		fail.Withf(fail.ErrArgument, "%s is not a decimal integer", t)
	}
	return term.OfBig(b, n)
}

// interpolate replaces each ${key} that the map has, in one pass.
func interpolate(b *budget.Budget, text string, values *term.Term) *term.Term {
	b.Charge(budget.Search, len(values.Kids))
	for i := 0; i < len(values.Kids); i += 2 {
		if key, value := values.Kids[i], values.Kids[i+1]; key.Kind != term.String || value.Kind < term.Bool || value.Kind > term.URI {
			fail.Withf(fail.ErrType, "%%%% needs String keys, and String, Int, BigInt, Bool or Uri values, not %s: %s", key, value)
		}
	}
	b.Charge(budget.Convert, len(text))
	var pieces []string
	length, copied := 0, 0
	for open, at := -1, 0; at < len(text); at++ {
		if text[at] == '{' && at > 0 && text[at-1] == '$' {
			open = at - 1
		} else if text[at] == '}' && open >= 0 {
			if value := lookUp(b, values, term.OfText(b, term.String, text[open+2:at]), nil); value != nil {
				shown := plainText(b, value)
				pieces = append(pieces, text[copied:open], shown)
				length, copied = length+open-copied+len(shown), at+1
			}
			open = -1
		}
	}
	term.ReserveText(b, length+len(text)-copied)
	return term.OfText(b, term.String, strings.Join(append(pieces, text[copied:]), ""))
}

func plainText(b *budget.Budget, t *term.Term) string {
	switch t.Kind {
	case term.String, term.URI:
		b.Charge(budget.Print, 0)
		return t.Text
	case term.BigInt:
		b.Charge(budget.Print, len(t.Text))
		b.Charge(budget.BigInt, term.BigIntWork(len(t.Text), len(t.Text)))
		return t.Big().String()
	}
	return term.Print(b, t, term.CellBytes)
}
