package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// In these kernels integers are below 2^52, and scalars below q/2 in magnitude.
func pointwiseKernels(s isa) {
	// dst = a·x + b·y + c. No partial sum passes 3q/2 + 1.
	k := begin(s, "combine", "dst, x, y []uint64, a, b, c float64")
	a, b, c := k.scalar("a"), k.scalar("b"), k.scalar("c")
	k.each([]string{"dst", "x", "y"}, func(at []Mem) {
		first := k.reduced(k.add(k.product(k.toDouble(at[1]), a), c))
		k.storeResidue(k.add(first, k.product(k.toDouble(at[2]), b)), at[0])
	})

	// dst = a·x + c.
	k = begin(s, "scale", "dst, x []uint64, a, c float64")
	a, c = k.scalar("a"), k.scalar("c")
	k.each([]string{"dst", "x"}, func(at []Mem) {
		k.storeResidue(k.add(k.product(k.toDouble(at[1]), a), c), at[0])
	})

	// sum0 += x·y0 and sum1 += x·y1, all below q. Reduced, x is at most 2^51.
	k = begin(s, "addProducts", "sum0, sum1, x, y0, y1 []uint64")
	k.each([]string{"sum0", "sum1", "x", "y0", "y1"}, func(at []Mem) {
		x := k.reduced(k.toDouble(at[2]))
		products := []Op{k.toDouble(at[3]), k.toDouble(at[4])}
		k.multiply(products, []Op{x, x})
		for i, product := range products {
			k.storeResidue(k.add(product, k.toDouble(at[i])), at[i])
		}
	})

	// dst = x + b·y + c, as the doubles that a forward transform starts from. They
	// are at most 2q.
	k = begin(s, "enter", "dst, x, y []uint64, b, c float64")
	b, c = k.scalar("b"), k.scalar("c")
	k.each([]string{"dst", "x", "y"}, func(at []Mem) {
		first := k.add(k.reduced(k.toDouble(at[1])), c)
		VMOVUPD(k.add(first, k.product(k.toDouble(at[2]), b)), at[0])
	})

	// x = a·x, from the doubles that an inverse transform ends with.
	k = begin(s, "leave", "x []uint64, a float64")
	a = k.scalar("a")
	k.each([]string{"x"}, func(at []Mem) { k.storeResidue(k.product(k.copy(at[0]), a), at[0]) })
}

// each is the rest of a function that runs body along slices of one length.
func (k *kernel) each(slices []string, body func(at []Mem)) {
	index := GP64()
	MOVQ(U32(0), index)
	var at []Mem
	for _, name := range slices {
		at = append(at, slice(name).Idx(index, 8))
	}
	countDown("loop", length(slices[0]), k.lanes(), func() {
		body(at)
		ADDQ(U8(k.lanes()), index)
	})
	finish()
}
