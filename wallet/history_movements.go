package wallet

import (
	"math/big"
	"os"
	"path/filepath"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
)

// slip is what only the builder of a transaction knows of it: the chain does not
// show a payer whom it paid.
type slip struct {
	ID        string     `json:"id,omitempty"`
	Inputs    int        `json:"inputs"`
	Movements []Movement `json:"movements"`
}

func slipFile(txid ledger.ID) string { return filepath.Join("sent", txid.String()+".json") }

// keepSlip syncs nothing and ignores failure: without a slip, the history still
// has the sums.
func (p *plan) keepSlip(key *Key, txid ledger.ID) {
	s := p.view.storage
	if s.dir == "" {
		return
	}
	kept := slip{ID: p.ID, Inputs: len(p.inputs)}
	for _, issuance := range p.Issue {
		kept.Movements = append(kept.Movements, move(In, KindIssue, Amount{key.Asset(issuance.Name), issuance.Amount}))
	}
	for _, payment := range p.Payments {
		if payment.To != key.address {
			m := move(Out, KindPayment, Amount{payment.Asset, payment.Amount})
			m.To, m.Reference = payment.To.Plain(), payment.To.reference
			kept.Movements = append(kept.Movements, m)
		}
	}
	for _, retired := range p.Retire {
		kept.Movements = append(kept.Movements, move(Out, KindRetire, retired))
	}
	path := filepath.Join(s.dir, slipFile(txid))
	if data, err := seal(s, kept); err == nil && os.MkdirAll(filepath.Dir(path), 0o700) == nil {
		_ = os.WriteFile(path, data, 0o600)
	}
}

// apply updates the key's outputs, and returns what a transaction moved. What a
// slip adds comes last, so that other movements have one cursor in every home.
func (x *index) apply(identity contracts.Key, tx scannedTx) (movements []Movement) {
	lost, spent := tally{}, 0
	for _, id := range tx.inputs {
		if value, own := x.Owned[id]; own {
			lost.add(value.Asset, value.Amount)
			spent++
			delete(x.Owned, id)
		}
	}
	var built slip
	// After a gap, the key's own inputs may be unknown.
	if x.storage.dir != "" && (spent > 0 || len(x.Gaps) > 0) {
		built, _ = readSealed[slip](x.storage, slipFile(tx.TxID))
	}
	own := spent > 0 || built.Inputs > 0
	for _, output := range tx.received {
		value := Amount{output.Asset, output.Amount}
		if x.Owned[output.ID] = value; own && output.Reference() == "" {
			lost.subtract(value.Asset, value.Amount) // change
			continue
		}
		m := move(In, KindPayment, value)
		m.Reference = output.Reference()
		movements = append(movements, m)
	}
	movements = append(movements, x.payouts(identity, tx.Payouts)...)
	if !own {
		return movements
	}
	known := built.Movements
	// Where others put in inputs too, the chain does not tell who paid what.
	if built.Inputs > 0 || spent == len(tx.inputs) {
		known = slices.Concat(known, publicCosts(identity, tx))
	}
	if spent >= built.Inputs {
		known = append(unexplained(lost, known), known...)
	}
	movements = append(movements, known...)
	for i := range movements {
		movements[i].ID = built.ID
	}
	return movements
}

func (x *index) payouts(identity contracts.Key, payouts []contracts.Payout) (movements []Movement) {
	for _, payout := range payouts {
		if payout.To == identity && payout.Amount > 0 {
			x.Owned[payout.Output] = Amount{payout.Asset, payout.Amount}
			movements = append(movements, move(In, KindPayout, x.Owned[payout.Output]))
		}
	}
	return movements
}

func publicCosts(identity contracts.Key, tx scannedTx) (movements []Movement) {
	calls, _ := callsOf(identity, tx.log) // the chain has read them
	for _, call := range calls {
		for _, sent := range call.Funds {
			movements = append(movements, move(Out, KindFunds, Amount{sent.Asset, sent.Amount}))
		}
	}
	return append(movements, move(Out, KindFee, Amount{Coin, tx.Fee}))
}

// unexplained returns payments for what the key lost or gained beyond the known movements.
func unexplained(lost tally, known []Movement) (movements []Movement) {
	for _, m := range known {
		if left := lost.of(m.Asset); m.Direction == Out {
			left.Sub(left, m.Amount)
		} else {
			left.Add(left, m.Amount)
		}
	}
	for _, asset := range lost.assets() {
		m := Movement{Direction: Out, Kind: KindPayment, Asset: asset, Amount: new(big.Int).Abs(lost[asset])}
		if lost[asset].Sign() < 0 {
			m.Direction = In
		}
		if m.Amount.Sign() > 0 {
			movements = append(movements, m)
		}
	}
	return movements
}
