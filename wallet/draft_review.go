package wallet

import (
	"context"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// Review is what a draft means to one key, worked out from its program alone.
type Review struct {
	// Spends sums the key's outputs that the draft spends, and Receives those
	// that it makes for the key, change included.
	Spends   []Amount `json:"spends"`
	Receives []Amount `json:"receives"`
	// Payments are those that this wallet put in the draft, all found intact.
	// Where anything else goes is hidden from it.
	Payments []Payment `json:"payments"`
	// Funds sums what the calls in the key's name carry, and MinOut the least
	// that they must pay it. Receives counts no payouts, which come later.
	Funds  []Amount `json:"funds,omitempty"`
	MinOut []Amount `json:"min_out,omitempty"`
	// Undrafted is the share of Spends that this wallet put in no draft. Only
	// [Wallet.SignDraftedElsewhere] allows any.
	Undrafted []Amount `json:"undrafted,omitempty"`
	// AsIdentity is set if the draft needs the key's identity to sign, which
	// makes every call that names it as the caller.
	AsIdentity bool `json:"as_identity"`
	// UndraftedCalls are those in the key's name that this wallet did not draft.
	// Only [Wallet.SignDraftedElsewhere] allows any.
	UndraftedCalls []contracts.Call `json:"undrafted_calls,omitempty"`

	keys      []zkvm.SecretKey
	undrafted []Output
	calls     []ledger.ID // the drafted calls that signing uses up
	holds     *holds
}

// Review works out what signing a draft would give away and bring in. It fails
// with
//   - [ErrDraftAltered] if another party has changed this wallet's part,
//   - [ErrUndraftedOutput] if it spends an output that this wallet put in no draft,
//   - [ErrUndraftedCall] if it makes a call as this key that this wallet did not draft,
//   - [ErrUnseenInput] if it would sign for more than it lists, and
//   - [ErrInputNotInLedger] if any party's input is spent or does not exist yet.
func (w *Wallet) Review(ctx context.Context, draft *cosign.Draft) (*Review, error) {
	review, err := w.review(ctx, draft)
	switch {
	case err != nil:
		return nil, err
	case len(review.undrafted) > 0:
		return nil, fmt.Errorf("%w: %s", ErrUndraftedOutput, review.undrafted[0].ID)
	case len(review.UndraftedCalls) > 0:
		call := review.UndraftedCalls[0]
		return nil, fmt.Errorf("%w: %s.%s", ErrUndraftedCall, call.Contract, call.Method)
	}
	return review, nil
}

func (w *Wallet) review(ctx context.Context, draft *cosign.Draft) (*Review, error) {
	summary, err := draft.Summary()
	if err != nil {
		return nil, err
	}
	effects, err := ledger.ReadLog(summary.Result)
	if err != nil {
		return nil, err
	}
	// An input that the ledger holds before the scan cannot turn out to be ours
	// after it. Asking about all of them hides from the node which ones are.
	unspent, height, err := w.client.Unspent(ctx, effects.Inputs)
	if err != nil {
		return nil, err
	}
	v, err := w.syncFor(ctx, draft)
	if err != nil {
		return nil, err
	}
	if v.height < height {
		return nil, wentBack(height, v.height)
	}
	spent := slices.DeleteFunc(slices.Clone(v.outputs), func(o Output) bool { return !slices.Contains(effects.Inputs, o.ID) })
	review := &Review{Spends: totals(spent), Receives: totals(w.key.Scan(effects.Outputs)), Payments: []Payment{}, holds: v.holds}
	if err := review.checkPromises(v, spent, summary, effects.Outputs); err != nil {
		return nil, err
	}
	for _, input := range spent {
		_, secret, err := w.key.Unlock(input)
		if err != nil {
			return nil, err
		}
		review.keys = append(review.keys, secret)
	}
	if err := checkUses(review.keys, summary.Signers); err != nil {
		return nil, err
	}
	if i := slices.Index(unspent, false); i >= 0 {
		return nil, fmt.Errorf("%w: %s is spent already, or its transaction has not been committed", ErrInputNotInLedger, effects.Inputs[i])
	}
	identity := w.key.Identity()
	if review.AsIdentity = slices.Contains(summary.Signers, zkvm.Predicate(identity)); !review.AsIdentity {
		return review, nil
	}
	review.keys = append(review.keys, w.key.spend.Bytes())
	if err := review.listFunds(identity, summary.Log); err != nil {
		return nil, err
	}
	signed, err := hasSigned(draft, identity)
	if err == nil && !signed {
		err = review.checkCalls(v.holds, identity, summary.Log)
	}
	if err != nil {
		return nil, err
	}
	return review, nil
}

// checkPromises holds the draft to what each spent output was given for, and
// fills in Payments and Undrafted.
func (r *Review) checkPromises(v *view, spent []Output, summary *cosign.Summary, outputs []ledger.Output) error {
	listed := map[zkvm.Point]bool{}
	for _, input := range spent {
		promises, err := v.holds.promises(input.ID)
		if err != nil {
			return err
		}
		if len(promises) == 0 {
			r.undrafted = append(r.undrafted, input)
		}
		for _, p := range promises {
			if err := p.check(summary, outputs); err != nil {
				return fmt.Errorf("%w; it was altered, or a later draft took the input %s; do not sign it", err, input.ID)
			}
			if !listed[p.Lock] && !p.Change {
				listed[p.Lock] = true
				r.Payments = append(r.Payments, p.Payment)
			}
		}
	}
	if len(r.undrafted) > 0 {
		r.Undrafted = totals(r.undrafted)
	}
	return nil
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

func totals(outputs []Output) []Amount {
	sums := sum(outputs)
	amounts := []Amount{}
	for _, asset := range sums.assets() {
		for _, amount := range split(sums[asset], 1) {
			amounts = append(amounts, Amount{asset, amount})
		}
	}
	return amounts
}
