package wallet

import (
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
//
// The wallet records the part, and [Wallet.Review] holds the draft to it.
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
	err = w.extend(ctx, draft, newOrder(request), func(v *view, b *zkvm.Builder) error {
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
	var owned []Output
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
		v, err := w.syncFor(ctx, draft)
		if err != nil {
			return err
		}
		owned = v.outputs
	}
	err := w.execute(ctx, o, func(p *plan) error {
		program, err := p.assemble(w.key)
		if err != nil {
			return err
		}
		if err := finish(p.view, program.builder); err != nil {
			return err
		}
		promises, err := p.partPromises(w.key, program)
		if err != nil {
			return err
		}
		if err := p.view.holds.earmark(p.inputs, promises); err != nil {
			return err
		}
		return p.view.holds.allowCalls(w.key, p.Calls)
	})
	return explainShortage(err, owned, o.drafted)
}

func (w *Wallet) syncFor(ctx context.Context, draft *cosign.Draft) (*view, error) {
	v, err := w.sync(ctx, false)
	if err == nil && v.chainID != draft.ChainID() {
		return nil, fmt.Errorf("%w: the draft is for the chain %q, and the node is on %q", ErrRequest, draft.ChainID(), v.chainID)
	}
	return v, err
}

// SignDraft shows approve the draft's [Review] and, unless that fails, takes the
// key's turn in the current round of signing. It signs only with the keys of
// what the review lists, and with the extra ones.
func (w *Wallet) SignDraft(ctx context.Context, draft *cosign.Draft, nonces cosign.NonceStore, approve func(*Review) error, extra ...zkvm.SecretKey) error {
	review, err := w.Review(ctx, draft)
	if err != nil {
		return err
	}
	return w.signReviewed(review, draft, nonces, approve, extra)
}

// SignDraftedElsewhere is [Wallet.SignDraft] for a draft to which this key's part
// was added by another wallet, or by hand. Instead of [ErrUndraftedOutput] and
// [ErrUndraftedCall], the review has Undrafted amounts and UndraftedCalls.
// Nothing shows whom those amounts pay, so approve must judge the draft by
// Spends, Receives and the calls alone.
func (w *Wallet) SignDraftedElsewhere(ctx context.Context, draft *cosign.Draft, nonces cosign.NonceStore, approve func(*Review) error, extra ...zkvm.SecretKey) error {
	review, err := w.review(ctx, draft)
	if err != nil {
		return err
	}
	return w.signReviewed(review, draft, nonces, approve, extra)
}

func (w *Wallet) signReviewed(r *Review, draft *cosign.Draft, nonces cosign.NonceStore, approve func(*Review) error, extra []zkvm.SecretKey) error {
	keys := slices.Concat(r.keys, extra)
	if len(keys) == 0 {
		return fmt.Errorf("%w: it spends none of its unspent outputs, and makes no call in its name", ErrNothingToSign)
	}
	if err := approve(r); err != nil {
		return err
	}
	if err := draft.Sign(nonces, keys...); err != nil {
		return err
	}
	if signed, err := hasSigned(draft, w.key.Identity()); !signed {
		return err
	}
	return r.holds.useCalls(r.calls)
}
