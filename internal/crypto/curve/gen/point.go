package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	pointLimbs = 20
	pointSize  = pointLimbs * limbSize
	bucketSize = 192
	affineSize = 128
)

// point is the address of four elements.
type point struct{ Mem }

func (p point) slot(i int) Mem { return p.Offset(i * fieldSize) }
func (p point) x() element     { return at(p.slot(0)) }
func (p point) y() element     { return at(p.slot(1)) }
func (p point) z() element     { return at(p.slot(2)) }
func (p point) t() element     { return at(p.slot(3)) }

// formulas emits whole point operations. Products stay loose until they are
// next multiplied, which saves a third of the carrying.
type formulas struct {
	field
	spill point // holds E, F, G and H
}

const spillE, spillF, spillG, spillH = 0, 1, 2, 3

func (f formulas) keep(slot int, loose element) { f.store(f.tighten(loose), f.spill.slot(slot)) }

// complete stores a range of the coordinates (EF, GH, FG, EH).
func (f formulas) complete(out point, from, to int) {
	pairs := [4][2]int{{spillE, spillF}, {spillG, spillH}, {spillF, spillG}, {spillE, spillH}}
	for i := from; i < to; i++ {
		product := f.mul(at(f.spill.slot(pairs[i][0])), at(f.spill.slot(pairs[i][1])))
		f.store(f.tighten(product), out.slot(i))
	}
}

// addend is the second point of an addition, its parts emitted when needed.
type addend struct {
	yPlusX, yMinusX, twoDT func() element
	zz                     func() element // the product of both points' Z
	negative               Op             // lanes whose twoDT has the wrong sign, if any
}

func (f formulas) addPoints(out, p point, q addend) {
	a := f.mul(f.tighten(f.sub(p.y(), p.x())), q.yMinusX())
	b := f.mul(f.tighten(f.add(p.y(), p.x())), q.yPlusX())
	f.keep(spillE, f.sub(b, a))
	f.keep(spillH, f.add(b, a))
	c := f.mul(p.t(), q.twoDT())
	d := f.load(q.zz())
	d = f.add(d, d)
	minus, plus := f.sub(d, c), f.add(d, c)
	if q.negative != nil {
		for i := range minus {
			minus[i], plus[i] = blend(q.negative, plus[i], minus[i]), blend(q.negative, minus[i], plus[i])
		}
	}
	f.keep(spillF, minus)
	f.keep(spillG, plus)
	f.complete(out, 0, 4)
}

func blend(mask, yes, no Op) Op {
	to := ifma.copy(no)
	VMOVDQA64(yes, mask, to)
	return to
}

func pointKernels() {
	addKernel()
	doubleKernel()
	lookupKernel()
	bucketKernels()
	picksKernel()
}

func addKernel() {
	TEXT("addPointsIFMA", 0, "func(p, a, b *byte)")
	p, a, b := point{pointer("p")}, point{pointer("a")}, point{pointer("b")}
	f := formulas{newField(ifma), point{scratch(pointSize)}}
	f.keep(spillF, f.mul(b.t(), at(NewDataAddr(Symbol{Name: "·twoD"}, 0))))
	f.addPoints(p, a, addend{
		yPlusX:  func() element { return f.tighten(f.add(b.y(), b.x())) },
		yMinusX: func() element { return f.tighten(f.sub(b.y(), b.x())) },
		twoDT:   func() element { return at(f.spill.slot(spillF)) },
		zz:      func() element { return f.mul(a.z(), b.z()) },
	})
	finish()
}

func doubleKernel() {
	TEXT("doubleIFMA", 0, "func(p *byte, times int)")
	p := point{pointer("p")}
	f := formulas{newField(ifma), point{scratch(pointSize)}}
	repeat(Load(Param("times"), GP64()), func() {
		xx, yy := f.square(p.x()), f.square(p.y())
		f.keep(spillH, f.add(xx, yy))
		f.keep(spillG, f.sub(xx, yy))
		zz := f.square(p.z())
		f.keep(spillF, f.add(f.add(zz, zz), at(f.spill.slot(spillG))))
		f.keep(spillE, f.sub(at(f.spill.slot(spillH)), f.square(f.tighten(f.add(p.x(), p.y())))))
		f.complete(p, 0, 3)
	})
	f.complete(p, 3, 4)
	finish()
}

// readDigits returns eight digits' sizes, and the lanes where they are negative.
func readDigits(from Mem) (sizes, negative Op) {
	sizes, negative = ZMM(), K()
	VPMOVSXBQ(from, sizes)
	VPMOVQ2M(sizes, negative)
	VPABSQ(sizes, sizes)
	return sizes, negative
}

func lookupKernel() {
	TEXT("lookupIFMA", NOSPLIT, "func(p, t, d *byte)")
	p, table, f := point{pointer("p")}, pointer("t"), newField(ifma)
	sizes, negative := readDigits(pointer("d"))
	one := f.constant(1)
	var limbs [pointLimbs]Op
	for i := range limbs {
		if i == 5 || i == 10 { // the identity has Y = Z = 1
			limbs[i] = f.copy(one)
		} else {
			limbs[i] = zero()
		}
	}
	entries := GP64()
	MOVQ(U32(8), entries)
	repeat(entries, func() {
		match := K()
		VPCMPEQQ(one, sizes, match)
		for i, limb := range limbs {
			// The load itself is not masked, so that it cannot be skipped.
			VPBLENDMQ(f.copy(table.Offset(i*limbSize)), limb, match, limb)
		}
		VPSUBQ(one, sizes, sizes)
		advance(table, pointSize)
	})
	f.store(element(limbs[5:]), p.slot(1))
	f.store(element(limbs[10:]), p.slot(2))
	for _, slot := range []int{0, 3} {
		z, e := zero(), element(limbs[5*slot:])
		for i, minus := range f.tighten(f.sub(element{z, z, z, z, z}, e)) {
			e[i] = blend(negative, minus, e[i])
		}
		f.store(e, p.slot(slot))
	}
	finish()
}

