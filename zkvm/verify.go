package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Verify parses a transaction, runs it and settles its checks.
func Verify(raw []byte, opts Options) (*Result, error) {
	tx, err := ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, checks, err := Run(tx, opts)
	if err != nil {
		return nil, err
	}
	if err := checks.Verify(); err != nil {
		return nil, err
	}
	return result, nil
}

// Run executes a transaction's program and defers all work on points. It reads
// neither signature nor proof, so alone it is a simulation: trust the result
// only once the checks are verified. The result aliases the transaction.
func Run(tx *Tx, opts Options) (*Result, *Checks, error) {
	m := newMachine(tx, opts)
	m.verifier = r1cs.NewVerifier(m.transcript)
	m.cs = m.verifier.System
	if err := m.run(opts); err != nil {
		return nil, nil, err
	}
	return m.result, &Checks{machine: m}, nil
}

// Checks is what a run deferred: the validity of its points, the statements of
// its instructions, its signature and its proof. It keeps its verdict, and is
// not safe for concurrent use.
type Checks struct {
	machine *machine // nil once settled
	verdict error
}

// Verify returns nil if the transaction is valid. Of several faults it names an
// invalid point first, then a malformed signature or proof, then the first
// false statement, then the signature, then the proof.
func (c *Checks) Verify() error {
	if st := c.prepare(); st != nil {
		c.settle(st.Verify())
	}
	return c.verdict
}

// prepare completes the statement. It returns nil if the verdict is known.
func (c *Checks) prepare() *curve.Statement {
	m := c.machine
	if m == nil {
		return nil
	}
	m.deferPoints()
	err := m.deferSignature()
	if err == nil {
		err = m.verifier.AddTo(&m.statement, m.tx.Proof)
	}
	if err != nil {
		c.settle(err)
		return nil
	}
	return &m.statement
}

func (c *Checks) settle(err error) {
	c.verdict = c.machine.explain(err)
	c.machine = nil
}

// deferPoints has the statement decompress the points that no equation holds.
func (m *machine) deferPoints() {
	eq := curve.NewEquation(&m.statement, ErrBadPoint)
	for _, p := range m.points {
		if !p.covered {
			eq.Add(curve.Scalar{}, p.use())
		}
	}
}

func (m *machine) deferSignature() error {
	signers := m.result.Signers
	if len(signers) == 0 {
		if m.tx.Signature != [64]byte{} {
			return fmt.Errorf("%w: it must be all zero when no key signs", ErrBadSignature)
		}
		return nil
	}
	t, weights := schnorr.Aggregate(m.result.TxID, signers)
	if !schnorr.Defer(&m.statement, ErrBadSignature, t, m.tx.Signature, signers, weights) {
		return fmt.Errorf("%w: its scalar is not reduced", ErrBadSignature)
	}
	return nil
}

// explain blames a failure on an invalid point if the program pushed one, as
// that fails whichever equation holds it.
func (m *machine) explain(err error) error {
	if err == nil {
		return nil
	}
	points := make([]curve.Compressed, len(m.points))
	for i, p := range m.points {
		points[i] = curve.Compressed(p.Point)
	}
	_, valid := curve.DecompressAll(points)
	for i, p := range m.points {
		if !valid[i] {
			return &Error{Op: OpPoint, Offset: p.pushedAt.offset, Depth: p.pushedAt.depth, Err: ErrBadPoint}
		}
	}
	return err
}
