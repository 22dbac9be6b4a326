package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// In these kernels integers are below 2^52, and scalars below q/2 in magnitude.
func pointwiseKernels(s isa) {
	// dst = a·x + b·y + c. No partial sum passes 3q/2 + 1.
	k := begin(s, anyWidth, "combine", "dst, x, y []uint64, a, b, c float64")
	a, b, c := k.scalar("a"), k.scalar("b"), k.scalar("c")
	k.each([]string{"dst", "x", "y"}, func(at []Mem) {
		first := k.reduced(k.add(k.product(k.toDouble(at[1]), a), c))
		k.storeResidue(k.add(first, k.product(k.toDouble(at[2]), b)), at[0])
	})

	// dst = a·x + c.
	k = begin(s, anyWidth, "scale", "dst, x []uint64, a, c float64")
	a, c = k.scalar("a"), k.scalar("c")
	k.each([]string{"dst", "x"}, func(at []Mem) {
		k.storeResidue(k.add(k.product(k.toDouble(at[1]), a), c), at[0])
	})

	// dst = x + b·y + c, as the doubles that a forward transform starts from. They
	// are at most 2q.
	k = begin(s, anyWidth, "enter", "dst, x, y []uint64, b, c float64")
	b, c = k.scalar("b"), k.scalar("c")
	k.each([]string{"dst", "x", "y"}, func(at []Mem) {
		first := k.add(k.reduced(k.toDouble(at[1])), c)
		VMOVUPD(k.add(first, k.product(k.toDouble(at[2]), b)), at[0])
	})

	// x = a·x, from the doubles that an inverse transform ends with.
	k = begin(s, anyWidth, "leave", "x []uint64, a float64")
	a = k.scalar("a")
	k.each([]string{"x"}, func(at []Mem) { k.storeResidue(k.product(k.copy(at[0]), a), at[0]) })
}

// In these kernels every operand is a residue, and sums are lazy.
func productKernels(s isa, w width) {
	// sum0 += x·y0 and sum1 += x·y1.
	k := begin(s, w, "addProducts", "sum0, sum1, x, y0, y1 []uint64")
	k.each([]string{"sum0", "sum1", "x", "y0", "y1"}, func(at []Mem) {
		x := k.toDouble(at[2])
		k.reduceIfWide(x)
		k.addProduct(at[0], x, at[3])
		k.addProduct(at[1], x, at[4])
	})

	// (d0, d1, d2) = (f·a0·b0, f·a0·b1 + f·a1·b0, g·a1·b1), or the same added to
	// them, where f is low and g is top. With a wide prime, the scaled factors and
	// the middle sum are reduced.
	for _, name := range []string{"setTensor", "addTensor"} {
		k := begin(s, w, name, "d0, d1, d2, a0, a1, b0, b1 []uint64, low, top float64")
		f, g := k.scalar("low"), k.scalar("top")
		k.each([]string{"d0", "d1", "d2", "a0", "a1", "b0", "b1"}, func(at []Mem) {
			a := []Op{k.toDouble(at[3]), k.toDouble(at[4]), k.toDouble(at[4])}
			k.multiply(a, []Op{f, f, g})
			k.reduceIfWide(a...)
			b0, b1 := k.toDouble(at[5]), k.toDouble(at[6])
			products := []Op{k.copy(a[0]), a[0], a[1], a[2]}
			k.multiply(products[:2], []Op{b0, b1})
			k.multiply(products[2:], []Op{b0, b1})
			middle := k.add(products[1], products[2])
			k.reduceIfWide(middle)
			for i, d := range []Op{products[0], middle, products[3]} {
				if name == "addTensor" {
					d = k.add(d, k.toDouble(at[i]))
				}
				k.storeResidue(d, at[i])
			}
		})
	}
}

// each is the rest of a function that runs body along slices of one length.
func (k *kernel) each(slices []string, body func(at []Mem)) {
	index, at := indexed(slices...)
	countDown("loop", length(slices[0]), k.lanes(), func() {
		for _, limb := range at {
			PREFETCHT0(limb.Offset(readAhead))
		}
		body(at)
		ADDQ(U8(k.lanes()), index)
	})
	finish()
}

// indexed points to the same element of each slice, starting from the first.
func indexed(slices ...string) (index Op, at []Mem) {
	element := GP64()
	MOVQ(U32(0), element)
	for _, name := range slices {
		at = append(at, slice(name).Idx(element, 8))
	}
	return element, at
}
