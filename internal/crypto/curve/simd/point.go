package simd

import (
	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
)

// Point holds eight Edwards points in extended coordinates.
type Point struct{ x, y, z, t Field }

var identity = Point{y: one, z: one}

// Affine is one point with Z = 1, in the form that is cheapest to add.
type Affine struct {
	yPlusX, yMinusX, twoDT element
	_                      uint64 // makes two cache lines
}

var affineIdentity = Affine{yPlusX: element{1}, yMinusX: element{1}}

// complete sets p = (e/g, h/f), the last step of every formula here.
func (p *Point) complete(e, f, g, h *Field) {
	p.x.mul(e, f)
	p.y.mul(g, h)
	p.z.mul(f, g)
	p.t.mul(e, h)
}

// add uses the complete formula of Hisil, Wong, Carter and Dawson.
func (p *Point) add(a, b *Point) {
	switch active {
	case IFMA:
		addPointsIFMA(p, a, b)
	case AVX2:
		var q addend
		var zz Field
		q.set(b)
		zz.mul(&a.z, &b.z)
		addPreparedAVX2(p, a, &q, &zz)
	default:
		var s, t single
		for lane := range Lanes {
			a.getLane(lane, &s)
			b.getLane(lane, &t)
			s.add(&t)
			p.setLane(lane, &s)
		}
	}
}

func (q *addend) set(p *Point) {
	q.yPlusX.add(&p.y, &p.x)
	q.yMinusX.sub(&p.y, &p.x)
	q.twoDT.mul(&p.t, &twoD)
}

// double doubles p one or more times.
func (p *Point) double(times int) {
	if active == IFMA {
		doubleIFMA(p, times)
		return
	}
	if active == Portable {
		var s single
		for lane := range Lanes {
			p.getLane(lane, &s)
			s.double(times)
			p.setLane(lane, &s)
		}
		return
	}
	var e, f, g, h Field
	for range times {
		e.square(&p.x)
		f.square(&p.y)
		h.add(&e, &f)
		g.sub(&e, &f)
		e.add(&p.x, &p.y)
		e.square(&e)
		e.sub(&h, &e)
		f.square(&p.z)
		f.add(&f, &f)
		f.add(&f, &g)
		p.x.mul(&e, &f)
		p.y.mul(&g, &h)
		p.z.mul(&f, &g)
	}
	p.t.mul(&e, &h) // doubling never reads T
}

func (p *Point) assign(a *Point, m *Mask) {
	p.x.assign(&a.x, m)
	p.y.assign(&a.y, m)
	p.z.assign(&a.z, m)
	p.t.assign(&a.t, m)
}

// Set makes q the point at index i.
func (p *Points) Set(i int, q *edwards25519.Point) {
	x, y, z, t := q.ExtendedCoordinates()
	group, lane := &p[i/Lanes], i%Lanes
	group.x.setBytes(lane, (*[32]byte)(x.Bytes()))
	group.y.setBytes(lane, (*[32]byte)(y.Bytes()))
	group.z.setBytes(lane, (*[32]byte)(z.Bytes()))
	group.t.setBytes(lane, (*[32]byte)(t.Bytes()))
}

// Get sets q to the point at index i.
func (p *Points) Get(i int, q *edwards25519.Point) { p[i/Lanes].get(i%Lanes, q) }

func (p *Point) get(lane int, q *edwards25519.Point) {
	var c [4]field.Element
	for i, coordinate := range [...]*Field{&p.x, &p.y, &p.z, &p.t} {
		var r Field
		r.reduce(coordinate)
		b := r.bytes(lane)
		_, _ = c[i].SetBytes(b[:]) // fails only on another length
	}
	if _, err := q.SetExtendedCoordinates(&c[0], &c[1], &c[2], &c[3]); err != nil {
		panic("simd: a kernel left the curve")
	}
}

// Normalize scales the first n points to Z = 1.
func (p *Points) Normalize(n int) {
	for i := n; i%Lanes != 0; i++ {
		p[i/Lanes].z.setLane(i%Lanes, &element{1}) // a zero would spoil its whole lane
	}
	normalize(p[:Groups(n)])
}

// normalize scales points to Z = 1 with one inversion, by Montgomery's trick.
func normalize(points []Point) {
	if len(points) == 0 {
		return
	}
	product, inverse := block{one}, block{}
	for i := range points {
		points[i].t = product[0] // of the Zs before it
		product[0].mul(&product[0], &points[i].z)
	}
	inverse.invert(&product, Lanes)
	for i := len(points) - 1; i >= 0; i-- {
		q := &points[i]
		q.t.mul(&q.t, &inverse[0])
		inverse[0].mul(&inverse[0], &q.z)
		q.x.mul(&q.x, &q.t)
		q.y.mul(&q.y, &q.t)
		q.z = one
		q.t.mul(&q.x, &q.y)
	}
}

// Affine fills out from the first points of p, which must have Z = 1.
func (p *Points) Affine(out []Affine) {
	for g := range Groups(len(out)) {
		p[g].affine(out[g*Lanes:], 1)
	}
}

// affine stores lane i in out[i·stride], as far as out goes. p must have Z = 1.
func (p *Point) affine(out []Affine, stride int) {
	var q addend
	q.set(p)
	for lane := 0; lane < Lanes && lane*stride < len(out); lane++ {
		a := &out[lane*stride]
		q.yPlusX.getLane(lane, &a.yPlusX)
		q.yMinusX.getLane(lane, &a.yMinusX)
		q.twoDT.getLane(lane, &a.twoDT)
	}
}

// setAffine loads up to eight points, and the identity in the other lanes.
func (p *Point) setAffine(points []Affine) {
	yPlusX, yMinusX := one, one
	for lane := range points {
		yPlusX.setLane(lane, &points[lane].yPlusX)
		yMinusX.setLane(lane, &points[lane].yMinusX)
	}
	var x, y, two Field
	x.sub(&yPlusX, &yMinusX)
	y.add(&yPlusX, &yMinusX)
	two.add(&one, &one)
	p.complete(&x, &two, &two, &y)
}
