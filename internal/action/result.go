package action

import (
	"encoding/hex"
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// Result is what one call returned. It is empty if that is nothing.
type Result struct {
	Stack []vil.Value `json:"stack,omitzero" doc:"A vault program's final stack, bottom first."`
	Rho   *rho.Output `json:"rho,omitempty"`
	Job   uint64      `json:"job,omitempty" doc:"The id of the job that the call opened."`
	Text  string      `json:"result,omitempty" doc:"What any other method returned, unless it is binary."`
	Hex   string      `json:"result_hex,omitempty"`
}

// Results decodes what the calls of a successful transaction returned.
func Results(calls []contracts.Call, receipt *client.Receipt) ([]Result, error) {
	if len(receipt.Returns) != len(calls) {
		return nil, fmt.Errorf("%w: %d results for %d calls", client.ErrBadAnswer, len(receipt.Returns), len(calls))
	}
	results := make([]Result, len(calls))
	for i, call := range calls {
		if err := results[i].decode(call, receipt.Returns[i]); err != nil {
			return nil, fmt.Errorf("%w: the result of call %d: %w", client.ErrBadAnswer, i, err)
		}
	}
	return results, nil
}

func (r *Result) decode(call contracts.Call, returned []byte) (err error) {
	switch call.Contract + "." + call.Method {
	case vault.Name + ".exec", vault.Name + ".call":
		r.Stack, err = vault.DecodeStack(returned)
	case rho.Name + ".deploy":
		r.Rho = new(rho.Output)
		*r.Rho, err = rho.DecodeOutput(returned)
	case dataset.Name + ".open", dataset.Name + ".request":
		r.Job, err = dataset.ReturnedID(returned)
	default:
		if len(returned) > 0 {
			r.Hex = "0x" + hex.EncodeToString(returned)
		}
		if human.IsText(returned) {
			r.Text = string(returned)
		}
	}
	return err
}

// Entry is a [wallet.Movement] as scripts read it.
type Entry struct {
	Direction wallet.Direction `json:"direction" enum:"in,out"`
	Kind      wallet.Kind      `json:"kind" enum:"payment,fee,funds,payout,issue,retire,genesis"`
	Asset     string           `json:"asset" doc:"Its name in the home, or else its id."`
	Amount    string           `json:"amount"`
	Reference string           `json:"reference" doc:"The payer's text, or empty. Treat it as a stranger's."`
	To        wallet.Address   `json:"to,omitzero" doc:"The payee, if this home built the payment."`
	ID        string           `json:"id,omitempty" doc:"The id under which this home sent the transaction."`
	Height    int64            `json:"height"`
	Time      time.Time        `json:"time"`
	TxID      ledger.ID        `json:"txid"`
	Cursor    wallet.Cursor    `json:"cursor" doc:"Names the entry for good, and resumes the history after it."`
}

// History is a [wallet.HistoryPage] as scripts read it.
type History struct {
	Entries []Entry       `json:"entries" doc:"Oldest first."`
	Gaps    []wallet.Gap  `json:"gaps,omitempty" doc:"Blocks that the node had pruned, whose entries are missing."`
	Next    wallet.Cursor `json:"next" doc:"The cursor from which to go on."`
	More    bool          `json:"more"`
}

// NewHistory spells a page's assets with name.
func NewHistory(page *wallet.HistoryPage, name func(wallet.Asset) string) History {
	h := History{make([]Entry, len(page.Movements)), page.Gaps, page.Next, page.More}
	for i, m := range page.Movements {
		h.Entries[i] = Entry{m.Direction, m.Kind, name(m.Asset), m.Amount.String(), m.Reference, m.To, m.ID, m.Height, m.Time, m.TxID, m.Cursor}
	}
	return h
}
