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
	terms = make([]simd.Term, n)
	terms[0].Multiplier, terms[1] = c.Base.integer(), simd.Term{Multiplier: c.Blinding.integer(), Point: 1}
	// When both rows are whole, the terms go in the order of the basis.
	whole := len(c.G) == 1 && len(c.H) == 1 && n == indexG(reach)
	var buffer [64]Scalar
	next := 2
	for row, runs := range rows {
		for _, run := range runs {
			for done := 0; done < len(run.Scalars); done += len(buffer) {
				plain := buffer[:min(len(buffer), len(run.Scalars)-done)]
				Scale(plain, run.Scalars[done:], twoMinus256)
				for i, k := range plain {
					point := indexG(run.Start+done+i) + row
					if whole {
						next = point
					}
					t := &terms[next]
					t.Multiplier[0], t.Multiplier[1], t.Multiplier[2], t.Multiplier[3], t.Point = k.w0, k.w1, k.w2, k.w3, point
					next++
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
