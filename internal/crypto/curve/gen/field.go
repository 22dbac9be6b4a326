package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	limbSize  = 64 // one limb of eight elements, in bytes
	fieldSize = 5 * limbSize
	limbMask  = 1<<51 - 1
)

// element is five vectors of 51-bit limbs, in registers or memory. It is tight
// if its limbs are below 2^51 + 2^36, as all in Go's hands are, and else loose.
type element [5]Op

func at(m Mem) (e element) {
	for i := range e {
		e[i] = m.Offset(i * limbSize)
	}
	return e
}

// field emits arithmetic modulo 2^255 - 19 within one function.
type field struct {
	isa
	mask, nineteen Op
}

func newField(s isa) field { return field{s, s.constant(limbMask), s.constant(19)} }

func (f field) load(a element) element {
	for i := range a {
		a[i] = f.inRegister(a[i])
	}
	return a
}

func (f field) store(a element, m Mem) element {
	for i, to := range at(m) {
		f.move(a[i], to)
	}
	return at(m)
}

// add returns a loose sum.
func (f field) add(a, b element) (sum element) {
	for i := range sum {
		sum[i] = f.apply(VPADDQ, b[i], f.inRegister(a[i]))
	}
	return sum
}

// sub returns a loose difference. It adds 1024p, so b's limbs may reach 2^60.9.
func (f field) sub(a, b element) (difference element) {
	bias := f.constant((limbMask - 18) << 10)
	for i := range difference {
		if i == 1 {
			bias = f.constant(limbMask << 10)
		}
		difference[i] = f.apply(VPADDQ, a[i], bias)
		VPSUBQ(b[i], difference[i], difference[i])
	}
	return difference
}

// addTimes19 adds 19 times a small carry to a.
func (f field) addTimes19(carry, a Op) {
	if f.name == ifma.name {
		VPMADD52LUQ(f.nineteen, carry, a)
		return
	}
	VPMULUDQ(f.nineteen, carry, carry)
	VPADDQ(carry, a, a)
}

// tighten makes any element in registers tight, in place.
func (f field) tighten(a element) element {
	top := f.shiftRight(a[4], 51)
	f.and(f.mask, a[4], a[4])
	for i := 3; i >= 0; i-- {
		VPADDQ(f.shiftRight(a[i], 51), a[i+1], a[i+1])
		f.and(f.mask, a[i], a[i])
	}
	f.addTimes19(top, a[0])
	return a
}

// reduce brings a tight element in registers below p, in place.
func (f field) reduce(a element) element {
	over := f.nineteen
	for i := range a {
		over = f.shiftRight(f.apply(VPADDQ, over, a[i]), 51)
	}
	f.addTimes19(over, a[0])
	for i := range a {
		if i < 4 {
			VPADDQ(f.shiftRight(a[i], 51), a[i+1], a[i+1])
		}
		f.and(f.mask, a[i], a[i])
	}
	return a
}

// fieldKernels emits the operations that both instruction sets have.
func fieldKernels(s isa) {
	// An AVX2 register holds half of the lanes.
	halves := func(body func(offset int)) {
		for offset := 0; offset < limbSize; offset += s.size {
			body(offset)
		}
	}
	binary := func(name string, op func(f field, a, b element) element) {
		TEXT(name+s.name, 0, "func(v, a, b *byte)")
		v, a, b, f := pointer("v"), pointer("a"), pointer("b"), newField(s)
		halves(func(o int) { f.store(f.tighten(op(f, at(a.Offset(o)), at(b.Offset(o)))), v.Offset(o)) })
		finish()
	}
	binary("add", field.add)
	binary("sub", field.sub)
	if s.name == ifma.name {
		binary("mul", field.mul)
		TEXT("squareIFMA", NOSPLIT, "func(v, a *byte, n int)")
		v, a, f := pointer("v"), pointer("a"), newField(s)
		repeat(Load(Param("n"), GP64()), func() {
			f.store(f.tighten(f.square(at(a))), v)
			advance(v, fieldSize)
			advance(a, fieldSize)
		})
		finish()
	} else {
		narrowKernels()
	}

	TEXT("reduce"+s.name, NOSPLIT, "func(v, a *byte)")
	v, a, f := pointer("v"), pointer("a"), newField(s)
	halves(func(o int) { f.store(f.reduce(f.load(at(a.Offset(o)))), v.Offset(o)) })
	finish()

	TEXT("assign"+s.name, NOSPLIT, "func(v, a, m *byte)")
	v, a, m := pointer("v"), pointer("a"), pointer("m")
	halves(func(o int) {
		mask := s.copy(m.Offset(o))
		for i, to := range at(v.Offset(o)) {
			old, change := s.copy(to), s.register()
			s.xor(at(a.Offset(o))[i], old, change)
			s.and(mask, change, change)
			s.xor(change, old, old)
			s.move(old, to)
		}
	})
	finish()
}
