package fhe

import (
	"fmt"

	"github.com/tuneinsight/lattigo/v5/ring"

	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// worker runs one gate at a time.
type worker struct{ *evaluation }

func (w *worker) run(index, batch int) (err error) {
	switch gate, limbs := &w.circuit.gates[index], w.circuit.limbs[index]; gate.Kind {
	case Load:
		in := gate.Input
		if w.results[index], err = w.load(in, batch, limbs); err != nil {
			return fmt.Errorf("batch %d, column %d, bit %d: %w", batch, in.Column, in.Bit, err)
		}
	case Multiply:
		w.results[index] = w.relinearize(w.tensor(gate.Products, limbs+1))
	case Total:
		w.accumulate(w.totals[index], gate.Summand)
	}
	return nil
}

// load decodes only the limbs that the circuit goes on to use.
func (w *worker) load(in Input, batch, limbs int) (ciphertext, error) {
	data, err := w.source(batch, in.Column, in.Bit)
	if err != nil {
		return ciphertext{}, err
	}
	seed, body, err := w.profile.readHeader(data, w.profile.CiphertextSize())
	if err != nil {
		return ciphertext{}, err
	}
	ct := ciphertext{w.pool.get(limbs), w.pool.get(limbs)}
	for i, q := range w.primes[:limbs] {
		if body, err = readLimb(ct[0][i], body, q.Modulus); err != nil {
			return ciphertext{}, err
		}
		newStream(seed, i).uniform(ct[1][i], q.Modulus)
		if in.MatchPivot {
			inverts := w.circuit.inverts(in) // x or 1 - x, by the same steps
			sign := signedMod(1-2*inverts, q.Modulus)
			q.Scale(ct[0][i], ct[0][i], sign, w.constant(inverts, q))
			q.Scale(ct[1][i], ct[1][i], sign, 0)
		}
	}
	return ct, nil
}

// constant returns the residue that adds n to every slot.
func (w *worker) constant(n int, q prime) uint64 {
	t := w.profile.plaintext
	return q.constant(signedMod(n, t)*w.profile.scale%t, t)
}

// combine returns one limb of one half of l, in scratch unless it exists
// already. Its residues are lazy, at most a few times their prime.
func (w *worker) combine(l Linear, half, limb int, scratch []uint64) []uint64 {
	q := w.primes[limb]
	var offset uint64
	if half == 0 {
		offset = w.constant(l.Constant, q)
	}
	terms := make([]rns.Term, len(l.Terms))
	for i, term := range l.Terms {
		terms[i] = rns.Term{Limb: w.results[term.Gate][half][limb], Factor: term.Coefficient}
	}
	if len(terms) == 1 && terms[0].Factor == 1 && offset == 0 {
		return terms[0].Limb
	}
	q.Sum(scratch, offset, terms)
	return scratch
}

// tensor returns the coefficients of 1, s and s² in a sum of products, times t.
// The first two are also times P, as the switched key will be.
func (w *worker) tensor(products []Product, limbs int) (sum [3][][]uint64) {
	p, scratch := w.profile, w.pool.get(4)
	defer w.pool.put(scratch...)
	for degree := range sum {
		sum[degree] = w.pool.get(limbs)
	}
	if len(products) == 0 {
		products = []Product{{}}
	}
	for i, q := range w.primes[:limbs] {
		factors := func(yield func(a, b rns.Pair) bool) {
			for _, product := range products {
				a := rns.Pair{w.combine(product[0], 0, i, scratch[0]), w.combine(product[0], 1, i, scratch[1])}
				b := rns.Pair{w.combine(product[1], 0, i, scratch[2]), w.combine(product[1], 1, i, scratch[3])}
				if !yield(a, b) {
					return
				}
			}
		}
		q.Tensor([3][]uint64{sum[0][i], sum[1][i], sum[2][i]}, factors, mulMod(p.plaintext, p.special, q.Modulus), p.plaintext)
	}
	return sum
}

// accumulate adds a batch to a sample, in the form that extract takes. No
// profile has batches enough to overflow the unreduced sums in A.
func (w *worker) accumulate(sample *Sample, summand Linear) {
	scratch := w.pool.get(1)
	defer w.pool.put(scratch...)
	for k, q := range w.primes[:baseLimbs] {
		sum := sample.B[k]
		for _, residue := range w.combine(summand, 0, k, scratch[0]) {
			sum += residue
		}
		sample.B[k] = ring.BRedAdd(sum, q.Modulus, q.BRedConstant)
		q.AddLazy(sample.A[k], w.combine(summand, 1, k, scratch[0]), sample.A[k])
	}
}
