package ledger

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/wire"
)

// The first byte of a top-level string data entry says what it is to the chain.
// Tag 3 is a contract call; any other entry has no effect.
const (
	feeTag  = 1
	noteTag = 2
)

// MaxNoteBytes bounds the note that the ledger keeps with an output.
const MaxNoteBytes = 1024

// Fee is a transaction's statement of what it pays and what it may use. The
// transaction also retires exactly Amount of the native coin, unblinded.
type Fee struct {
	Amount uint64 `json:"amount,string"`
	Gas    uint64 `json:"gas"`     // for work in the block
	JobGas uint64 `json:"job_gas"` // for encrypted evaluation beside consensus
}

// Encode returns the fee's data entry. Its length is the same for every fee, so
// stating a price does not change the price.
func (f Fee) Encode() []byte {
	w := wire.Writer{feeTag}
	w.Uint64(f.Amount)
	w.Uint64(f.Gas)
	w.Uint64(f.JobGas)
	return w
}

func decodeFee(body []byte) (*Fee, error) {
	r := wire.NewReader(body)
	fee := &Fee{Amount: r.Uint64(), Gas: r.Uint64(), JobGas: r.Uint64()}
	if err := r.Done(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformedFee, err)
	}
	return fee, nil
}

// EncodeNote returns the data entry for a note, which belongs to the nearest
// output before it in the log and is kept until that output is spent.
func EncodeNote(note []byte) []byte { return append([]byte{noteTag}, note...) }
