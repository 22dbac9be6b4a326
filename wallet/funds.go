package wallet

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// funds lists what the request's calls carry. The transaction retires each.
func (r *Request) funds() (all []contracts.Amount) {
	for _, call := range r.Calls {
		all = append(all, call.Funds...)
	}
	return all
}

// checkFunds refuses what the chain would, and funds whose refund no scan would find.
func (r *Request) checkFunds(key *Key, v *view) error {
	for i, call := range r.Calls {
		if !call.HasFunds() {
			continue
		}
		if err := call.CheckFunds(); err != nil {
			return fmt.Errorf("%w: call %d: %w", ErrRequest, i+1, err)
		}
		if call.Caller != (contracts.Key{}) && call.Caller != key.Identity() {
			return fmt.Errorf("%w: call %d has funds, which would return to its caller, and that is not this wallet's key", ErrRequest, i+1)
		}
		if rules, err := protocol.Lookup(max(v.status.Protocol, 1)); err == nil && !rules.Funds {
			return fmt.Errorf("%w, and this chain has not upgraded", contracts.ErrNoFunds)
		}
	}
	return nil
}

// claimPayout finds an output that a contract paid to this key.
func (k *Key) claimPayout(output *ledger.Output) (Output, bool) {
	note, ok := contracts.ReadPayoutNote(*output)
	if !ok || note.To != k.Identity() || note.Amount.Amount == 0 {
		return Output{}, false
	}
	own := Output{Asset: note.Amount.Asset, Amount: note.Amount.Amount, seq: output.Seq, snapshot: output.Snapshot(), payout: true, index: note.Index}
	coin, err := note.Coin()
	if err != nil || string(coin.Output.Snapshot()) != string(own.snapshot) {
		return Output{}, false
	}
	own.ID = coin.Output.ID
	return own, true
}

func (k *Key) unlockPayout(output Output, txid ledger.ID) (zkvm.Coin, zkvm.SecretKey, error) {
	note := contracts.PayoutNote{To: k.Identity(), Amount: contracts.Amount{Asset: output.Asset, Amount: output.Amount}, TxID: txid, Index: output.index}
	coin, err := note.Coin()
	return coin, zkvm.SecretKey(note.Offset().Add(k.spend.Bytes())), err
}

// listFunds sums what the draft's calls in the key's name carry and must return.
func (r *Review) listFunds(identity contracts.Key, log []zkvm.Entry) error {
	calls, err := callsOf(identity, log)
	var sent, least []Output
	for _, call := range calls {
		for _, amount := range call.Funds {
			sent = append(sent, Output{Asset: amount.Asset, Amount: amount.Amount})
		}
		for _, amount := range call.MinOut {
			least = append(least, Output{Asset: amount.Asset, Amount: amount.Amount})
		}
	}
	if len(sent)+len(least) > 0 {
		r.Funds, r.MinOut = totals(sent), totals(least)
	}
	return err
}
