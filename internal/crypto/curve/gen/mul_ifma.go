package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// columns are the ten limbs of a product. IFMA splits a product at bit 52, not
// 51, so high halves are added first and doubled.
type columns [10]Op

func (c *columns) add(instruction func(...Op), column int, a, b Op) {
	if c[column] == nil {
		c[column] = zero()
	}
	instruction(a, b, c[column])
}

func (c *columns) double() {
	for _, column := range c {
		if column != nil {
			VPADDQ(column, column, column)
		}
	}
}

// wrap folds the upper columns, each below 15·2^52, into limbs below 2^60.1.
func (f field) wrap(c *columns) (e element) {
	for i := range e {
		VPMULLQ(f.nineteen, c[i+5], c[i+5])
		VPADDQ(c[i+5], c[i], c[i])
		e[i] = c[i]
	}
	return e
}

// mul returns the loose product of tight elements.
func (f field) mul(a, b element) element {
	a, b = f.load(a), f.load(b)
	var c columns
	for i := range a {
		for j := range b {
			c.add(VPMADD52HUQ, i+j+1, a[i], b[j])
		}
	}
	c.double()
	for i := range a {
		for j := range b {
			c.add(VPMADD52LUQ, i+j, a[i], b[j])
		}
	}
	return f.wrap(&c)
}

// square is mul(a, a) with each cross product computed once and doubled.
func (f field) square(a element) element {
	a = f.load(a)
	var c columns
	cross := func(instruction func(...Op), shift int) {
		for i := range a {
			for j := range i {
				c.add(instruction, i+j+shift, a[i], a[j])
			}
		}
	}
	diagonal := func(instruction func(...Op), shift int) {
		for i := range a {
			c.add(instruction, 2*i+shift, a[i], a[i])
		}
	}
	cross(VPMADD52HUQ, 1)
	c.double()
	cross(VPMADD52LUQ, 0)
	diagonal(VPMADD52HUQ, 1)
	c.double()
	diagonal(VPMADD52LUQ, 0)
	return f.wrap(&c)
}
