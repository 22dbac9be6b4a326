package wallet

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// partPromises returns what a draft must keep to spend the plan's inputs, and
// never nothing. No output stands for a retirement, a script, a call or a time
// bound, so a part with any of them pins the program up to its own end: that
// promise has no lock, and its note is the code's length and hash.
func (p *plan) partPromises(key *Key, part *program) ([]promise, error) {
	onlyPays := len(p.Retire) == 0 && p.Script == nil && len(p.Calls) == 0 && p.MinTime == 0 && p.MaxTime == 0
	if onlyPays && len(part.promises) > 0 {
		return part.promises, nil
	}
	code, err := part.builder.Program()
	pin := blankPromise(key)
	pin.Note, pin.MinTime, pin.MaxTime = fingerprint(code), p.MinTime, p.MaxTime
	return append(slices.Clip(part.promises), pin), err
}

// blankPromise pays nothing, and no review lists it.
func blankPromise(key *Key) promise { return promise{Payment: Payment{To: key.address}, Change: true} }

func fingerprint(code []byte) []byte {
	hash := sha256.Sum256(code)
	return append(binary.LittleEndian.AppendUint64(nil, uint64(len(code))), hash[:]...)
}

// check fails with [ErrDraftAltered] unless a draft keeps the promise.
func (p promise) check(draft *cosign.Summary, outputs []ledger.Output) error {
	if p.Lock != (zkvm.Point{}) {
		if !slices.ContainsFunc(outputs, p.keptBy) {
			return fmt.Errorf("%w: %d of %s to %s", ErrDraftAltered, p.Payment.Amount, p.Payment.Asset, p.Payment.To)
		}
		return nil
	}
	if draft.MinTime < p.MinTime || p.MaxTime != 0 && draft.MaxTime > p.MaxTime {
		return fmt.Errorf("%w: its time bounds are wider than this key set them", ErrDraftAltered)
	}
	if program := draft.Program; len(p.Note) >= 8 {
		length := min(binary.LittleEndian.Uint64(p.Note), uint64(len(program)))
		if bytes.Equal(p.Note, fingerprint(program[:length])) {
			return nil
		}
	}
	return fmt.Errorf("%w: its program no longer starts as this key left it", ErrDraftAltered)
}

func (p promise) keptBy(output ledger.Output) bool {
	promised, err := zkvm.NewOutput(output.TxID, p.Lock, p.Value)
	return err == nil && bytes.Equal(promised.Bytes(), output.Data) && bytes.Equal(p.Note, output.Note)
}
