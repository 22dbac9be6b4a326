package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// These kernels move points between tables, where the words of each are
// together, and lanes.

const picksSize = 8 * 4

func moveKernels() {
	transferKernel("gatherAVX2", gatherHalves)
	transferKernel("scatterAVX2", scatterHalves)
	pickKernel()
	selectKernel()
}

// picked returns the address of the table entry that a lane picks.
func picked(table, picks Mem, lane int) Mem {
	entry := GP64()
	MOVL(picks.Offset(4*lane), entry.As32())
	SHRQ(U8(1), entry) // drops the sign
	IMUL3Q(U32(affineSize), entry, entry)
	ADDQ(table.Base, entry)
	return Mem{Base: entry}
}

func prefetch(table, picks Mem) {
	for lane := range 8 {
		entry := picked(table, picks, lane)
		PREFETCHT0(entry)
		PREFETCHT0(entry.Offset(64))
	}
}

// wordPair loads a word and the next from each of four places.
func wordPair(from [4]Mem, word int) (first, second Op) {
	even, odd, low, high := YMM(), YMM(), YMM(), YMM()
	for i, to := range []Op{even, odd} {
		VBROADCASTI128(from[i].Offset(8*word), to)
		VINSERTI128(U8(1), from[i+2].Offset(8*word), to, to)
	}
	VPUNPCKLQDQ(odd, even, low)
	VPUNPCKHQDQ(odd, even, high)
	return low, high
}

// eachHalf runs body on four lanes of p at a time, with their buckets.
func eachHalf(p Mem, bucket func(lane int) Mem, body func(p Mem, buckets [4]Mem)) {
	for half := range 2 {
		var buckets [4]Mem
		for i := range buckets {
			buckets[i] = bucket(4*half + i)
		}
		body(p.Offset(half*avx2.size), buckets)
	}
}

func gatherHalves(p Mem, bucket func(lane int) Mem) {
	eachHalf(p, bucket, func(p Mem, buckets [4]Mem) {
		for word := 0; word < pointLimbs; word += 2 {
			first, second := wordPair(buckets, word)
			VMOVDQU(first, p.Offset(word*limbSize))
			VMOVDQU(second, p.Offset((word+1)*limbSize))
		}
	})
}

func scatterHalves(p Mem, bucket func(lane int) Mem) {
	eachHalf(p, bucket, func(p Mem, buckets [4]Mem) {
		for word := 0; word < pointLimbs; word += 2 {
			first, second := avx2.copy(p.Offset(word*limbSize)), avx2.copy(p.Offset((word+1)*limbSize))
			for i, unpack := range []func(...Op){VPUNPCKLQDQ, VPUNPCKHQDQ} {
				pairs := YMM()
				unpack(second, first, pairs)
				VMOVDQU(pairs.AsX(), buckets[i].Offset(8*word))
				VEXTRACTI128(U8(1), pairs, buckets[i+2].Offset(8*word))
			}
		}
	})
}

func transferKernel(name string, transfer func(Mem, func(int) Mem)) {
	TEXT(name, NOSPLIT, "func(p, buckets *byte)")
	addresses := pointer("buckets")
	transfer(pointer("p"), func(lane int) Mem {
		bucket := GP64()
		MOVQ(addresses.Offset(8*lane), bucket)
		return Mem{Base: bucket}
	})
	finish()
}

// bySign takes yes in the lanes where the top bit of signs is set, and else no.
func bySign(signs, yes, no Op) Op {
	to := YMM()
	VBLENDVPD(signs, yes, no, to)
	return to
}

func pickKernel() {
	TEXT("pickAVX2", NOSPLIT, "func(q, table, now, next *byte)")
	q, table, picks := pointer("q"), pointer("table"), pointer("now")
	for half := range 2 {
		var entries [4]Mem
		for i := range entries {
			entries[i] = picked(table, picks, 4*half+i)
		}
		store := func(word int, value Op) { VMOVDQU(value, q.Offset(word*limbSize+half*avx2.size)) }
		signs := YMM()
		VPMOVZXDQ(picks.Offset(half*picksSize/2), signs)
		VPSLLQ(U8(63), signs, signs)
		var words [16]Op
		load := func(from, to int) {
			for word := from; word < to; word += 2 {
				words[word], words[word+1] = wordPair(entries, word)
			}
		}
		load(0, 10)
		for i := range 5 {
			store(i, bySign(signs, words[5+i], words[i]))
			store(5+i, bySign(signs, words[i], words[5+i]))
		}
		load(10, 16)
		twoP := avx2.constant(2 * (limbMask - 18))
		for i := 10; i < 15; i++ {
			if i == 11 {
				twoP = avx2.constant(2 * limbMask)
			}
			store(i, bySign(signs, avx2.apply(VPSUBQ, words[i], twoP), words[i]))
		}
	}
	prefetch(table, pointer("next"))
	finish()
}

// selectKernel halves the eight entries three times, by the bits of an index.
func selectKernel() {
	TEXT("selectAVX2", NOSPLIT, "func(out, entries, indexes *byte)")
	out, entries, indexes, lanes := pointer("out"), pointer("entries"), pointer("indexes"), GP64()
	MOVQ(U32(8), lanes)
	repeat(lanes, func() {
		index := YMM()
		VPBROADCASTD(indexes, index)
		bits := []Op{avx2.shiftLeft(index, 63), avx2.shiftLeft(index, 62), avx2.shiftLeft(index, 61)}
		for offset := 0; offset < affineSize; offset += avx2.size {
			var left []Op
			for i := range 8 {
				left = append(left, avx2.copy(entries.Offset(i*affineSize+offset)))
			}
			for _, bit := range bits {
				for i := range len(left) / 2 {
					left[i] = bySign(bit, left[2*i+1], left[2*i])
				}
				left = left[:len(left)/2]
			}
			VMOVDQU(left[0], out.Offset(offset))
		}
		advance(out, affineSize)
		advance(indexes, 4)
	})
	finish()
}
