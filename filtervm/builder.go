package filtervm

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// signal is a number that the circuit has for every row, usually 0 or 1. Its
// terms are sorted by gate and none is zero, so equal signals look alike.
type signal = fhe.Linear

var (
	never  = signal{}
	always = signal{Constant: 1}
)

func isConstant(s signal) bool { return len(s.Terms) == 0 }

func not(s signal) signal { return addMultiple(always, -1, s) }

// addMultiple returns a + factor·b.
func addMultiple(a signal, factor int, b signal) signal {
	terms := append(make([]fhe.Term, 0, len(a.Terms)+len(b.Terms)), a.Terms...)
	for _, term := range b.Terms {
		i, found := slices.BinarySearchFunc(terms, term.Gate, func(t fhe.Term, gate int) int { return t.Gate - gate })
		if !found {
			terms = slices.Insert(terms, i, fhe.Term{Gate: term.Gate})
		}
		terms[i].Coefficient += factor * term.Coefficient
	}
	terms = slices.DeleteFunc(terms, func(t fhe.Term) bool { return t.Coefficient == 0 })
	return signal{Constant: a.Constant + factor*b.Constant, Terms: terms}
}

func compareSignals(a, b signal) int {
	return cmp.Or(slices.CompareFunc(a.Terms, b.Terms, func(x, y fhe.Term) int {
		return cmp.Or(x.Gate-y.Gate, x.Coefficient-y.Coefficient)
	}), a.Constant-b.Constant)
}

// pending is a signal plus products that no gate computes yet. Most of a
// multiplication's cost is per gate, so products wait until one is needed as a
// factor, and then share a gate.
type pending struct {
	signal   signal
	products []fhe.Product
}

func (p pending) plus(q pending) pending {
	return pending{addMultiple(p.signal, 1, q.signal), append(slices.Clip(p.products), q.products...)}
}

// from returns s - p.
func (p pending) from(s signal) pending {
	difference := pending{signal: addMultiple(s, -1, p.signal)}
	for _, product := range p.products {
		difference.products = append(difference.products, fhe.Product{addMultiple(never, -1, product[0]), product[1]})
	}
	return difference
}

// builder collects gates, and gives the same work the same gate.
type builder struct {
	gates  []fhe.Gate
	depths []int
	loads  map[fhe.Input]int
	sums   map[string]int
	key    []byte
}

func newBuilder() *builder {
	return &builder{loads: map[fhe.Input]int{}, sums: map[string]int{}}
}

// forget makes later work start afresh, so that earlier results can be freed.
func (b *builder) forget() {
	clear(b.loads)
	clear(b.sums)
}

func (b *builder) add(gate fhe.Gate, depth int) int {
	b.gates, b.depths = append(b.gates, gate), append(b.depths, depth)
	return len(b.gates) - 1
}

func wire(gate int) signal { return signal{Terms: []fhe.Term{{Gate: gate, Coefficient: 1}}} }

func (b *builder) depth(s signal) (depth int) {
	for _, term := range s.Terms {
		depth = max(depth, b.depths[term.Gate])
	}
	return depth
}

func (b *builder) load(in fhe.Input) signal {
	gate, ok := b.loads[in]
	if !ok {
		gate = b.add(fhe.Gate{Kind: fhe.Load, Input: in}, 0)
		b.loads[in] = gate
	}
	return wire(gate)
}

func (b *builder) total(s signal) int {
	return b.add(fhe.Gate{Kind: fhe.Total, Summand: s}, b.depth(s))
}

// product is like times, but always gives input bits a gate of their own. That
// keeps the result light where several products of the same bits add up.
func (b *builder) product(x, y signal) pending {
	if isConstant(x) || isConstant(y) {
		return b.times(x, y)
	}
	return pending{products: []fhe.Product{{x, y}}}
}

// lighten passes a sum of several products through a gate, as a total needs.
func (b *builder) lighten(s signal) signal {
	if s.Weight(b.gates) <= 1 {
		return s
	}
	return b.seal(pending{products: []fhe.Product{{always, s}}})
}

func (b *builder) times(x, y signal) pending {
	if compareSignals(x, y) > 0 {
		x, y = y, x
	}
	if isConstant(x) {
		return pending{signal: addMultiple(never, x.Constant, y)}
	}
	if len(x.Terms) > 1 || len(y.Terms) > 1 || b.depth(x)+b.depth(y) > 0 {
		return pending{products: []fhe.Product{{x, y}}}
	}
	// Every function of two input bits u and v is linear in u, v and u·v.
	u, v := x.Terms[0], y.Terms[0]
	both := wire(u.Gate)
	if u.Gate != v.Gate {
		both = b.seal(pending{products: []fhe.Product{{wire(u.Gate), wire(v.Gate)}}})
	}
	expanded := addMultiple(addMultiple(never, x.Constant, y), y.Constant*u.Coefficient, wire(u.Gate))
	return pending{signal: addMultiple(expanded, u.Coefficient*v.Coefficient, both)}
}

// seal gives the waiting products their gate. The signal goes through it too,
// times one, so that noise never adds up from one gate to the next.
func (b *builder) seal(p pending) signal {
	if len(p.products) == 0 {
		return p.signal
	}
	products := p.products
	if !isConstant(p.signal) {
		products = append(slices.Clip(products), fhe.Product{always, {Terms: p.signal.Terms}})
	}
	depth := 0
	b.key = b.key[:0]
	for _, product := range products {
		for _, factor := range product {
			depth = max(depth, b.depth(factor))
			b.key = appendSignal(b.key, factor)
		}
	}
	gate, ok := b.sums[string(b.key)]
	if !ok {
		gate = b.add(fhe.Gate{Kind: fhe.Multiply, Products: products}, depth+1)
		b.sums[string(b.key)] = gate
	}
	result := wire(gate)
	result.Constant = p.signal.Constant
	return result
}

func appendSignal(key []byte, s signal) []byte {
	key = append(key, byte(s.Constant), byte(len(s.Terms)))
	for _, term := range s.Terms {
		key = binary.AppendUvarint(append(key, byte(term.Coefficient)), uint64(term.Gate))
	}
	return key
}

func (b *builder) and(x, y signal) signal { return b.seal(b.times(x, y)) }

// all returns the conjunction of bits at the least depth, which comes from
// always joining the two shallowest.
func (b *builder) all(bits ...signal) signal {
	byDepth := func(x, y signal) int { return cmp.Or(b.depth(x)-b.depth(y), compareSignals(x, y)) }
	queue := slices.Clone(bits)
	slices.SortFunc(queue, byDepth)
	queue = slices.CompactFunc(queue, func(x, y signal) bool { return compareSignals(x, y) == 0 })
	for len(queue) > 1 {
		joined := b.and(queue[0], queue[1])
		i, _ := slices.BinarySearchFunc(queue[2:], joined, byDepth)
		queue = queue[1:]
		copy(queue, queue[1:i+1])
		queue[i] = joined
	}
	return queue[0]
}
