// Package cosign lets several parties build and sign one transaction by passing
// a file around, without sharing their keys.
//
// Each party first extends the program and adds the openings that it brings.
// One of them then proves it, so the parties see each other's amounts. Signing
// takes two rounds: every key adds a pair of nonce commitments, then every key
// adds a partial signature. Each round may go from hand to hand, or happen on
// copies that are merged.
//
// The scheme is MuSig2 with a binding factor for each key, which keeps it safe
// for keys that differ by a known offset. docs/cryptography.md has the argument.
package cosign

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/zkvm"
)

// Stage is how far a draft has come.
type Stage int

// The stages, in order.
const (
	Building   Stage = iota // the program may still grow
	Committing              // proved; some key's nonces are missing
	Signing                 // some key's partial signature is missing
	Complete
)

var stageNames = []string{"building", "committing", "signing", "complete"}

// String returns the stage's name in lower case.
func (s Stage) String() string {
	if s < Building || s > Complete {
		return fmt.Sprintf("stage %d", int(s))
	}
	return stageNames[s]
}

// Draft is a transaction on its way to being signed. It never holds a key.
type Draft struct {
	chainID string
	builder *zkvm.Builder // only while building

	tx      *zkvm.Tx
	result  *zkvm.Result
	signers []signer // each key once, in order of first use
	// legacy is set if the partial signatures are of version 1. Until there is
	// one, nothing ties a draft to that version, and it is read as the current.
	legacy bool
}

type signer struct {
	Key     zkvm.Predicate `json:"key"`
	Nonces  *[2]zkvm.Point `json:"nonces,omitempty"`
	Partial *zkvm.Scalar   `json:"partial,omitempty"`
}

// New starts a draft from a copy of a program, which may be unfinished.
func New(chainID string, b *zkvm.Builder) (*Draft, error) {
	if _, err := b.Program(); err != nil {
		return nil, err
	}
	return &Draft{chainID: chainID, builder: b.Clone()}, nil
}

// FromTx starts a draft from a proved transaction, ignoring its signature.
func FromTx(chainID string, tx *zkvm.Tx) (*Draft, error) {
	unsigned := *tx
	unsigned.Signature = [64]byte{}
	result, _, err := zkvm.Run(&unsigned, zkvm.Options{ChainID: chainID})
	if err != nil {
		return nil, err
	}
	d := &Draft{chainID: chainID, tx: &unsigned, result: result}
	seen := map[zkvm.Predicate]bool{}
	for _, key := range result.Signers {
		if !seen[key] {
			seen[key] = true
			d.signers = append(d.signers, signer{Key: key})
		}
	}
	return d, nil
}

// ChainID returns the chain that the transaction is for.
func (d *Draft) ChainID() string { return d.chainID }

// Stage returns how far the draft has come.
func (d *Draft) Stage() Stage {
	switch {
	case d.builder != nil:
		return Building
	case slices.ContainsFunc(d.signers, func(s signer) bool { return s.Nonces == nil }):
		return Committing
	case slices.ContainsFunc(d.signers, func(s signer) bool { return s.Partial == nil }):
		return Signing
	default:
		return Complete
	}
}

func (d *Draft) hasPartials() bool {
	return slices.ContainsFunc(d.signers, func(s signer) bool { return s.Partial != nil })
}

func (d *Draft) expect(stage Stage) error {
	if d.Stage() != stage {
		return fmt.Errorf("%w: it is %s, not %s", ErrStage, d.Stage(), stage)
	}
	return nil
}

// Extend adds to the program. A mistake leaves the draft as it was.
func (d *Draft) Extend(add func(*zkvm.Builder)) error {
	if err := d.expect(Building); err != nil {
		return err
	}
	b := d.builder.Clone()
	add(b)
	if _, err := b.Program(); err != nil {
		return err
	}
	d.builder = b
	return nil
}

// Prove ends the building stage and erases the openings from the draft.
func (d *Draft) Prove() error {
	if err := d.expect(Building); err != nil {
		return err
	}
	tx, _, err := d.builder.Prove(zkvm.Options{ChainID: d.chainID})
	if err != nil {
		return err
	}
	proved, err := FromTx(d.chainID, tx)
	if err != nil {
		return err
	}
	*d = *proved
	return nil
}

// Summary is what a party agrees to by signing. It comes from running the
// program, never from what another party wrote about it.
type Summary struct {
	*zkvm.Result
	Spends   []*zkvm.Output   // the outputs behind the log's inputs
	Awaiting []zkvm.Predicate // the keys that the current round waits for
	Program  []byte           // the bytecode
}

// Summary runs the program, which must be finished.
func (d *Draft) Summary() (*Summary, error) {
	stage := d.Stage()
	tx, summary := d.tx, &Summary{Result: d.result}
	if stage == Building {
		var err error
		if tx, summary.Result, err = d.builder.Preview(zkvm.Options{ChainID: d.chainID}); err != nil {
			return nil, err
		}
	}
	summary.Program = slices.Clone(tx.Program)
	for _, input := range summary.Inputs() {
		spent, err := zkvm.ParseSnapshot(input.Snapshot)
		if err != nil {
			return nil, err
		}
		summary.Spends = append(summary.Spends, spent)
	}
	for _, s := range d.signers {
		if s.Nonces == nil || stage == Signing && s.Partial == nil {
			summary.Awaiting = append(summary.Awaiting, s.Key)
		}
	}
	return summary, nil
}

// Merge adds the nonces and partial signatures of another copy of the draft.
func (d *Draft) Merge(other *Draft) error {
	if d.Stage() == Building || other.Stage() == Building {
		return fmt.Errorf("%w: only proved drafts can be merged", ErrStage)
	}
	if d.result.TxID != other.result.TxID || !bytes.Equal(d.tx.Proof, other.tx.Proof) {
		return fmt.Errorf("%w: their transactions or proofs differ", ErrConflict)
	}
	if d.legacy != other.legacy && d.hasPartials() && other.hasPartials() {
		return fmt.Errorf("%w: their partial signatures are of different versions", ErrConflict)
	}
	merged := slices.Clone(d.signers)
	for i, theirs := range other.signers {
		ours := &merged[i]
		if ours.Nonces != nil && theirs.Nonces != nil && *ours.Nonces != *theirs.Nonces {
			return fmt.Errorf("%w: key %s has different nonces in each", ErrConflict, ours.Key)
		}
		if ours.Nonces == nil {
			ours.Nonces = theirs.Nonces
		}
		if ours.Partial == nil {
			ours.Partial = theirs.Partial
		}
	}
	d.signers, d.legacy = merged, d.legacy || other.legacy
	return nil
}

// Tx returns the signed transaction of a complete draft, having verified it.
func (d *Draft) Tx() (*zkvm.Tx, error) {
	if err := d.expect(Complete); err != nil {
		return nil, err
	}
	tx := *d.tx
	if len(d.signers) > 0 {
		r, err := d.round()
		if err != nil {
			return nil, err
		}
		tx.Signature = r.combine(d.signers)
	}
	if _, err := zkvm.Verify(tx.Bytes(), zkvm.Options{ChainID: d.chainID}); err != nil {
		return nil, err
	}
	return &tx, nil
}
