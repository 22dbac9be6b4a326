package simd

import (
	"math/bits"
	"slices"

	"filippo.io/edwards25519"
)

// secretEntries is how many odd multiples a secret digit chooses among. Reading
// twice as many would cost as much as the additions that it saves.
const secretEntries = 8

var groupOrder = Integer{0x5812631a5cf5d3ed, 0x14def9dea2f79cd6, 0, 1 << 60}

// oddDigits returns 64 nibbles, of which n stands for the digit 2n - 15. They add
// up to k, or to k plus the order if k is even. No digit is zero, so every one is
// in a table of odd multiples.
func (k Integer) oddDigits() Integer {
	even, carry := k[0]&1-1, uint64(0)
	for i := range k {
		k[i], carry = bits.Add64(k[i], groupOrder[i]&even, carry)
	}
	// The nibbles are those of (k + 2^256 - 1) / 2.
	return Integer{k[0]>>1 | k[1]<<63, k[1]>>1 | k[2]<<63, k[2]>>1 | k[3]<<63, k[3]>>1 | 1<<63}
}

// Choice is point First of a basis if the secret Bit is 0, and the next if it is 1.
type Choice struct {
	First int
	Bit   uint64
}

// Sum sets out to the sum of the terms and choices, up to a multiple of the
// points by the group order. It is Straus's method: each lane takes an eighth of
// every multiplier, and has a subtotal for each of its digits.
func (b *Basis) Sum(out *edwards25519.Point, terms []Term, choices []Choice) {
	const run = 16 // terms whose entries stay in the first-level cache
	work := new(struct {
		subtotals [laneBits / 4]Point
		selected  [1 + run*Lanes]Affine // from 1, as picks need
		list      [run]picks
		nibbles   [run]Integer
	})
	for i := range work.subtotals {
		work.subtotals[i] = identity
	}
	for part := range slices.Chunk(terms, 8*run) {
		basis, part := b.covering(part)
		for terms := range slices.Chunk(part, run) {
			for i := range terms {
				work.nibbles[i] = terms[i].Multiplier.oddDigits()
			}
			for digit := range work.subtotals {
				for i := range terms {
					var indexes [Lanes]uint32
					for lane := range Lanes {
						nibble := uint32(work.nibbles[i][lane/2]>>(lane%2*laneBits+4*digit)) & 15
						negative := nibble>>3 ^ 1
						indexes[lane] = nibble ^ -negative
						work.list[i][lane] = uint32(1+i*Lanes+lane)<<1 | negative
					}
					entries := basis.table[basis.firstEntry(terms[i].Point):]
					selectEntries((*[Lanes]Affine)(work.selected[1+i*Lanes:]), (*[secretEntries]Affine)(entries), &indexes)
				}
				work.subtotals[digit].addPicks(work.selected[:], work.list[:len(terms)], (*single).addSecret)
			}
		}
	}
	total := &work.subtotals[len(work.subtotals)-1]
	for i := len(work.subtotals) - 2; i >= 0; i-- {
		total.double(4)
		total.add(total, &work.subtotals[i])
	}
	var lowest single
	total.getLane(0, &lowest)
	for _, c := range choices {
		var chosen Affine
		chosen.either(&b.Points[c.First], &b.Points[c.First+1], -c.Bit)
		lowest.addAffine(&chosen, 0)
	}
	total.setLane(0, &lowest)
	spaced{total, laneBits}.join(out)
}
