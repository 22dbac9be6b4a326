package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Truth tables for VPTERNLOGQ c, b, a.
const (
	xor3 = U8(0x96) // a ^ b ^ c
	chi  = U8(0xd2) // a ^ (^b & c)
)

// keccakKernel keeps each of the 25 words in a register of its own.
func keccakKernel() {
	TEXT("permuteAVX512", NOSPLIT, "func(state, constants *byte)")
	state, constants, rounds := pointer("state"), pointer("constants"), GP64()
	var x []Op
	for _, r := range reg.Vector.Registers() {
		if r.Size() == 16 {
			x = append(x, r)
		}
	}
	a, parity, t := x[:25], x[25:30], x[30:]
	for i := range a {
		VMOVQ(state.Offset(8*i), a[i])
	}
	MOVQ(U32(24), rounds)
	repeat(rounds, func() {
		Comment("theta")
		for i := range parity {
			VMOVDQA64(a[i], parity[i])
			VPTERNLOGQ(xor3, a[i+5], a[i+10], parity[i])
			VPTERNLOGQ(xor3, a[i+15], a[i+20], parity[i])
		}
		for i := range parity {
			VPROLQ(U8(1), parity[(i+1)%5], t[0])
			for row := 0; row < 25; row += 5 {
				VPTERNLOGQ(xor3, t[0], parity[(i+4)%5], a[row+i])
			}
		}

		Comment("rho and pi, backwards along their one cycle")
		var cycle [24]Op
		for step, i, j := 0, 1, 0; step < len(cycle); step, i, j = step+1, j, (2*i+3*j)%5 {
			cycle[step] = a[i+5*j]
		}
		to := t[0]
		for step := len(cycle) - 1; step >= 0; step-- {
			VPROLQ(U8((step+1)*(step+2)/2%64), cycle[step], to)
			to = cycle[step]
		}
		VMOVDQA64(t[0], to)

		Comment("chi and iota")
		for row := 0; row < 25; row += 5 {
			VMOVDQA64(a[row], t[0])
			VMOVDQA64(a[row+1], t[1])
			ring := append(a[row:row+5:row+5], t...)
			for i := range 5 {
				VPTERNLOGQ(chi, ring[i+2], ring[i+1], ring[i])
			}
		}
		VPXORQ_BCST(constants, a[0], a[0])
		advance(constants, 8)
	})
	for i := range a {
		VMOVQ(a[i], state.Offset(8*i))
	}
	finish()
}
