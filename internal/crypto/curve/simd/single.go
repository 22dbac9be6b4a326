package simd

// single is one point in extended coordinates, padded to three cache lines.
// Without vector instructions, adding to one point at a time saves moving limbs
// into lanes and most of the carrying.
type single struct {
	x, y, z, t element
	_          [4]uint64
}

func (p *Point) setLane(lane int, s *single) {
	p.x.setLane(lane, &s.x)
	p.y.setLane(lane, &s.y)
	p.z.setLane(lane, &s.z)
	p.t.setLane(lane, &s.t)
}

func (p *Point) getLane(lane int, s *single) {
	p.x.getLane(lane, &s.x)
	p.y.getLane(lane, &s.y)
	p.z.getLane(lane, &s.z)
	p.t.getLane(lane, &s.t)
}

// gather loads each lane from its own place.
func (p *Point) gather(from *[Lanes]*single) {
	if active >= AVX2 {
		gatherAVX2(p, from)
		return
	}
	for lane, s := range from {
		p.setLane(lane, s)
	}
}

// scatter stores each lane in its own place.
func (p *Point) scatter(to *[Lanes]*single) {
	if active >= AVX2 {
		scatterAVX2(p, to)
		return
	}
	for lane, s := range to {
		p.getLane(lane, s)
	}
}

// sum and difference do not carry. The limbs of a difference's b must be tight.
func (v *element) sum(a, b *element) {
	v[0], v[1], v[2], v[3], v[4] = a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3], a[4]+b[4]
}

func (v *element) difference(a, b *element) {
	v[0], v[1], v[2], v[3], v[4] = a[0]+low-b[0], a[1]+high-b[1], a[2]+high-b[2], a[3]+high-b[3], a[4]+high-b[4]
}

// either sets v = b if mask is all ones, and v = a if it is zero.
func (v *element) either(a, b *element, mask uint64) {
	v[0], v[1], v[2], v[3], v[4] = a[0]^(a[0]^b[0])&mask, a[1]^(a[1]^b[1])&mask, a[2]^(a[2]^b[2])&mask, a[3]^(a[3]^b[3])&mask, a[4]^(a[4]^b[4])&mask
}

// either sets q = b if mask is all ones, and q = a if it is zero.
func (q *Affine) either(a, b *Affine, mask uint64) {
	q.yPlusX.either(&a.yPlusX, &b.yPlusX, mask)
	q.yMinusX.either(&a.yMinusX, &b.yMinusX, mask)
	q.twoDT.either(&a.twoDT, &b.twoDT, mask)
}

// addSecret adds q to p, or subtracts it if the secret sign is 1.
func (p *single) addSecret(q *Affine, sign uint32) {
	negative := -uint64(sign & 1)
	// The opposite of a point has Y+X and Y-X swapped, and T negated.
	var signed Affine
	signed.yPlusX.either(&q.yPlusX, &q.yMinusX, negative)
	signed.yMinusX.either(&q.yMinusX, &q.yPlusX, negative)
	signed.twoDT.difference(&signed.twoDT, &q.twoDT)
	signed.twoDT.either(&q.twoDT, &signed.twoDT, negative)
	p.addAffine(&signed, 0)
}

// addAffine adds q to p, or subtracts it if the public sign is 1. No factor has a
// limb above 2^53 + 2^37.
func (p *single) addAffine(q *Affine, sign uint32) {
	var a, b, c, e, h element
	var fg [2]element
	f, g, sides := &fg[0], &fg[1], [2]*element{&q.yMinusX, &q.yPlusX}
	c.mul(&p.t, &q.twoDT)
	a.difference(&p.y, &p.x)
	b.sum(&p.y, &p.x)
	a.mul(&a, sides[sign&1])
	b.mul(&b, sides[^sign&1])
	e.difference(&b, &a)
	h.sum(&b, &a)
	a.sum(&p.z, &p.z)
	fg[sign&1].difference(&a, &c)
	fg[^sign&1].sum(&a, &c)
	p.x.mul(&e, f)
	p.y.mul(g, &h)
	p.z.mul(f, g)
	p.t.mul(&e, &h)
}

// varTimeAdd is addAffine, but takes one multiplication if p is still empty.
func (p *single) varTimeAdd(q *Affine, sign uint32) {
	if p.t[0] != 0 || *p != emptyRow[0] {
		p.addAffine(q, sign)
		return
	}
	// With x and y doubled, the point is (2x : 2y : 4 : xy).
	var x, y element
	sides := [2]*element{&q.yMinusX, &q.yPlusX}
	x.difference(sides[^sign&1], sides[sign&1])
	y.sum(&q.yPlusX, &q.yMinusX)
	p.t.mul(&x, &y)
	p.x.setDouble(&x)
	p.y.setDouble(&y)
	p.z[0] = 4
}

// setDouble sets v = 2a, and carries.
func (v *element) setDouble(a *element) {
	carry := a[4] >> 50 * 19
	for i, limb := range a {
		v[i], carry = limb<<1&limbMask+carry, limb>>50
	}
}

func (p *single) add(q *single) {
	var prepared Affine
	prepared.yPlusX.sum(&q.y, &q.x)
	prepared.yMinusX.difference(&q.y, &q.x)
	twoD.getLane(0, &prepared.twoDT)
	prepared.twoDT.mul(&prepared.twoDT, &q.t)
	p.z.mul(&p.z, &q.z)
	p.addAffine(&prepared, 0)
}

// double doubles p one or more times. No factor has a limb above 7·2^51.
func (p *single) double(times int) {
	var xx, yy, e, f, g, h element
	for range times {
		xx.square(&p.x)
		yy.square(&p.y)
		h.sum(&xx, &yy)
		g.difference(&xx, &yy)
		e.sum(&p.x, &p.y)
		e.square(&e)
		e.difference(&h, &e)
		f.square(&p.z)
		f.sum(&f, &f)
		f.sum(&f, &g)
		p.x.mul(&e, &f)
		p.y.mul(&g, &h)
		p.z.mul(&f, &g)
	}
	p.t.mul(&e, &h) // doubling never reads T
}
