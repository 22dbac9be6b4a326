package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A transform is a binary tree of blocks. Node 1 is the whole limb, the halves of
// node n are 2n and 2n + 1, and a node's butterflies join its halves by roots[n].
// A kernel does several levels of the tree while the points are in registers.
type transform struct {
	*kernel
	inverse bool
	wide    bool // q may be 2^47 or more, which leaves no room to put off reductions
}

// leafLevels is the depth of the lowest blocks, which have 32 points.
const leafLevels = 5

func transformKernels(s isa, wide bool) {
	width := map[bool]string{false: "Narrow", true: "Wide"}[wide]
	for i, direction := range []string{"forward", "inverse"} {
		for _, levels := range []int{1, 3} {
			name := fmt.Sprint(direction, "Radix", 1<<levels, width)
			transform{begin(s, name, "x []uint64, roots []float64, node, size int"), i == 1, wide}.blocks(levels)
		}
		transform{begin(s, direction+"Leaves"+width, "dst, x []uint64, roots []float64, node int"), i == 1, wide}.leaves()
	}
}

// forwardButterflies sets (x, y) to (x + w·y, x - w·y).
//
// Points grow by less than q at each level. From 2q, they stay below 32q for 30
// levels, and for a narrow prime that is below 2^52. With a wide prime both are
// reduced first, and so come out at most 3q/2 + 1.
func (t transform) forwardButterflies(xs, ys, ws []Op) {
	if t.wide {
		t.reduce(ys...)
	}
	t.multiply(ys, ws)
	if t.wide {
		t.reduce(xs...)
	}
	for i := range xs {
		xs[i], ys[i] = t.add(xs[i], ys[i]), t.subtract(xs[i], ys[i])
	}
}

// inverseButterflies sets (x, y) to (x + y, w·(x - y)).
//
// A kernel starts from points below q, and leaves them so by reducing the sums of
// its last level. They double at each of at most five levels, to below 32q, and
// for a narrow prime that is below 2^52. With a wide prime every sum and
// difference is reduced, from below 2q.
func (t transform) inverseButterflies(xs, ys, ws []Op, last bool) {
	for i := range xs {
		xs[i], ys[i] = t.add(xs[i], ys[i]), t.subtract(xs[i], ys[i])
	}
	if t.wide {
		t.reduce(ys...)
	}
	t.multiply(ys, ws)
	if t.wide || last {
		t.reduce(xs...)
	}
}

// level joins each register to the one that is distance further on.
func (t transform) level(points []Op, distance int, last bool, root func(register int) Op) {
	var firsts []int
	for i := range points {
		if i&distance == 0 {
			firsts = append(firsts, i)
		}
	}
	for batch := range slices.Chunk(firsts, t.lanes()/2) { // as many as there are registers for
		var xs, ys, ws []Op
		for _, i := range batch {
			xs, ys, ws = append(xs, points[i]), append(ys, points[i+distance]), append(ws, root(i))
		}
		if t.inverse {
			t.inverseButterflies(xs, ys, ws, last)
		} else {
			t.forwardButterflies(xs, ys, ws)
		}
		for j, i := range batch {
			points[i], points[i+distance] = xs[j], ys[j]
		}
	}
}

// order lists levels as they are done: from the top, or for the inverse to it.
func (t transform) order(levels int) []int {
	order := []int{0, 1, 2, 3, 4}[:levels]
	if t.inverse {
		slices.Reverse(order)
	}
	return order
}

// rootsByLevel points to the root of the first node, and of its first descendants.
func rootsByLevel(levels int) (roots []Mem) {
	base, node := slice("roots"), Load(Param("node"), GP64())
	for range levels {
		first := GP64()
		LEAQ(base.Idx(node, 8), first)
		ADDQ(node, node)
		roots = append(roots, Mem{Base: first})
	}
	return roots
}

// blocks does the top levels of each block of size points in x, on doubles.
func (t transform) blocks(levels int) {
	roots, x, left := rootsByLevel(levels), slice("x"), length("x")
	size, stride := Load(Param("size"), GP64()), GP64() // stride is in bytes
	IMUL3Q(U8(8>>levels), size, stride)
	at := []Mem{x}
	for i := 1; i < 1<<levels; i++ {
		at = append(at, at[i-1].Idx(stride, 1))
		if i%2 == 0 {
			at[i] = Mem{Base: GP64()}
		}
	}
	Label("block")
	for i := 2; i < len(at); i += 2 {
		LEAQ(at[i-2].Idx(stride, 2), at[i].Base)
	}
	count := GP64()
	MOVQ(stride, count)
	countDown("loop", count, 8*t.lanes(), func() {
		var points []Op
		for _, from := range at {
			points = append(points, t.copy(from))
		}
		for _, level := range t.order(levels) {
			t.level(points, len(points)/2>>level, level == 0, func(i int) Op {
				return apply(t, VBROADCASTSD, roots[level].Offset(i>>(levels-level)*8))
			})
		}
		for i, to := range at {
			VMOVUPD(points[i], to)
		}
		for i := 0; i < len(at); i += 2 {
			advance(at[i], 8*t.lanes())
		}
	})
	LEAQ(at[len(at)-1], x.Base)
	for level, root := range roots {
		advance(root, 8<<level)
	}
	SUBQ(size, left)
	JG(LabelRef("block"))
	finish()
}

// leaves does every level of each block of 32 points, from x to dst. Forward it
// turns doubles into residues, and the inverse turns residues into doubles.
func (t transform) leaves() {
	roots, x, dst, lanes := rootsByLevel(leafLevels), slice("x"), slice("dst"), t.lanes()
	points, grouped := make([]Op, 8), lanes
	regroup := func(span int) {
		for i := 0; i < len(points) && span != grouped; i += 2 {
			points[i], points[i+1] = t.regroup(points[i], points[i+1], grouped, span)
		}
		grouped = span
	}
	step := len(points) * lanes
	countDown("loop", length("dst"), step, func() {
		for i := range points {
			if from := x.Offset(8 * lanes * i); t.inverse {
				points[i] = t.toDouble(from)
			} else {
				points[i] = t.copy(from)
			}
		}
		for _, level := range t.order(leafLevels) {
			span := 1 << (leafLevels - 1 - level)
			regroup(min(span, lanes))
			t.level(points, max(1, span/lanes), level == 0, func(i int) Op {
				from := roots[level].Offset(i * lanes / (2 * span) * 8)
				if span < lanes {
					return t.roots(from, span)
				}
				return apply(t, VBROADCASTSD, from)
			})
			advance(roots[level], step/(2*span)*8)
		}
		regroup(lanes)
		for i, point := range points {
			if to := dst.Offset(8 * lanes * i); t.inverse {
				VMOVUPD(point, to)
			} else {
				t.storeResidue(point, to)
			}
		}
		advance(x, 8*step)
		advance(dst, 8*step)
	})
	finish()
}
