package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa hides the differences between 256-bit and 512-bit instructions.
type isa interface {
	name() string
	lanes() int
	register() Op
	// toDouble loads integers below 2^52.
	toDouble(from Mem) Op
	// toInteger needs |x| ≤ 2^51.
	toInteger(k *kernel, x Op) Op
	// unlessNegative returns the integer x, or else y, which is larger.
	unlessNegative(x, y Op) Op
	// signs returns the top bit of each lane, as a 32-bit mask.
	signs(x Op) reg.Register
	// regroup reorders two registers in which facing lanes hold points that are
	// from apart, so that they are to apart. In memory they are lanes() apart.
	regroup(x, y Op, from, to int) (Op, Op)
	// roots loads the root for each lane of registers that are grouped by span.
	roots(from Mem, span int) Op
}

// apply emits an instruction whose result goes to a new register. As everywhere
// in Go's assembly, the operands are in reverse: apply(s, VSUBPD, b, a) is a - b.
func apply(s isa, instruction func(...Op), operands ...Op) Op {
	to := s.register()
	instruction(append(operands, to)...)
	return to
}

// Adapters for the instructions that avo gives a fixed number of operands.
func vperm2f128(o ...Op) { VPERM2F128(o[0], o[1], o[2], o[3]) }
func vblendvpd(o ...Op)  { VBLENDVPD(o[0], o[1], o[2], o[3]) }
func vpor(o ...Op)       { VPOR(o[0], o[1], o[2]) }

var tables = map[string]Mem{}

// table returns read-only data, which the kernels share by name.
func table(name string, words ...uint64) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i, word := range words {
			DATA(8*i, U64(word))
		}
	}
	return tables[name]
}

type avx2 struct{}

func (avx2) name() string { return "AVX2" }
func (avx2) lanes() int   { return 4 }
func (avx2) register() Op { return YMM() }

// toDouble makes the integer the fraction bits of 2^52, and takes 2^52 away.
func (s avx2) toDouble(from Mem) Op {
	const bits = 0x433 << 52
	power := apply(s, VMOVUPD, table("twoTo52", bits, bits, bits, bits))
	return apply(s, VSUBPD, power, apply(s, vpor, from, power))
}

func (s avx2) toInteger(k *kernel, x Op) Op {
	return apply(s, VPSUBQ, k.rounder, apply(s, VADDPD, k.rounder, x))
}

func (s avx2) unlessNegative(x, y Op) Op { return apply(s, vblendvpd, x, y, x) }

func (avx2) signs(x Op) reg.Register {
	mask := GP32()
	VMOVMSKPD(x, mask)
	return mask
}

func (s avx2) regroup(x, y Op, from, to int) (Op, Op) {
	if from*to == 4 {
		x, y = s.regroup(x, y, from, 2)
		from = 2
	}
	if max(from, to) == 4 {
		return apply(s, vperm2f128, U8(0x20), y, x), apply(s, vperm2f128, U8(0x31), y, x)
	}
	return apply(s, VUNPCKLPD, y, x), apply(s, VUNPCKHPD, y, x)
}

func (s avx2) roots(from Mem, span int) Op {
	if span == 2 {
		return apply(s, VPERMPD, U8(0b01_01_00_00), from)
	}
	return apply(s, VMOVUPD, from)
}

type avx512 struct{}

func (avx512) name() string { return "AVX512" }
func (avx512) lanes() int   { return 8 }
func (avx512) register() Op { return ZMM() }

func (s avx512) toDouble(from Mem) Op { return apply(s, VCVTQQ2PD, from) }

func (s avx512) toInteger(_ *kernel, x Op) Op { return apply(s, VCVTPD2QQ, x) }

func (s avx512) unlessNegative(x, y Op) Op { return apply(s, VPMINUQ, x, y) }

func (avx512) signs(x Op) reg.Register {
	bits, mask := K(), GP32()
	VPMOVQ2M(x, bits)
	KMOVB(bits, mask)
	return mask
}

// regroup rotates the four bits of a point's position by one place. Zipping
// takes the span from 8 to 4, 2, 1 and back to 8, and unzipping the other way.
func (s avx512) regroup(x, y Op, from, to int) (Op, Op) {
	pick := func(order Mem) Op {
		picked := apply(s, VMOVUPD, order)
		VPERMI2PD(y, x, picked)
		return picked
	}
	if from == 2*to || to == 8*from {
		return pick(table("zipLow", 0, 8, 1, 9, 2, 10, 3, 11)), pick(table("zipHigh", 4, 12, 5, 13, 6, 14, 7, 15))
	}
	return pick(table("even", 0, 2, 4, 6, 8, 10, 12, 14)), pick(table("odd", 1, 3, 5, 7, 9, 11, 13, 15))
}

func (s avx512) roots(from Mem, span int) Op {
	return apply(s, map[int]func(...Op){4: VBROADCASTF64X2, 2: VBROADCASTF64X4, 1: VMOVUPD}[span], from)
}
