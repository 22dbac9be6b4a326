package simd

// The functions here follow RFC 9496, section 4.3. Each handles up to Batch values.

// Points holds up to Batch points.
type Points [chains]Point

// Decode sets p from encodings, with Z = 1, and says in valid which were good.
// The bad ones become the identity.
func Decode[E ~[32]byte](p *Points, valid []bool, encodings []E) {
	n := len(encodings)
	var s, u1, u2, v, den, root block
	for i := range encodings {
		s[i/Lanes].setBytes(i%Lanes, (*[32]byte)(encodings[i][:]))
	}
	var t Field
	for g := range Groups(n) {
		t.square(&s[g])
		u1[g].sub(&one, &t)
		u2[g].add(&one, &t)
		t.square(&u1[g])
		t.mul(&t, &curveD)
		den[g].square(&u2[g])
		t.add(&t, &den[g])
		v[g].sub(&zero, &t)
		den[g].mul(&den[g], &v[g])
	}
	square := root.sqrtRatio(&ones, &den, n)
	for g := range Groups(n) {
		q := &p[g]
		t.mul(&root[g], &u2[g])
		q.x.add(&s[g], &s[g])
		q.x.mul(&q.x, &t)
		q.x.abs()
		t.mul(&t, &root[g])
		t.mul(&t, &v[g])
		q.y.mul(&u1[g], &t)
		q.z = one
		q.t.mul(&q.x, &q.y)

		bad, zeroY := q.t.negative(), q.y.equal(&zero)
		t.reduce(&s[g])
		for lane := range Lanes {
			bad[lane] |= zeroY[lane] | ^square[g][lane]
			if i := g*Lanes + lane; i < n {
				// s must be even, below p (so unchanged by reduction) and without bit 255.
				flaws := s[g][0][lane]&1 | (t[4][lane] ^ s[g][4][lane]) | uint64(encodings[i][31]>>7)
				bad[lane] |= ^allOnesIfZero(flaws)
				valid[i] = bad[lane] == 0
			}
		}
		q.assign(&identity, &bad)
	}
}

// Encode fills encodings from the first points of p.
func Encode[E ~[32]byte](encodings []E, p *Points) {
	n := len(encodings)
	var u1, u2, den, root block
	var t Field
	for g := range Groups(n) {
		q := &p[g]
		u1[g].add(&q.z, &q.y)
		t.sub(&q.z, &q.y)
		u1[g].mul(&u1[g], &t)
		u2[g].mul(&q.x, &q.y)
		t.square(&u2[g])
		den[g].mul(&u1[g], &t)
	}
	root.sqrtRatio(&ones, &den, n)
	for g := range Groups(n) {
		q := &p[g]
		var den1, den2, zInverse Field
		den1.mul(&root[g], &u1[g])
		den2.mul(&root[g], &u2[g])
		zInverse.mul(&den1, &den2)
		zInverse.mul(&zInverse, &q.t)

		t.mul(&q.t, &zInverse)
		rotate := t.negative()
		x, y := q.x, q.y
		t.mul(&q.y, &sqrtMinusOne)
		x.assign(&t, &rotate)
		t.mul(&q.x, &sqrtMinusOne)
		y.assign(&t, &rotate)
		t.mul(&den1, &invSqrtAMinusD)
		den2.assign(&t, &rotate)

		t.mul(&x, &zInverse)
		flip := t.negative()
		y.negate(&flip)
		t.sub(&q.z, &y)
		t.mul(&t, &den2)
		t.abs()
		t.reduce(&t)
		for lane := range min(Lanes, n-g*Lanes) {
			encodings[g*Lanes+lane] = t.bytes(lane)
		}
	}
}

// Derive sets p to the points that stand for uniform, 64 bytes each.
func Derive(p *Points, uniform []byte) {
	n := len(uniform) / 64
	var low, high block
	for i := range n {
		low[i/Lanes].setBytes(i%Lanes, (*[32]byte)(uniform[64*i:]))
		high[i/Lanes].setBytes(i%Lanes, (*[32]byte)(uniform[64*i+32:]))
	}
	var other Points
	elligator(p, &low, n)
	elligator(&other, &high, n)
	for g := range Groups(n) {
		p[g].add(&p[g], &other[g])
	}
}

func elligator(p *Points, in *block, n int) {
	var r, u, v, s block
	var t, minusOne Field
	minusOne.sub(&zero, &one)
	for g := range Groups(n) {
		r[g].square(&in[g])
		r[g].mul(&r[g], &sqrtMinusOne)
		u[g].add(&r[g], &one)
		u[g].mul(&u[g], &oneMinusDSq)
		t.mul(&r[g], &curveD)
		t.sub(&minusOne, &t)
		v[g].add(&r[g], &curveD)
		v[g].mul(&v[g], &t)
	}
	square := s.sqrtRatio(&u, &v, n)
	for g := range Groups(n) {
		var root, w0, w1, w2, w3 Field
		root.mul(&s[g], &in[g])
		root.abs()
		root.sub(&zero, &root)
		root.assign(&s[g], &square[g])
		c := r[g]
		c.assign(&minusOne, &square[g])

		w0.mul(&root, &v[g])
		w0.add(&w0, &w0)
		w1.sub(&r[g], &one)
		w1.mul(&w1, &c)
		w1.mul(&w1, &dMinusOneSq)
		w1.sub(&w1, &v[g])
		w1.mul(&w1, &sqrtADMinusOne)
		t.square(&root)
		w2.sub(&one, &t)
		w3.add(&one, &t)
		p[g].complete(&w0, &w3, &w1, &w2)
	}
}
