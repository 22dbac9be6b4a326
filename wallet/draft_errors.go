package wallet

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/ledger"
)

// Reasons not to sign a draft.
var (
	ErrInputNotInLedger = fault.New(176, "DraftInputNotInLedger", "the draft spends an output that is not in the ledger")
	ErrUndraftedOutput  = fault.New(177, "UndraftedOutput", "the draft spends an output of this key that this wallet put in no draft")
	ErrUndraftedCall    = fault.New(178, "UndraftedCall", "the draft makes a call in this key's name that this wallet did not draft, or has signed already")
)

// DraftShortageError is the detail of [ErrInsufficientFunds] when an earlier
// part of the same draft spends some of the key's outputs of the asset.
type DraftShortageError struct {
	*ShortageError
	// Balance is all that the key has, and Drafted what the draft spends of it.
	Balance, Drafted *big.Int
}

// Error names the asset and what the draft holds.
func (e *DraftShortageError) Error() string {
	return fmt.Sprintf("%v: this needs %d of the asset %s, and the draft already holds %d of the key's %d",
		ErrInsufficientFunds, e.Needed, e.Asset, e.Drafted, e.Balance)
}

// Unwrap returns the [ShortageError].
func (e *DraftShortageError) Unwrap() error { return e.ShortageError }

// explainShortage returns err, as a [DraftShortageError] if it is one.
func explainShortage(err error, owned []Output, drafted map[ledger.ID]bool) error {
	shortage, ok := errors.AsType[*ShortageError](err)
	if !ok {
		return err
	}
	balance, held := tally{}, tally{}
	for _, output := range owned {
		balance.add(output.Asset, output.Amount)
		if drafted[output.ID] {
			held.add(output.Asset, output.Amount)
		}
	}
	if held.of(shortage.Asset).Sign() == 0 {
		return err
	}
	return &DraftShortageError{shortage, balance.of(shortage.Asset), held.of(shortage.Asset)}
}
