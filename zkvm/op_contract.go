package zkvm

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

func (m *machine) opOutput() error {
	count := int(m.now.M)
	if err := m.need(count + 1); err != nil {
		return err
	}
	out := &Output{Lock: pop[*point](m).Point, Items: make([]Item, count)}
	for i, it := range m.take(count) {
		stored, err := portable(it)
		if err != nil {
			return err
		}
		out.Items[i] = stored
	}
	size := out.size()
	if size > MaxOutputBytes {
		return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrOutputTooLarge, size, MaxOutputBytes)
	}
	if err := m.charge(priceOutput, size); err != nil {
		return err
	}
	if err := m.record(out, 0); err != nil {
		return err
	}
	// Outputs with equal leaves would get equal ids.
	return m.claim(m.leaves[len(m.leaves)-1], ErrDuplicateOutput)
}

func (m *machine) opContract() error {
	count := int(m.now.M)
	if err := m.need(count + 1); err != nil {
		return err
	}
	predicate := pop[*point](m)
	m.push(&contract{predicate, slices.Clone(m.take(count))})
	return nil
}

func (m *machine) opNonce() error {
	p := pop[*point](m)
	entry := &Nonce{nonceID(Predicate(p.Point), m.tx.MaxTime), Predicate(p.Point), m.tx.MaxTime}
	m.unique = true
	m.push(&contract{predicate: p})
	return m.recordOnce(entry, 0, entry.ID, ErrDuplicateNonce)
}

func (m *machine) opData() error {
	it := pop[item](m)
	if err := copyable(it); err != nil {
		return err
	}
	stored, err := portable(it)
	if err != nil {
		return err
	}
	return m.record(&Data{Item: stored, TopLevel: m.place.depth == 0}, itemSize(stored))
}

// release puts the payload of an opened contract on the stack.
func (m *machine) release(c *contract) error {
	if err := m.charge(priceMove, len(c.payload)); err != nil {
		return err
	}
	m.push(c.payload...)
	return nil
}

// enter releases the payload to a program, which runs next.
func (m *machine) enter(c *contract, program []byte) error {
	if len(m.frames) > MaxCallDepth {
		return fmt.Errorf("%w: the limit is %d", ErrCallDepth, MaxCallDepth)
	}
	m.frames = append(m.frames, frame{program: program})
	return m.release(c)
}

func (m *machine) opSignTx() error {
	c := pop[*contract](m)
	m.result.Signers = append(m.result.Signers, Predicate(c.predicate.use()))
	return m.release(c)
}

func (m *machine) opCall() error {
	program, c := pop[String](m), pop[*contract](m)
	eq := curve.NewEquation(&m.statement, m.failure(ErrPredicate))
	eq.AddBlinding(programFactor(program))
	eq.Add(minusOne, c.predicate.use())
	return m.enter(c, program)
}

// opBranch is left and right.
func (m *machine) opBranch() error {
	right, left := pop[*point](m), pop[*point](m)
	c := m.at(0).(*contract)
	eq := curve.NewEquation(&m.statement, m.failure(ErrPredicate))
	eq.AddBase(branchFactor(Predicate(left.Point), Predicate(right.Point)))
	eq.Add(one, left.use())
	eq.Add(minusOne, c.predicate.use())
	c.predicate = left
	if m.now.Op == OpRight {
		c.predicate = right
	}
	return nil
}

func (m *machine) opDelegate() error {
	signature, program, c := pop[String](m), pop[String](m), pop[*contract](m)
	if len(signature) != len(m.tx.Signature) {
		return fmt.Errorf("%w: the signature has %d bytes, not 64", ErrDelegation, len(signature))
	}
	key := Predicate(c.predicate.use())
	t := delegation(key, program)
	if !schnorr.Defer(&m.statement, m.failure(ErrDelegation), t, [64]byte(signature), []Predicate{key}, []curve.Scalar{one}) {
		return fmt.Errorf("%w: the signature's scalar is not reduced", ErrDelegation)
	}
	return m.enter(c, program)
}
