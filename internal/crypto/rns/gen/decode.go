package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// inLanes returns an integer parameter in every lane.
func inLanes(s isa, name string) Op { return apply(s, VPBROADCASTQ, address(name)) }

func returnSigns(s isa, x Op) {
	Store(s.signs(x), ReturnIndex(0))
	finish()
}

// unpackKernel reads eight residues from every width bytes, and returns nonzero if
// any is above largest. The last load may reach 64 bytes from the start of its eight.
//
// A residue lies within three 32-bit words of a load. The layout's rows give each
// lane the first two words, how far to shift them right, the last two words, and
// how far to shift those left. Where the two overlap they agree.
func unpackKernel(s isa) {
	TEXT("unpack"+s.name(), NOSPLIT, "func(dst []uint64, data []byte, layout *[4][8]uint64, width int, mask, largest uint64) uint32")
	Pragma("noescape")
	dst, data, layout, width := slice("dst"), slice("data"), pointer("layout"), Load(Param("width"), GP64())
	half := GP64()
	MOVQ(width, half)
	SHRQ(U8(1), half)
	mask, largest := inLanes(s, "mask"), inLanes(s, "largest")
	excess := apply(s, VMOVUPD, largest)
	countDown("loop", length("dst"), 8, func() {
		for part, from := range []Mem{data, data.Idx(half, 1)}[:8/s.lanes()] {
			row := func(i int) Mem { return layout.Offset(64*i + 32*part) }
			words := apply(s, VMOVUPD, from)
			low := apply(s, VPSRLVQ, row(1), apply(s, VPERMD, words, apply(s, VMOVUPD, row(0))))
			high := apply(s, VPSLLVQ, row(3), apply(s, VPERMD, words, apply(s, VMOVUPD, row(2))))
			residues := apply(s, VANDPD, mask, apply(s, VORPD, low, high))
			VMOVUPD(residues, dst.Offset(32*part))
			VORPD(apply(s, VPSUBQ, residues, largest), excess, excess)
		}
		PREFETCHT0(data.Offset(2 * readAhead))
		PREFETCHT0(dst.Offset(readAhead))
		ADDQ(width, data.Base)
		advance(dst, 64)
	})
	returnSigns(s, excess)
}

// uniformKernel sets dst to the high halves of the words' products with q. It
// returns nonzero if a low half may be below q, judging by its top 32 bits.
func uniformKernel(s isa) {
	TEXT("uniform"+s.name(), NOSPLIT, "func(dst []uint64, words []byte, q uint64) uint32")
	Pragma("noescape")
	high := func(x Op) Op { return apply(s, VPSRLQ, U8(32), x) }
	add := func(x, y Op) Op { return apply(s, VPADDQ, x, y) }
	multiply := func(x, y Op) Op { return apply(s, VPMULUDQ, x, y) } // the low 32 bits of each
	q := inLanes(s, "q")
	qHigh, lowBits := high(q), apply(s, VPBROADCASTQ, table("lowBits", 1<<32-1))
	limit, doubt := add(qHigh, apply(s, VPSRLQ, U8(31), lowBits)), apply(s, VMOVUPD, q)
	index, at := indexed("dst", "words")
	countDown("loop", length("dst"), s.lanes(), func() {
		word := apply(s, VMOVUPD, at[1])
		wordHigh := high(word)
		first := add(multiply(wordHigh, q), high(multiply(word, q)))
		second := add(multiply(word, qHigh), apply(s, VANDPD, lowBits, first))
		VMOVUPD(add(multiply(wordHigh, qHigh), add(high(first), high(second))), at[0])
		VORPD(apply(s, VPSUBQ, limit, apply(s, VANDPD, lowBits, second)), doubt, doubt)
		ADDQ(U8(s.lanes()), index)
	})
	returnSigns(s, doubt)
}
