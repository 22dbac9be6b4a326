package vil

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/holiman/uint256"
)

// word is an unsigned 128-bit integer: a raw amount, a label or a slot id.
type word struct{ lo, hi uint64 }

const wordBytes = 16

var maxWord = word{math.MaxUint64, math.MaxUint64}

func readWord(b []byte) word {
	b = b[:wordBytes]
	return word{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
}

func (w word) put(b []byte) {
	b = b[:wordBytes]
	binary.LittleEndian.PutUint64(b, w.lo)
	binary.LittleEndian.PutUint64(b[8:], w.hi)
}

func (w word) appendTo(b []byte) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, w.lo), w.hi)
}

func encodeWords[W ~struct{ lo, hi uint64 }](words []W) []byte {
	data := make([]byte, len(words)*wordBytes)
	for i, rest := 0, data; i < len(words) && len(rest) >= wordBytes; i, rest = i+1, rest[wordBytes:] {
		word(words[i]).put(rest)
	}
	return data
}

func decodeWords[W ~struct{ lo, hi uint64 }](words []W, data []byte) []W {
	for i := 0; i < len(words) && len(data) >= wordBytes; i, data = i+1, data[wordBytes:] {
		words[i] = W(readWord(data))
	}
	return words
}

// plus returns the sum and its carry.
func (w word) plus(v word) (word, uint64) {
	lo, carry := bits.Add64(w.lo, v.lo, 0)
	hi, carry := bits.Add64(w.hi, v.hi, carry)
	return word{lo, hi}, carry
}

// minus returns the difference and its borrow.
func (w word) minus(v word) (word, uint64) {
	lo, borrow := bits.Sub64(w.lo, v.lo, 0)
	hi, borrow := bits.Sub64(w.hi, v.hi, borrow)
	return word{lo, hi}, borrow
}

// below returns 1 if w < v, and otherwise 0.
func (w word) below(v word) uint64 {
	_, borrow := bits.Sub64(w.lo, v.lo, 0)
	_, borrow = bits.Sub64(w.hi, v.hi, borrow)
	return borrow
}

// choose returns a if bit is 1 and b if it is 0. It has no branch to
// mispredict, so that no data costs more time than its price.
func choose(bit uint64, a, b word) word {
	mask := -bit
	return word{b.lo ^ (a.lo^b.lo)&mask, b.hi ^ (a.hi^b.hi)&mask}
}

func (w word) compare(v word) int { return int(v.below(w)) - int(w.below(v)) }

func (w word) wide() *uint256.Int { return &uint256.Int{w.lo, w.hi} }

// narrow returns the low half of x, and whether that is all of it.
func narrow(x *uint256.Int) (word, bool) { return word{x[0], x[1]}, x[2]|x[3] == 0 }