// transpose flips an 8×8 matrix of words. Shuffles beat gather and scatter
// instructions several times over.
func transpose(rows [8]Op) (out [8]Op) {
	shuffle := func(a, b Op) (even, odd Op) {
		even, odd = ZMM(), ZMM()
		VSHUFI64X2(U8(0x88), b, a, even)
		VSHUFI64X2(U8(0xdd), b, a, odd)
		return even, odd
	}
	for parity, unpack := range []func(...Op){VPUNPCKLQDQ, VPUNPCKHQDQ} {
		pair := func(i int) Op { return ifma.apply(unpack, rows[2*i+1], rows[2*i]) }
		even0, odd0 := shuffle(pair(0), pair(1))
		even1, odd1 := shuffle(pair(2), pair(3))
		out[parity], out[4+parity] = shuffle(even0, even1)
		out[2+parity], out[6+parity] = shuffle(odd0, odd1)
	}
	return out
}

func gather(p point, buckets [8]Mem) {
	for first := 0; first < pointLimbs; first += 8 {
		var rows [8]Op
		for lane := range rows {
			rows[lane] = ifma.copy(buckets[lane].Offset(8 * first))
		}
		limbs := transpose(rows)
		for i := first; i < min(first+8, pointLimbs); i++ {
			ifma.move(limbs[i-first], p.Offset(i*limbSize))
		}
	}
}

func scatter(buckets [8]Mem, p point) {
	for first := 0; first < pointLimbs; first += 8 {
		var limbs [8]Op
		for i := range limbs {
			if first+i < pointLimbs {
				limbs[i] = ifma.copy(p.Offset((first + i) * limbSize))
			} else {
				limbs[i] = limbs[0] // padding
			}
		}
		for lane, row := range transpose(limbs) {
			ifma.move(row, buckets[lane].Offset(8*first))
		}
	}
}

func bucketKernels() {
	var buckets [8]Mem
	TEXT("loadBucketsIFMA", NOSPLIT, "func(p, row *byte)")
	row := pointer("row")
	for lane := range buckets {
		buckets[lane] = row.Offset(lane * bucketSize)
	}
	gather(point{pointer("p")}, buckets)
	finish()

	TEXT("fillBucketsIFMA", 0, "func(rows *byte, points, d []byte)")
	rows, points, digits, memory := pointer("rows"), slice("points"), slice("d"), scratch(2*pointSize)
	f, p := formulas{newField(ifma), point{memory}}, point{memory.Offset(pointSize)}
	repeat(Load(Param("points").Len(), GP64()), func() {
		for lane := range buckets {
			buckets[lane] = Mem{Base: rowOf(rows, digits.Offset(lane)), Disp: lane * bucketSize}
		}
		gather(p, buckets)
		_, negative := readDigits(digits)
		// The opposite of a point has Y+X and Y-X swapped.
		coordinate := func(index, ifNegative int) func() element {
			return func() (e element) {
				for i := range e {
					e[i] = f.broadcast(points.Offset(40*index + 8*i))
					if ifNegative != index {
						VPBROADCASTQ(points.Offset(40*ifNegative+8*i), negative, e[i])
					}
				}
				return e
			}
		}
		f.addPoints(p, p, addend{coordinate(0, 1), coordinate(1, 0), coordinate(2, 2), p.z, negative})
		scatter(buckets, p)
		advance(points, affineSize)
		advance(digits, 8)
	})
	finish()
}

// rowOf returns the address of the row of buckets for a digit's size.
func rowOf(rows, digit Mem) reg.Register {
	row, signed := GP64(), GP64()
	MOVBQSX(digit, signed)
	MOVQ(signed, row)
	NEGQ(row)
	CMOVQLT(signed, row)
	IMUL3Q(U32(8*bucketSize), row, row)
	ADDQ(rows.Base, row)
	return row
}

func picksKernel() {
	TEXT("addPicksIFMA", 0, "func(p, table *byte, list []byte)")
	p, table, list, memory := point{pointer("p")}, pointer("table"), slice("list"), scratch(2*pointSize)
	f, q := formulas{newField(ifma), point{memory}}, point{memory.Offset(pointSize)}
	count := Load(Param("list").Len(), GP64())
	repeat(count, func() {
		var entries [8]Mem
		for lane := range entries {
			entries[lane] = picked(table, list, lane)
		}
		var words []Op
		for first := 0; first < affineSize; first += ifma.size {
			var rows [8]Op
			for lane := range rows {
				rows[lane] = ifma.copy(entries[lane].Offset(first))
			}
			columns := transpose(rows)
			words = append(words, columns[:]...)
		}
		signs, negative := ZMM(), K()
		VPMOVZXDQ(list, signs)
		VPMOVQ2M(f.shiftLeft(signs, 63), negative)
		for i := range 5 {
			f.move(blend(negative, words[5+i], words[i]), q.x()[i])
			f.move(blend(negative, words[i], words[5+i]), q.y()[i])
			f.move(words[10+i], q.t()[i])
		}
		// The last picks prefetch themselves, as nothing may follow them.
		next := GP64()
		LEAQ(list.Offset(picksSize), next)
		CMPQ(count, U8(1))
		CMOVQNE(next, list.Base)
		prefetch(table, list)
		f.addPoints(p, p, addend{q.x, q.y, q.t, p.z, negative})
	})
	finish()
}
