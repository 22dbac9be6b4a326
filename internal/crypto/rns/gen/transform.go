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
}

// leafLevels is the depth of the lowest blocks, which have 32 points.
const leafLevels = 5

func transformKernels(s isa, w width) {
	for i, direction := range []string{"forward", "inverse"} {
		for _, levels := range []int{1, 3} {
			name := fmt.Sprint(direction, "Radix", 1<<levels)
			transform{begin(s, w, name, "x []uint64, roots []float64, node, size int"), i == 1}.blocks(levels)
		}
	}
	const leaves = "x []uint64, roots []float64, node int"

	// dst = the doubles of the inverse's lowest levels, from residues.
	t := transform{begin(s, w, "inverseLeaves", leaves+", dst []uint64"), true}
	t.leaves([]string{"dst"}, func(point Op, at []Mem) { VMOVUPD(point, at[0]) })

	// The others end a forward transform, and put its points to use.
	// x = point.
	t = transform{begin(s, w, "forwardLeaves", leaves), false}
	t.leaves([]string{"x"}, func(point Op, at []Mem) { t.storeResidue(point, at[0]) })

	// sum0 += point·y0 and sum1 += point·y1.
	t = transform{begin(s, w, "addLeaves", leaves+", sum0, sum1, y0, y1 []uint64"), false}
	t.leaves([]string{"sum0", "sum1", "y0", "y1"}, func(point Op, at []Mem) {
		t.reduce(point)
		t.addProduct(at[0], point, at[2])
		t.addProduct(at[1], point, at[3])
	})

	// dst = a·(dst - point), for dst below 2^52. Reduced, the difference is below q.
	t = transform{begin(s, w, "subtractLeaves", leaves+", dst []uint64, a float64"), false}
	t.leaves([]string{"dst"}, func(point Op, at []Mem) {
		t.reduceIfWide(point)
		t.storeResidue(t.product(t.reduced(t.subtract(t.toDouble(at[0]), point)), t.scalar("a")), at[0])
	})
}

// forwardButterflies sets (x, y) to (x + w·y, x - w·y).
//
// Points grow by less than q at each level. From 2q, they stay below 32q for 30
// levels, and for a narrow prime that is below 2^52. With a wide prime both are
// reduced first, and so come out at most 3q/2 + 1.
func (t transform) forwardButterflies(xs, ys, ws []Op) {
	t.reduceIfWide(ys...)
	t.multiply(ys, ws)
	t.reduceIfWide(xs...)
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
	t.reduceIfWide(ys...)
	t.multiply(ys, ws)
	if t.width == wide || last {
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

// leaves does every level of each block of 32 points in x. It hands each register
// to use, with its place in the other slices.
func (t transform) leaves(others []string, use func(point Op, at []Mem)) {
	roots, lanes := rootsByLevel(leafLevels), t.lanes()
	index, at := indexed(append(others, "x")...)
	x, points, grouped := at[len(others)], make([]Op, 2*lanes), lanes // half of the registers
	regroup := func(span int) {
		for i := 0; i < len(points) && span != grouped; i += 2 {
			points[i], points[i+1] = t.regroup(points[i], points[i+1], grouped, span)
		}
		grouped = span
	}
	step := len(points) * lanes
	countDown("loop", length("x"), step, func() {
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
			for line := 0; line < step/(2*span)*8; line += 64 {
				PREFETCHT0(roots[level].Offset(2*step/(2*span)*8 + line))
			}
			advance(roots[level], step/(2*span)*8)
			// Each level fetches a share of the lines that will be used next.
			for _, other := range at {
				if other == x && !t.inverse {
					continue // the levels above have just written it
				}
				for line := level; line < step/8; line += leafLevels {
					PREFETCHT0(other.Offset(8*step + 64*line))
				}
			}
		}
		regroup(lanes)
		for i, point := range points {
			var places []Mem
			for _, other := range at[:len(others)] {
				places = append(places, other.Offset(8*lanes*i))
			}
			use(point, places)
		}
		ADDQ(U32(step), index)
	})
	finish()
}
