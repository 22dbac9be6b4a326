package cloak

import (
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// opening is the secret content of a Value.
type opening struct{ quantity, flavor r1cs.Scalar }

func choose(bit uint64, a, b opening) opening {
	return opening{curve.Select(bit, a.quantity, b.quantity), curve.Select(bit, a.flavor, b.flavor)}
}

func allocate(cs *r1cs.System, o opening) Value {
	quantity, flavor, _ := cs.Gate(o.quantity, o.flavor)
	return Value{quantity, flavor}
}

// mergePlan is the witness for merging values: all zeros on the verifier. It is
// worked out without branching on, or indexing by, any secret.
type mergePlan struct {
	grouped []opening // the values, with equal flavors side by side
	carried []opening // what each step hands to the next
	totals  []opening // one total for each flavor, and empty values
	empty   []uint64  // 1 where totals has an empty value, whose flavor is free
}

func planMerge(cs *r1cs.System, values []Value) mergePlan {
	k := len(values)
	all := make([]opening, 3*k-1)
	p := mergePlan{grouped: all[:k], totals: all[k : 2*k], carried: all[2*k:]}
	if !cs.Proving() {
		return p
	}
	g := p.grouped
	for i, v := range values {
		g[i] = opening{cs.Value(r1cs.Sum{v.Quantity.Plus()}), cs.Value(r1cs.Sum{v.Flavor.Plus()})}
	}
	for i := 1; i < k; i++ {
		for j := i + 1; j < k; j++ {
			swap := curve.Same(g[j].flavor, g[i-1].flavor)
			g[i], g[j] = choose(swap, g[j], g[i]), choose(swap, g[i], g[j])
		}
	}
	p.empty = make([]uint64, k)
	held := g[0]
	for i, next := range g[1:] {
		p.empty[i] = curve.Same(held.flavor, next.flavor)
		p.totals[i] = choose(p.empty[i], opening{}, held)
		held = choose(p.empty[i], opening{held.quantity.Add(next.quantity), held.flavor}, next)
		p.carried[i] = held
	}
	p.totals[k-1] = held
	return p
}

// adopt gives each flavor that only the other side has to one of p's empty
// values, so that a flavor which cancels out there has a match here.
func (p mergePlan) adopt(other mergePlan) {
	for _, total := range other.totals {
		matched := curve.Same(total.flavor, r1cs.Scalar{}) // by padding or an empty value
		for _, own := range p.totals {
			matched |= curve.Same(total.flavor, own.flavor)
		}
		for i := range p.totals {
			take := p.empty[i] &^ matched
			p.totals[i].flavor = curve.Select(take, total.flavor, p.totals[i].flavor)
			p.empty[i] &^= take
			matched |= take
		}
	}
}

func mergeMultipliers(k int) int {
	if k < 2 {
		return 0
	}
	return 4*k - 3
}

// merge returns new values, grouped and totals, that hold the same assets. The
// caller must show that grouped is a permutation of values.
func merge(cs *r1cs.System, values []Value, p mergePlan) (grouped, totals []Value) {
	k := len(values)
	if k == 1 {
		return values, values
	}
	all := make([]Value, 0, 3*k-2)
	for _, part := range [...][]opening{p.grouped, p.carried[:k-2], p.totals} {
		for _, o := range part {
			all = append(all, allocate(cs, o))
		}
	}
	grouped, carried, totals := all[:k], all[k:2*k-2], all[2*k-2:]
	cs.Defer(func(cs r1cs.Phase2) {
		held := grouped[0]
		for i := range k - 1 {
			next := totals[k-1]
			if i < len(carried) {
				next = carried[i]
			}
			mix(cs, held, grouped[i+1], totals[i], next)
			held = next
		}
	})
	return grouped, totals
}

// mix requires that c and d are a and b unchanged, or that a and b share a
// flavor, d is their sum and c is empty. Powers of a challenge turn each set of
// four equations into one, and a product turns the "or" into a gate.
func mix(cs r1cs.Phase2, a, b, c, d Value) {
	w := cs.Challenge("mix challenge")
	w2 := w.Mul(w)
	w3 := w2.Mul(w)
	_, _, either := cs.Multiply(r1cs.Sum{
		a.Quantity.Plus(), c.Quantity.Minus(),
		a.Flavor.Times(w), c.Flavor.Times(w.Neg()),
		b.Quantity.Times(w2), d.Quantity.Times(w2.Neg()),
		b.Flavor.Times(w3), d.Flavor.Times(w3.Neg()),
	}, r1cs.Sum{
		c.Quantity.Plus(),
		a.Flavor.Times(w), b.Flavor.Times(w.Neg()),
		d.Quantity.Times(w2), a.Quantity.Times(w2.Neg()), b.Quantity.Times(w2.Neg()),
		d.Flavor.Times(w3), a.Flavor.Times(w3.Neg()),
	})
	cs.Constrain(r1cs.Sum{either.Plus()})
}
