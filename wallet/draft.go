package wallet

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// Join returns a draft with this wallet's part added; a nil draft starts a new
// one. The part pays no fee. Until [Wallet.CloseDraft], whoever holds the draft
// sees the amounts and assets of its inputs and outputs, though never a key.
func (w *Wallet) Join(ctx context.Context, draft *cosign.Draft, request Request) (joined *cosign.Draft, err error) {
	err = w.extend(ctx, draft, &order{Request: request, unpaid: true}, func(v *view, b *zkvm.Builder) error {
		joined, err = cosign.New(v.chainID, b)
		return err
	})
	return joined, err
}

// CloseDraft adds the last part, which pays the fee for the whole transaction
// and may be otherwise empty, and proves it. Then every party signs.
func (w *Wallet) CloseDraft(ctx context.Context, draft *cosign.Draft, request Request) (closed *cosign.Draft, err error) {
	err = w.extend(ctx, draft, &order{Request: request}, func(v *view, b *zkvm.Builder) error {
		tx, _, err := b.Prove(v.options())
		if err != nil {
			return err
		}
		closed, err = cosign.FromTx(v.chainID, tx)
		return err
	})
	return closed, err
}

func (w *Wallet) extend(ctx context.Context, draft *cosign.Draft, o *order, finish func(*view, *zkvm.Builder) error) error {
	if len(o.Issue) > 0 {
		return fmt.Errorf("%w: issue an asset before putting it in a draft", ErrRequest)
	}
	o.base, o.drafted = &zkvm.Builder{}, map[ledger.ID]bool{}
	if draft != nil {
		if err := draft.Extend(func(b *zkvm.Builder) { o.base = b.Clone() }); err != nil {
			return err
		}
		// A draft without an input does not run yet, and has none to avoid.
		if summary, err := draft.Summary(); err == nil {
			for _, input := range summary.Inputs() {
				o.drafted[input.ID] = true
			}
		}
		if _, err := w.syncFor(ctx, draft); err != nil {
			return err
		}
	}
	return w.execute(ctx, o, func(p *plan) error {
		program, err := p.assemble(w.key)
		if err != nil {
			return err
		}
		if err := finish(p.view, program.builder); err != nil {
			return err
		}
		return p.view.holds.earmark(p.inputs, program.promises)
	})
}

func (w *Wallet) syncFor(ctx context.Context, draft *cosign.Draft) (*view, error) {
	v, err := w.sync(ctx, false)
	if err == nil && v.chainID != draft.ChainID() {
		return nil, fmt.Errorf("%w: the draft is for the chain %q, and the node is on %q", ErrRequest, draft.ChainID(), v.chainID)
	}
	return v, err
}

// Review is what a draft means to one key, worked out from its program alone.
type Review struct {
	// Spends sums the key's outputs that the draft spends, and Receives those
	// that it makes for the key, change included.
	Spends   []Amount `json:"spends"`
	Receives []Amount `json:"receives"`
	// Payments are those that this wallet put in the draft, all found intact.
	// Where anything else goes is hidden from it.
	Payments []Payment `json:"payments"`
	// AsIdentity is set if the draft needs the key's identity to sign, which
	// makes every call that names it as the caller.
	AsIdentity bool `json:"as_identity"`

	keys []zkvm.SecretKey
}

// Review works out what signing a draft would give away and bring in. It fails
// with [ErrDraftAltered] if another party has redirected or dropped a payment
// or the change, and with [ErrUnseenInput] if it would sign for more than it lists.
func (w *Wallet) Review(ctx context.Context, draft *cosign.Draft) (*Review, error) {
	v, err := w.syncFor(ctx, draft)
	if err != nil {
		return nil, err
	}
	summary, err := draft.Summary()
	if err != nil {
		return nil, err
	}
	effects, err := ledger.ReadLog(summary.Result)
	if err != nil {
		return nil, err
	}
	review := &Review{Receives: totals(w.key.Scan(effects.Outputs)), Payments: []Payment{}}
	spent := slices.DeleteFunc(slices.Clone(v.outputs), func(o Output) bool { return !slices.Contains(effects.Inputs, o.ID) })
	review.Spends = totals(spent)
	seen := map[zkvm.Point]bool{}
	for _, input := range spent {
		_, secret, err := w.key.Unlock(input)
		if err != nil {
			return nil, err
		}
		review.keys = append(review.keys, secret)
		promises, err := v.holds.promises(input.ID)
		if err != nil {
			return nil, err
		}
		for _, p := range promises {
			if !slices.ContainsFunc(effects.Outputs, p.keptBy) {
				return nil, fmt.Errorf("%w: %d of %s to %s; do not sign it", ErrDraftAltered, p.Payment.Amount, p.Payment.Asset, p.Payment.To)
			}
			if !seen[p.Lock] && !p.Change {
				seen[p.Lock] = true
				review.Payments = append(review.Payments, p.Payment)
			}
		}
	}
	if err := checkUses(review.keys, summary.Signers); err != nil {
		return nil, err
	}
	if review.AsIdentity = slices.Contains(summary.Signers, zkvm.Predicate(w.key.Identity())); review.AsIdentity {
		review.keys = append(review.keys, w.key.spend.Bytes())
	}
	return review, nil
}

// checkUses requires that one-time keys sign only for the reviewed outputs, once
// for each. A payer can put a second output under the same key, and commit it
// after the review.
func checkUses(keys []zkvm.SecretKey, signers []zkvm.Predicate) error {
	left := map[zkvm.Predicate]int{}
	for _, key := range keys {
		left[key.Predicate()]++
	}
	for _, signer := range signers {
		if uses, own := left[signer]; own && uses == 0 {
			return fmt.Errorf("%w: key %s; do not sign it", ErrUnseenInput, signer)
		} else if own {
			left[signer]--
		}
	}
	return nil
}

func (p promise) keptBy(output ledger.Output) bool {
	promised, err := zkvm.NewOutput(output.TxID, p.Lock, p.Value)
	return err == nil && bytes.Equal(promised.Bytes(), output.Data) && bytes.Equal(p.Note, output.Note)
}

func totals(outputs []Output) []Amount {
	sums := tally{}
	for _, output := range outputs {
		sums.add(output.Asset, output.Amount)
	}
	amounts := []Amount{}
	for _, asset := range sums.assets() {
		for _, amount := range split(sums[asset], 1) {
			amounts = append(amounts, Amount{asset, amount})
		}
	}
	return amounts
}

// SignDraft shows approve the draft's [Review] and, unless that fails, takes the
// key's turn in the current round of signing. It signs only with the keys of
// what the review lists, and with the extra ones.
func (w *Wallet) SignDraft(ctx context.Context, draft *cosign.Draft, nonces cosign.NonceStore, approve func(*Review) error, extra ...zkvm.SecretKey) error {
	review, err := w.Review(ctx, draft)
	if err != nil {
		return err
	}
	keys := append(review.keys, extra...)
	if len(keys) == 0 {
		return fmt.Errorf("%w: it spends none of its unspent outputs, and makes no call in its name", ErrNothingToSign)
	}
	if err := approve(review); err != nil {
		return err
	}
	return draft.Sign(nonces, keys...)
}
