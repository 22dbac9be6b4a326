package curve

import "github.com/quintet-chain/quintet/internal/crypto/curve/simd"

// Run is the sum of Scalars[i] times generator Start+i of one row.
type Run struct {
	Start   int
	Scalars []Scalar
}

// Choice is G[Index] if the secret Bit is 0, and H[Index] if it is 1. It costs
// one addition, where a scalar costs 64.
type Choice struct {
	Index int
	Bit   uint64
}

// Combination is a sum of multiples of generators.
type Combination struct {
	Over           Generators
	Base, Blinding Scalar
	G, H           []Run
}

// terms also returns how many generators of a row they reach.
func (c *Combination) terms() (terms []simd.Term, reach int) {
	n, rows := 2, [...][]Run{c.G, c.H}
	for _, runs := range rows {
		for _, run := range runs {
			n, reach = n+len(run.Scalars), max(reach, run.Start+len(run.Scalars))
		}
	}
	terms = append(make([]simd.Term, 0, n), simd.Term{Multiplier: c.Base.integer()}, simd.Term{Multiplier: c.Blinding.integer(), Point: 1})
	var buffer [64]simd.Integer
	for row, runs := range rows {
		for _, run := range runs {
			for done := 0; done < len(run.Scalars); done += len(buffer) {
				for i, k := range integers(buffer[:0], run.Scalars[done:min(done+len(buffer), len(run.Scalars))]) {
					terms = append(terms, simd.Term{Multiplier: k, Point: indexG(run.Start+done+i) + row})
				}
			}
		}
	}
	return terms, reach
}

// Sum returns the value of c plus the choices.
func (c *Combination) Sum(choices ...Choice) (sum Point) {
	terms, reach := c.terms()
	pairs := make([]simd.Choice, len(choices))
	for i, choice := range choices {
		pairs[i], reach = simd.Choice{First: indexG(choice.Index), Bit: choice.Bit}, max(reach, choice.Index+1)
	}
	c.Over.basis(reach).Sum(sum.write(), terms, pairs)
	return sum
}

// VarTimeSum is a faster Sum for public scalars.
func (c *Combination) VarTimeSum() (sum Point) {
	terms, reach := c.terms()
	c.Over.basis(reach).VarTimeSum(sum.write(), terms, simd.Terms{})
	return sum
}
