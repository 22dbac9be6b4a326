package builtin_test

import (
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
)

// The model shares no code with the host. It is a table of who holds what, in
// which a call's attached funds and each key's payouts are holders too.
type model struct {
	held   map[position]uint64
	supply map[contracts.Asset]uint64
	jobs   []modelJob
	// price is that of the dataset's next job.
	price uint64
}

type position struct {
	holder string
	asset  contracts.Asset
}

const attached = "attached"

func wallet(key contracts.Key) string { return "key " + key.String() }

type modelJob struct {
	buyer        contracts.Key
	payer        string
	price, since uint64
	state        string // pending, running, reported or ended
	earns        bool   // what its report means
}

func (m model) clone() model {
	return model{maps.Clone(m.held), maps.Clone(m.supply), slices.Clone(m.jobs), m.price}
}

func (m *model) add(to string, asset contracts.Asset, n uint64) bool {
	sum := m.held[position{to, asset}] + n
	if sum < n {
		return false
	}
	if sum > 0 {
		m.held[position{to, asset}] = sum
	}
	return true
}

func (m *model) take(from string, asset contracts.Asset, n uint64) bool {
	switch p := (position{from, asset}); {
	case m.held[p] < n:
		return false
	case m.held[p] == n:
		delete(m.held, p)
	default:
		m.held[p] -= n
	}
	return true
}

func (m *model) move(from, to string, asset contracts.Asset, n uint64) bool {
	return m.take(from, asset, n) && m.add(to, asset, n)
}

func (m *model) mint(to string, asset contracts.Asset, n uint64) bool {
	m.supply[asset] += n
	return m.supply[asset] >= n && m.add(to, asset, n)
}

func (m *model) burn(from string, asset contracts.Asset, n uint64) bool {
	m.supply[asset] -= n
	return m.take(from, asset, n)
}

// empty moves all that one holder has to another.
func (m *model) empty(from, to string) {
	for p, n := range maps.Clone(m.held) {
		if p.holder == from {
			m.move(from, to, p.asset, n)
		}
	}
}

// effect does to the model what a call should, and reports whether it succeeds.
// The call's funds are with the holder in, and payer would get a later refund.
// After a failure the model is thrown away.
type effect func(m *model, in, payer string) bool

// nested is the effect of a call that a holder makes and pays for.
func (m *model) nested(from, in, payer string, funds contracts.Amount, callee effect) bool {
	inner := in + " again"
	if from != in {
		payer = from
	}
	if !m.move(from, inner, funds.Asset, funds.Amount) || !callee(m, inner, payer) {
		return false
	}
	m.empty(inner, from)
	return true
}
