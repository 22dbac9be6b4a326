package fhe

import (
	"context"
	"fmt"
	"runtime"
)

// ciphertext is two transformed polynomials, by half and then by limb.
type ciphertext [2][][]uint64

func (c ciphertext) limb(i int) [2][]uint64 { return [2][]uint64{c[0][i], c[1][i]} }

// Evaluator runs circuits for one dataset. It is safe for concurrent use.
type Evaluator struct {
	profile *Profile
	primes  []prime
	key     []ciphertext // by digit, over the key moduli, times each prime's Divisor
}

// NewEvaluator decodes an evaluation key.
func (p *Profile) NewEvaluator(evaluationKey []byte) (*Evaluator, error) {
	seed, body, err := p.readHeader(evaluationKey, p.EvaluationKeySize())
	if err != nil {
		return nil, fmt.Errorf("evaluation key: %w", err)
	}
	e := &Evaluator{profile: p, primes: p.arithmetic().primes, key: make([]ciphertext, digits(len(p.moduli)))}
	for digit := range e.key {
		for i, q := range e.primes {
			b, a := make([]uint64, p.Slots()), make([]uint64, p.Slots())
			if body, err = readLimb(b, body, q.Modulus); err != nil {
				return nil, fmt.Errorf("evaluation key: %w", err)
			}
			newStream(seed, digit*len(e.primes)+i).uniform(a, q.Modulus)
			for half, limb := range [][]uint64{b, a} {
				q.Scale(limb, limb, q.Divisor(), 0)
				e.key[digit][half] = append(e.key[digit][half], limb)
			}
		}
	}
	return e, nil
}

// Source returns the ciphertext of one bit of one column in one batch. It is
// called from several goroutines, and for one batch after another.
type Source func(batch, column, bit int) ([]byte, error)

// Options tune an evaluation. None of them changes its result.
type Options struct {
	Workers  int                   // 0 means one for each core
	Progress func(done, total int) // called for each gate, by one goroutine at a time
}

// Evaluate runs a circuit on every batch and returns its outputs, added up
// over all rows. Memory does not grow with the number of rows.
func (e *Evaluator) Evaluate(ctx context.Context, c *Circuit, rows int, source Source, options Options) ([]*Sample, error) {
	p := e.profile
	if rows < 0 || rows > p.MaxRows() || c.depth > p.Depth {
		return nil, fmt.Errorf("%d rows at depth %d exceed the %s profile's %d rows and depth %d", rows, c.depth, p.Name, p.MaxRows(), p.Depth)
	}
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	run := newEvaluation(e, c, source, options, p.Batches(rows))
	for batch := range p.Batches(rows) {
		if err := run.batch(ctx, batch); err != nil {
			return nil, err
		}
	}
	padding := p.Batches(rows)*p.Slots() - rows
	samples := make([]*Sample, len(c.outputs))
	for i, padded := range c.Contribution(func(int) uint64 { return 0 }) {
		samples[i] = run.totals[c.outputs[i]]
		p.extract(samples[i], -padding*padded)
	}
	return samples, nil
}
