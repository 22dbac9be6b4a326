package wallet

import (
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// callID is where a wallet counts how often it may still sign a call. A part
// that only calls has no input to earmark, so the call is earmarked itself,
// with one blank promise for each time that it was drafted.
func callID(call contracts.Call) ledger.ID { return sha256.Sum256(call.Encode()) }

// allowCalls lets the key's identity sign each of its calls once more.
func (h *holds) allowCalls(key *Key, calls []contracts.Call) error {
	for _, call := range calls {
		if call.Caller = cmp.Or(call.Caller, key.Identity()); call.Caller != key.Identity() {
			continue
		}
		id := callID(call)
		allowed, err := h.promises(id)
		if err != nil {
			return err
		}
		if err := h.earmark([]Output{{ID: id}}, append(slices.Clip(allowed), blankPromise(key))); err != nil {
			return err
		}
	}
	return nil
}

// useCalls undoes allowCalls, so that no later draft can replay a signed call.
func (h *holds) useCalls(ids []ledger.ID) error {
	for _, id := range ids {
		allowed, err := h.promises(id)
		if err != nil {
			return err
		}
		if len(allowed) <= 1 {
			h.forget(id)
		} else if err := h.earmark([]Output{{ID: id}}, allowed[1:]); err != nil {
			return err
		}
	}
	return nil
}

// checkCalls sorts the calls in the identity's name into those that this wallet
// drafted, and UndraftedCalls.
func (r *Review) checkCalls(h *holds, identity contracts.Key, log []zkvm.Entry) error {
	calls, err := callsOf(identity, log)
	if err != nil {
		return err
	}
	seen := map[ledger.ID]int{}
	for _, call := range calls {
		id := callID(call)
		allowed, err := h.promises(id)
		if err != nil {
			return err
		}
		if seen[id]++; seen[id] > len(allowed) {
			r.UndraftedCalls = append(r.UndraftedCalls, call)
		} else {
			r.calls = append(r.calls, id)
		}
	}
	return nil
}

// callsOf returns the calls that a log makes in a caller's name.
func callsOf(caller contracts.Key, log []zkvm.Entry) (calls []contracts.Call, err error) {
	for _, entry := range log {
		data, isData := entry.(*zkvm.Data)
		if !isData || !data.TopLevel {
			continue
		}
		encoded, isString := data.Item.(zkvm.String)
		if !isString || !contracts.IsCall(encoded) {
			continue
		}
		call, err := contracts.DecodeCall(encoded)
		if err != nil {
			return nil, err
		}
		if call.Caller == caller {
			calls = append(calls, call)
		}
	}
	return calls, nil
}

// hasSigned reports whether a draft holds the partial signature of one of its signers.
func hasSigned(draft *cosign.Draft, signer contracts.Key) (bool, error) {
	if draft.Stage() < cosign.Signing {
		return false, nil
	}
	summary, err := draft.Summary()
	return err == nil && !slices.Contains(summary.Awaiting, zkvm.Predicate(signer)), err
}
