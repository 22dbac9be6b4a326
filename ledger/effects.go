// Package ledger applies the logs of verified ZkVM transactions to the UTXO
// set, the unexpired nonces and the accepted bridge imports.
package ledger

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/zkvm"
)

var (
	priceFee    = gas.Named("tx.fee")
	priceInput  = gas.Named("ledger.input")
	priceOutput = gas.Named("ledger.output")
	priceNonce  = gas.Named("ledger.nonce")
	priceImport = gas.Named("ledger.import")
	priceKeep   = gas.Named("store.keep")
)

// ID identifies a transaction, an output, a nonce or an import.
type ID = zkvm.ID

// Effects is what a transaction asks of the ledger.
type Effects struct {
	MinTime, MaxTime uint64
	Inputs           []ID
	Outputs          []Output // Seq is assigned when they are applied
	Nonces           []ID
	Imports          []ID
	Fee              *Fee // nil if the transaction states none
}

// ReadLog collects a transaction's effects and checks all that does not depend
// on the state: the notes, and that the stated fee is retired.
func ReadLog(result *zkvm.Result) (*Effects, error) {
	e := &Effects{MinTime: result.MinTime, MaxTime: result.MaxTime}
	var retired []zkvm.Value
	for i, entry := range result.Log {
		switch entry := entry.(type) {
		case *zkvm.Input:
			e.Inputs = append(e.Inputs, entry.ID)
		case *zkvm.Output:
			e.Outputs = append(e.Outputs, Output{ID: entry.ID, TxID: entry.TxID, Data: entry.Bytes()})
		case *zkvm.Nonce:
			e.Nonces = append(e.Nonces, entry.ID)
		case *zkvm.Import:
			e.Imports = append(e.Imports, entry.ID)
		case *zkvm.Retire:
			retired = append(retired, entry.Value)
		case *zkvm.Data:
			if data, ok := entry.Item.(zkvm.String); ok && entry.TopLevel && len(data) > 0 {
				if err := e.readData(data[0], data[1:]); err != nil {
					return nil, fmt.Errorf("log entry %d: %w", i, err)
				}
			}
		}
	}
	if e.Fee != nil && !slices.Contains(retired, zkvm.ClearValue(e.Fee.Amount, zkvm.NativeFlavor())) {
		return nil, fmt.Errorf("%w: no entry retires exactly %d coin, unblinded", ErrFeeNotPaid, e.Fee.Amount)
	}
	return e, nil
}

func (e *Effects) readData(tag byte, body []byte) (err error) {
	last := len(e.Outputs) - 1
	switch {
	case tag == feeTag && e.Fee != nil:
		return fmt.Errorf("%w: a transaction states one fee", ErrMalformedFee)
	case tag == feeTag:
		e.Fee, err = decodeFee(body)
	case tag != noteTag:
	case len(body) == 0 || len(body) > MaxNoteBytes:
		return fmt.Errorf("%w: a note has 1 to %d bytes, not %d", ErrBadNote, MaxNoteBytes, len(body))
	case last < 0 || e.Outputs[last].Note != nil:
		return fmt.Errorf("%w: a note follows its output, and an output has one note", ErrBadNote)
	default:
		e.Outputs[last].Note = body
	}
	return err
}

// Charge pays for applying the effects. The amount does not depend on the
// state, so a pool knows it before any block does.
func (e *Effects) Charge(meter *gas.Meter) error {
	var err error
	charge := func(op gas.Op, units int) {
		if err == nil {
			err = meter.Charge(op, uint64(units))
		}
	}
	if e.Fee != nil {
		charge(priceFee, 0)
	}
	for range e.Inputs {
		charge(priceInput, 0)
	}
	for _, output := range e.Outputs {
		charge(priceOutput, output.size())
		charge(priceKeep, output.size())
	}
	for range e.Nonces {
		charge(priceNonce, 0)
	}
	for _, id := range e.Imports {
		charge(priceImport, 0)
		charge(priceKeep, len(importKey(id)))
	}
	return err
}

// Claims lists what the transaction uses up. Two that share a claim cannot
// both be applied.
func (e *Effects) Claims() []string {
	claims := make([]string, 0, len(e.Inputs)+len(e.Nonces)+len(e.Imports))
	for _, id := range e.Inputs {
		claims = append(claims, outputKey(id))
	}
	for _, id := range e.Nonces {
		claims = append(claims, nonceKey(e.MaxTime, id))
	}
	for _, id := range e.Imports {
		claims = append(claims, importKey(id))
	}
	return claims
}
