package simd

import "filippo.io/edwards25519"

// Fixed holds multiples of one point, to multiply it with no doublings. Lane l
// of table i serves nibble 8l + i of the multiplier.
type Fixed [nibbles / Lanes]table

// NewFixed prepares the multiples of p.
func NewFixed(p *edwards25519.Point) *Fixed {
	var units Points
	unit := *p
	for lane := range Lanes {
		units.Set(lane, &unit)
		for range laneBits {
			unit.Double(&unit)
		}
	}
	f := new(Fixed)
	for i := range f {
		f[i].fill(&units[0])
		units[0].double(4)
	}
	return f
}

// FixedTerm is a multiple of a prepared point.
type FixedTerm struct {
	Multiplier Integer
	Point      *Fixed
}

// FixedSum sets out to the sum of the terms.
func FixedSum(out *edwards25519.Point, terms ...FixedTerm) {
	sum := identity
	var entry Point
	for _, term := range terms {
		nibble := term.Multiplier.nibbles()
		for i := range term.Point {
			var d digits
			for lane := range d {
				d[lane] = nibble[lane*len(term.Point)+i]
			}
			entry.lookup(&term.Point[i], &d)
			sum.add(&sum, &entry)
		}
	}
	sum.addLanes(out)
}

// addLanes sets out to the sum of p's eight points, and spoils p.
func (p *Point) addLanes(out *edwards25519.Point) {
	for half := Lanes / 2; half > 0; half /= 2 {
		upper := *p
		for _, v := range [...]*Field{&upper.x, &upper.y, &upper.z, &upper.t} {
			for limb := range v {
				copy(v[limb][:half], v[limb][half:])
			}
		}
		p.add(p, &upper)
	}
	p.get(0, out)
}
