package rns

import "github.com/tuneinsight/lattigo/v5/ring"

// Lifted is the polynomial Low + Radix·High + Offset. Its limbs hold any numbers
// below 2^52, such as the residues of other primes.
type Lifted struct {
	Low, High     []uint64
	Radix, Offset uint64
}

// Forward replaces x by its NTT.
func (p *Prime) Forward(x []uint64) {
	p.check(x)
	if v := p.vector; v != nil {
		v.forward(x, Lifted{Low: x, High: x}, func(from, to, node int) {
			v.forwardLeaves(&v.constants, x[from:to], v.forwardRoots, node)
		})
		return
	}
	p.ring.NTT(x, x)
}

// Inverse sets dst to the coefficients whose NTT is x.
func (p *Prime) Inverse(dst, x []uint64) {
	p.check(dst, x)
	if v := p.vector; v != nil {
		v.ascend(dst, x, 1, len(x))
		v.leave(&v.constants, dst, v.inverseN)
		return
	}
	p.ring.INTT(x, dst)
}

// AddTransformed is AddProducts with the NTT of n.
func (p *Prime) AddTransformed(sum Pair, n Lifted, y Pair, scratch []uint64) {
	p.check(sum[0], sum[1], n.Low, n.High, y[0], y[1], scratch)
	if v := p.vector; v != nil {
		v.forward(scratch, n, func(from, to, node int) {
			v.addLeaves(&v.constants, scratch[from:to], v.forwardRoots, node, sum[0][from:], sum[1][from:], y[0][from:], y[1][from:])
		})
		return
	}
	p.transformLazily(scratch, n)
	p.AddProducts(sum, scratch, y)
}

// SubtractTransformed takes the NTT of n from x, which may be lazy, and multiplies
// what is left by a.
func (p *Prime) SubtractTransformed(x []uint64, n Lifted, a uint64, scratch []uint64) {
	p.check(x, n.Low, n.High, scratch)
	if v := p.vector; v != nil {
		v.forward(scratch, n, func(from, to, node int) {
			v.subtractLeaves(&v.constants, scratch[from:to], v.forwardRoots, node, x[from:], v.centered(a))
		})
		return
	}
	p.transformLazily(scratch, n)
	p.ScaleDifference(x, x, scratch, a, 0)
}

// transformLazily is the portable NTT of n, with residues below 8q.
func (p *Prime) transformLazily(dst []uint64, n Lifted) {
	q, constant, barrett := p.ring.Modulus, p.ring.MRedConstant, p.ring.BRedConstant[:1]
	radix, offset, low, high := p.montgomery(n.Radix), n.Offset, n.Low[:len(dst)], n.High[:len(dst)]
	for j := range dst {
		dst[j] = ring.BRedAddLazy(low[j]+offset+ring.MRedLazy(high[j], radix, q, constant), q, barrett)
	}
	p.ring.NTTLazy(dst, dst)
}
