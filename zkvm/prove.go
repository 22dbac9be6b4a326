package zkvm

import (
	"fmt"
	"maps"
	"math"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

func (b *Builder) unproven() (*Tx, error) {
	program, err := b.Program()
	tx := &Tx{Version: Version, MinTime: b.MinTime, MaxTime: b.MaxTime, Program: program}
	if tx.MaxTime == 0 {
		tx.MaxTime = math.MaxUint64
	}
	return tx, err
}

// Preview runs the program without proving it, and so needs no openings. The
// transaction's proof is all zero but has its true length: size, gas and id are
// exactly those of the finished transaction.
func (b *Builder) Preview(opts Options) (*Tx, *Result, error) {
	tx, err := b.unproven()
	if err != nil {
		return nil, nil, err
	}
	result, checks, err := Run(tx, opts)
	if err != nil {
		return nil, nil, err
	}
	tx.Proof = make([]byte, r1cs.ProofSize(result.Multipliers, checks.machine.secondPhase))
	if tx.Size() > MaxTxBytes {
		return nil, nil, tooLarge(tx.Size())
	}
	return tx, result, nil
}

// Prove runs the program and proves its constraints; the transaction is not yet
// signed. If the program runs but claims something false, such as outputs worth
// more than inputs, the error comes together with the invalid transaction.
func (b *Builder) Prove(opts Options) (*Tx, *Result, error) {
	tx, err := b.unproven()
	if err != nil {
		return nil, nil, err
	}
	m := newMachine(tx, opts)
	m.prover = r1cs.NewProver(m.transcript)
	m.cs, m.openings = m.prover.System, make(map[Point]Opening, len(b.openings))
	maps.Copy(m.openings, b.openings)
	if err := m.run(opts); err != nil {
		return nil, nil, err
	}
	if tx.Proof, err = m.prover.Prove(); tx.Proof == nil {
		return nil, nil, err
	}
	if tx.Size() > MaxTxBytes {
		return nil, nil, tooLarge(tx.Size())
	}
	m.deferPoints()
	if falsehood := m.explain(m.statement.Verify()); falsehood != nil {
		err = falsehood
	}
	return tx, m.result, err
}

// Build is [Builder.Prove] and then [Tx.Sign].
func (b *Builder) Build(opts Options, keys ...SecretKey) (*Tx, *Result, error) {
	tx, result, falsehood := b.Prove(opts)
	if tx == nil {
		return nil, nil, falsehood
	}
	if err := tx.Sign(result, keys...); err != nil {
		return nil, nil, err
	}
	return tx, result, falsehood
}

// Sign sets the signature, given the transaction's result and a key for each of
// its signers; spare keys are ignored. Package cosign signs with keys that are
// in several hands.
func (tx *Tx) Sign(result *Result, keys ...SecretKey) error {
	if len(result.Signers) == 0 {
		tx.Signature = [64]byte{}
		return nil
	}
	secrets := make(map[Predicate]SecretKey, len(keys))
	for _, key := range keys {
		secrets[key.Predicate()] = key
	}
	t, weights := schnorr.Aggregate(result.TxID, result.Signers)
	var aggregate curve.Scalar
	for i, signer := range result.Signers {
		key, ok := secrets[signer]
		if !ok {
			return fmt.Errorf("%w: %s", ErrMissingKey, signer)
		}
		aggregate = aggregate.Add(weights[i].Mul(Scalar(key).field()))
	}
	tx.Signature = schnorr.Sign(t, aggregate)
	return nil
}
