package r1cs

import (
	"slices"
	"sync"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// constraints stores a sparse matrix in flat slices that are reused from one
// proof to the next. It never holds a secret.
type constraints struct {
	count        int
	entries      []entry
	coefficients []Scalar // of the scaled entries, in order
	scratch      []Scalar
}

// entry is one term. Most coefficients are ±1, which need no multiplication.
type entry struct {
	variable   Variable
	constraint uint32
	sign       int8 // +1, -1, or 0 if scaled
}

var spareConstraints = sync.Pool{New: func() any { return new(constraints) }}

func newConstraints() *constraints { return spareConstraints.Get().(*constraints) }

func (c *constraints) release() {
	c.count, c.entries, c.coefficients = 0, c.entries[:0], c.coefficients[:0]
	spareConstraints.Put(c)
}

func (c *constraints) add(sum Sum) {
	if len(sum) == 0 {
		sum = Sum{{}} // so that MaxTerms bounds the count too
	}
	for i := range sum {
		var sign int8
		switch k := &sum[i].Coefficient; *k {
		case one:
			sign = 1
		case minusOne:
			sign = -1
		default:
			c.coefficients = append(c.coefficients, *k)
		}
		c.entries = append(c.entries, entry{sum[i].Variable, uint32(c.count), sign})
	}
	c.count++
}

// addBit adds both = 0 and complement + bit - 1 = 0.
func (c *constraints) addBit(complement, bit, both Variable) {
	product, total := uint32(c.count), uint32(c.count+1)
	c.entries = append(c.entries, entry{both, product, 1}, entry{complement, total, 1}, entry{bit, total, 1}, entry{One(), total, -1})
	c.count += 2
}

// flatten folds all constraints into one, constraint q weighted by z^(q+1), and
// returns each wire's coefficient in it. The result lasts until release.
func (c *constraints) flatten(z Scalar, commitments, gates int) (weights wires) {
	size := c.count + 1 + commitments + 3*gates + len(c.coefficients)
	c.scratch = slices.Grow(c.scratch[:0], size)[:size]
	clear(c.scratch)
	free := c.scratch
	take := func(n int) (part []Scalar) {
		part, free = free[:n:n], free[n:]
		return part
	}
	weights = wires{take(1), take(commitments), take(gates), take(gates), take(gates)}
	powers, products := take(c.count), take(len(c.coefficients))[:0]

	curve.Powers(powers, z, z)
	for _, e := range c.entries {
		if e.sign == 0 {
			products = append(products, powers[e.constraint])
		}
	}
	curve.MulVec(products, products, c.coefficients)
	for _, e := range c.entries {
		switch w := weights.at(e.variable); e.sign {
		case 1:
			*w = w.Add(powers[e.constraint])
		case -1:
			*w = w.Sub(powers[e.constraint])
		default:
			*w, products = w.Add(products[0]), products[1:]
		}
	}
	return weights
}
