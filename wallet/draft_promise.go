package wallet

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// partPromises returns what a draft must keep to spend the plan's inputs, and
// never nothing. No payment stands for what a part retires or gives to a script,
// so such a part pins the program up to its own end: that promise has no lock,
// and its note is the code's length and hash.
func (p *plan) partPromises(key *Key, part *program) ([]promise, error) {
	if len(p.Retire) == 0 && p.Script == nil && len(part.promises) > 0 {
		return part.promises, nil
	}
	code, err := part.builder.Program()
	pin := promise{Payment: Payment{To: key.address}, Change: true, Note: fingerprint(code)}
	return append(slices.Clip(part.promises), pin), err
}

func fingerprint(code []byte) []byte {
	hash := sha256.Sum256(code)
	return append(binary.LittleEndian.AppendUint64(nil, uint64(len(code))), hash[:]...)
}

// check fails with [ErrDraftAltered] unless a draft keeps the promise.
func (p promise) check(program []byte, outputs []ledger.Output) error {
	if p.Lock != (zkvm.Point{}) {
		if !slices.ContainsFunc(outputs, p.keptBy) {
			return fmt.Errorf("%w: %d of %s to %s", ErrDraftAltered, p.Payment.Amount, p.Payment.Asset, p.Payment.To)
		}
		return nil
	}
	if len(p.Note) >= 8 {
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
