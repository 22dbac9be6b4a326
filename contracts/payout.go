package contracts

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

var pricePayout = gas.Named("funds.payout")

// payoutRecords counts what a payout leaves: an output, an event and an entry
// of the receipt.
const payoutRecords = 3

func chargePayout(meter *gas.Meter) error {
	if err := meter.Charge(pricePayout, 0); err != nil {
		return err
	}
	return meter.Charge(priceRecord, payoutRecords)
}

// Pay pays an amount out of the account, to a key. The payee runs no code and
// cannot refuse. A key that nobody or anybody could spend with is [ErrBadPayee].
func (a Account) Pay(to Key, amount Amount) error {
	if to == (Key{}) {
		return fmt.Errorf("%w: anyone could spend what is paid to a key of zeros", ErrBadPayee)
	}
	return a.Settle(Payee{Key: to}, amount)
}

// Payee is a key, or an account that paid in the name of a key.
type Payee struct {
	Key     Key         `json:"key"`
	Account AccountName `json:"account,omitzero"`
}

// Settle pays what the account owes: to a [Context.Payer], or to the key of a
// past caller. If the payee is an account that would overflow, its key is paid.
// So it fails only for want of gas or balance, and is safe in a hook.
func (a Account) Settle(to Payee, amount Amount) error {
	r := a.ctx.run
	return a.change(a, func() error {
		if err := a.debit(amount); err != nil || amount.Amount == 0 {
			return err
		}
		if to.Account != (AccountName{}) {
			if err := to.Account.Check(); err != nil {
				return err
			}
			if err := r.credit(to.Account, amount); !errors.Is(err, ErrOverflow) {
				return err
			}
		}
		if err := chargePayout(r.Meter); err != nil {
			return err
		}
		return r.payOut(to.Key, amount)
	})
}

// SettleGas returns the most gas that one [Account.Settle] takes.
func (c *Context) SettleGas() (total uint64) {
	m := c.run.Meter
	update := []uint64{m.Cost(priceUpdate, 0), m.Cost(priceRecord, 1)}
	payout := []uint64{m.Cost(priceMove, 0), m.Cost(pricePayout, 0), m.Cost(priceRecord, payoutRecords)}
	for _, cost := range slices.Concat(update, update, payout) {
		total += min(cost, math.MaxUint64-total)
	}
	return total
}

// PrepaySettle charges this call for one [Account.Settle] that a hook or a
// sponsored call will make, since those pay no fee.
func (c *Context) PrepaySettle() error { return c.run.Meter.Spend(pricePayout, c.SettleGas()) }

// Payout is value that has left a contract, as a new unblinded output.
type Payout struct {
	To     Key       `json:"to"`
	Asset  Asset     `json:"asset"`
	Amount uint64    `json:"amount,string"`
	Output ledger.ID `json:"output"`
}

// Outbox collects a block's payouts. They join the ledger after the block's
// last transaction, so no transaction's validity depends on what calls did.
// The zero value is empty.
type Outbox struct {
	payouts []Payout
	outputs []ledger.Output
}

// Len counts the payouts so far.
func (o *Outbox) Len() int {
	if o == nil {
		return 0
	}
	return len(o.payouts)
}

// Since returns the payouts after the first n, or nil if there are none.
func (o *Outbox) Since(n int) []Payout {
	if n == o.Len() {
		return nil
	}
	return slices.Clone(o.payouts[n:])
}

// Deliver adds the outputs to the ledger. Call it once, last in the block.
func (o *Outbox) Deliver(state *store.Batch) { (&ledger.Effects{Outputs: o.outputs}).Apply(state) }

func (o *Outbox) truncate(n int) {
	if o != nil {
		o.payouts, o.outputs = o.payouts[:n], o.outputs[:n]
	}
}

// BlockTxID stands for the id of the transaction that made a payout, if a
// contract's hook made it.
func BlockTxID(chainID string, height int64) ledger.ID {
	var w wire.Writer
	w.Text("quintet block")
	w.Text(chainID)
	w.Uint64(uint64(height))
	return sha256.Sum256(w)
}

