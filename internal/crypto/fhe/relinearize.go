package fhe

import "github.com/quintet-chain/quintet/internal/crypto/rns"

// relinearize consumes a tensor and returns it as a ciphertext of one limb
// fewer. It needs half the transforms of a key switch followed by a rescale.
// Digits span two primes, which is more than P: the noise that this adds is
// removed with the product's own. And one division by P·q does both roundings.
func (w *worker) relinearize(tensor [3][][]uint64) ciphertext {
	limbs := len(tensor[0])
	var sum ciphertext // P times the result, with P's limb last
	for half := range sum {
		sum[half] = append(tensor[half], w.pool.get(1)...)
		clear(sum[half][limbs])
	}
	w.switchKey(sum, tensor[2])
	w.pool.put(tensor[2]...)
	return ciphertext{w.rescale(sum[0]), w.rescale(sum[1])}
}

// switchKey adds to sum an encryption of P·square·s².
func (w *worker) switchKey(sum ciphertext, square [][]uint64) {
	limbs, scratch := len(square), w.pool.get(3)
	defer w.pool.put(scratch...)
	for digit := range digits(limbs) {
		first, last := 2*digit, min(2*digit+1, limbs-1)
		number := mixedRadix{low: scratch[0], high: scratch[1]}
		if first == last {
			number.setOne(w.primes[first], square[first])
		} else {
			number.setPair(w.primes[first], square[first], w.primes[last], square[last])
		}
		for i := range limbs + 1 {
			keyLimb := i
			if i == limbs {
				keyLimb = len(w.primes) - 1
			}
			q, key := w.primes[keyLimb], w.key[digit].limb(keyLimb)
			if i == first || i == last {
				q.AddProducts(sum.limb(i), square[i], key)
			} else {
				q.AddTransformed(sum.limb(i), number.modulo(q), key, scratch[2])
			}
		}
	}
}

// rescale divides a polynomial by its last two primes, rounding to nearest.
func (w *worker) rescale(poly [][]uint64) [][]uint64 {
	kept, p := len(poly)-2, w.profile
	last, special := w.primes[kept], w.primes[len(w.primes)-1]
	last.Settle(poly[kept])
	special.Settle(poly[kept+1])
	remainder := mixedRadix{low: poly[kept], high: poly[kept+1]}
	remainder.setPair(last, poly[kept], special, poly[kept+1])
	scratch := w.pool.get(1)
	for i, q := range w.primes[:kept] {
		factor := inverse(mulMod(last.Modulus, p.special, q.Modulus), q.Modulus)
		if last.Modulus%p.plaintext != p.scale {
			factor = q.Modulus - factor // this prime is -scale
		}
		q.SubtractTransformed(poly[i], remainder.modulo(q), factor, scratch[0])
	}
	w.pool.put(scratch[0], poly[kept], poly[kept+1])
	return poly[:kept]
}

// mixedRadix is a polynomial with coefficients low + radix·(high - middle),
// which are centered on zero. From this form it can go to any other prime.
type mixedRadix struct {
	low, high     []uint64
	radix, middle uint64
}

// setOne takes the polynomial from one transformed limb.
func (n *mixedRadix) setOne(q prime, limb []uint64) {
	n.radix, n.middle = 1, q.Modulus/2
	clear(n.low)
	q.Inverse(n.high, limb)
	q.Scale(n.high, n.high, 1, n.middle)
}

// setPair takes it from two transformed limbs, by Garner's method.
func (n *mixedRadix) setPair(qLow prime, low []uint64, qHigh prime, high []uint64) {
	n.radix, n.middle = qLow.Modulus, qHigh.Modulus/2
	qLow.Inverse(n.low, low)
	qHigh.Inverse(n.high, high)
	qHigh.ScaleDifference(n.high, n.high, n.low, inverse(n.radix, qHigh.Modulus), n.middle)
}

// modulo returns the polynomial as q takes it.
func (n *mixedRadix) modulo(q prime) rns.Lifted {
	offset := mulMod(n.radix, q.Modulus-n.middle%q.Modulus, q.Modulus)
	return rns.Lifted{Low: n.low, High: n.high, Radix: n.radix % q.Modulus, Offset: offset}
}
