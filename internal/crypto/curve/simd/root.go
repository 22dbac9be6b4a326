package simd

// A square root is a chain of 250 squarings, each waiting for the one before.
// Several chains side by side keep the multipliers busy.
const chains = 4

// Batch is the most values that one call encodes, decodes or normalises.
const Batch = chains * Lanes

// block holds up to Batch elements. Its methods take how many are in use, and
// leave the rest undefined.
type block [chains]Field

// Groups returns how many Fields or Points hold n values.
func Groups(n int) int { return (n + Lanes - 1) / Lanes }

// squareMul sets v = a^(2^times) · b. v must differ from b.
func (v *block) squareMul(a *block, times int, b *block, n int) {
	groups := Groups(n)
	if groups == 0 {
		return // the assembly would count down from 2^64
	}
	if active == Portable || active == AVX2 && n <= 2 { // too few to be worth eight lanes
		for i := range n {
			var x, y element
			a[i/Lanes].getLane(i%Lanes, &x)
			b[i/Lanes].getLane(i%Lanes, &y)
			for range times {
				x.square(&x)
			}
			x.mul(&x, &y)
			v[i/Lanes].setLane(i%Lanes, &x)
		}
		return
	}
	for range times {
		if active == IFMA {
			squareIFMA(&v[0], &a[0], groups)
		} else {
			squareAVX2(&v[0], &a[0], groups)
		}
		a = v
	}
	for g := range groups {
		v[g].mul(&v[g], &b[g])
	}
}

// pow58 sets v = x^((p-5)/8) = x^(2^252 - 3). v must differ from x.
func (v *block) pow58(x *block, n int) {
	// Each comment counts the ones in the exponent so far.
	var a, b block
	a.squareMul(x, 1, x, n)     // 2
	b.squareMul(&a, 2, &a, n)   // 4
	b.squareMul(&b, 1, x, n)    // 5
	a.squareMul(&b, 5, &b, n)   // 10
	b.squareMul(&a, 10, &a, n)  // 20
	v.squareMul(&b, 20, &b, n)  // 40
	b.squareMul(v, 10, &a, n)   // 50
	a.squareMul(&b, 50, &b, n)  // 100
	v.squareMul(&a, 100, &a, n) // 200
	v.squareMul(v, 50, &b, n)   // 250
	v.squareMul(v, 2, x, n)
}

// invert sets v = x^(p-2). v must differ from x.
func (v *block) invert(x *block, n int) {
	v.pow58(x, n)
	v.squareMul(v, 2, x, n)
	v.squareMul(v, 1, x, n)
}

var ones = block{one, one, one, one}

// sqrtRatio is SQRT_RATIO_M1 of RFC 9496: v is the root of num/den in the lanes
// where that is a square, which it marks, and else of i·num/den.
func (v *block) sqrtRatio(num, den *block, n int) (square [chains]Mask) {
	// num · (num·den)^((p-5)/8) is the root, up to a fourth root of unity.
	var base block
	for g := range Groups(n) {
		base[g].mul(&num[g], &den[g])
	}
	v.pow58(&base, n)
	for g := range Groups(n) {
		root := &v[g]
		root.mul(root, &num[g])
		var check, t Field
		check.square(root)
		check.mul(&check, &den[g])
		right := check.equal(&num[g])
		t.sub(&zero, &num[g])
		flipped := check.equal(&t)
		t.mul(&t, &sqrtMinusOne)
		rotate := check.equal(&t)
		for lane := range Lanes {
			rotate[lane] |= flipped[lane]
			square[g][lane] = right[lane] | flipped[lane]
		}
		t.mul(root, &sqrtMinusOne)
		root.assign(&t, &rotate)
		root.abs()
	}
	return square
}