// payOut makes the output for an amount that has been debited and charged for.
// A transaction numbers its payouts from 0, and hooks by their place in the
// block, so no two have the same TxID and Index.
func (r *run) payOut(to Key, amount Amount) error {
	if r.Outbox == nil {
		return ErrNoFunds
	}
	note := PayoutNote{To: to, Amount: amount, TxID: r.TxID, Index: uint64(r.Outbox.Len() - r.firstPayout)}
	if r.TxID == (ledger.ID{}) {
		note.TxID, note.Index = BlockTxID(r.ChainID, r.Height), uint64(r.Outbox.Len())
	}
	coin, err := note.Coin()
	if err != nil {
		return err
	}
	id := coin.Output.ID
	r.Outbox.payouts = append(r.Outbox.payouts, Payout{to, amount.Asset, amount.Amount, id})
	r.Outbox.outputs = append(r.Outbox.outputs, ledger.Output{ID: id, TxID: note.TxID, Data: coin.Output.Bytes(), Note: note.encode()})
	r.report("payout", amount, Attribute{"to", to.String()}, Attribute{"output", id.String()})
	return nil
}

// payoutNoteTag starts a payout's note. Wallets number their notes from 1.
const payoutNoteTag = 0x80

// PayoutNote is all there is to know of a payout, and all of it is public.
type PayoutNote struct {
	To     Key
	Amount Amount
	// TxID and Index are the payout's unique id.
	TxID  ledger.ID
	Index uint64
}

func (n PayoutNote) encode() []byte {
	w := wire.Writer{payoutNoteTag}
	w.Fixed(n.To[:])
	n.Amount.write(&w)
	w.Uint(n.Index)
	return w
}

// ReadPayoutNote returns an output's note if it has the form of a payout's.
// Anyone can write such a note: believe it only if [PayoutNote.Coin] has the
// output's id.
func ReadPayoutNote(output ledger.Output) (PayoutNote, bool) {
	if len(output.Note) == 0 || output.Note[0] != payoutNoteTag {
		return PayoutNote{}, false
	}
	r := wire.NewReader(output.Note[1:])
	note := PayoutNote{To: r.Array32(), Amount: readAmount(r), Index: r.Uint(), TxID: output.TxID}
	return note, r.Done() == nil && note.Amount.Asset.valid()
}

// Offset returns what the payee adds to its secret key to spend the payout. A
// one-time key keeps a signature that authorizes a call from spending it too.
func (n PayoutNote) Offset() zkvm.Scalar {
	t := transcript.New("Quintet.funds.payout")
	t.Append("to", n.To[:])
	t.Append("txid", n.TxID[:])
	t.AppendUint64("index", n.Index)
	return t.ChallengeScalar("offset").Bytes()
}

// Coin returns the payout's output with its openings, none of which is blinded.
func (n PayoutNote) Coin() (zkvm.Coin, error) {
	key, valid := curve.Compressed(n.To).Decompress()
	if !valid {
		return zkvm.Coin{}, fmt.Errorf("%w: %s is not a public key", ErrBadPayee, n.To)
	}
	if !n.Amount.Asset.valid() {
		return zkvm.Coin{}, fmt.Errorf("%w: %s is not an asset's id", ErrBadArguments, n.Amount.Asset)
	}
	// Points compress faster together, and those made here need no checking.
	opening := n.Amount.Opening()
	points := curve.CompressAll([]curve.Point{key.Add(timesBase(n.Offset())), timesBase(zkvm.NewScalar(opening.Quantity)), timesBase(opening.Flavor)})
	lock := zkvm.Lock{Predicate: zkvm.Predicate(points[0])}
	unnamed := zkvm.Output{
		TxID: n.TxID, Items: []zkvm.Item{zkvm.Value{Quantity: zkvm.Point(points[1]), Flavor: zkvm.Point(points[2])}},
		Lock: zkvm.Point(timesBase(lock.Opening().Value).Compress()),
	}
	output, err := zkvm.ParseSnapshot(unnamed.Snapshot())
	return zkvm.Coin{Output: output, Lock: lock, Amount: opening}, err
}
