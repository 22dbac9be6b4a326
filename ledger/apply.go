package ledger

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	noncePrefix  = "ledger/nonce/"
	importPrefix = "ledger/import/"
)

// maxExpiriesPerBlock bounds the sweep of old nonces, which they paid for.
const maxExpiriesPerBlock = 2048

// present is the value of a key that only has to exist.
var present = []byte{1}

// nonceKey sorts nonces by expiry, so the expired ones are a prefix.
func nonceKey(maxTime uint64, id ID) string {
	return noncePrefix + store.Number(maxTime) + string(id[:])
}

func importKey(id ID) string { return importPrefix + string(id[:]) }

// Check reports why the effects cannot be applied at the given time, if they
// cannot. A nonce may live at most maxNonceSeconds. Repeats within one
// transaction are the ZkVM's to refuse.
func (e *Effects) Check(state *store.Batch, now, maxNonceSeconds uint64) error {
	switch {
	case now < e.MinTime:
		return fmt.Errorf("%w: its minimum time is %d and the chain's time is %d", ErrTooEarly, e.MinTime, now)
	case now > e.MaxTime:
		return fmt.Errorf("%w: its maximum time is %d and the chain's time is %d", ErrExpired, e.MaxTime, now)
	case len(e.Nonces) > 0 && e.MaxTime-now > maxNonceSeconds:
		return fmt.Errorf("%w: %d s, and the limit is %d s", ErrNonceTooFar, e.MaxTime-now, maxNonceSeconds)
	}
	for _, id := range e.Inputs {
		if state.Get(outputKey(id)) == nil {
			return fmt.Errorf("%w: %s", ErrSpent, id)
		}
	}
	for _, id := range e.Nonces {
		if state.Get(nonceKey(e.MaxTime, id)) != nil {
			return fmt.Errorf("%w: %s", ErrNonceUsed, id)
		}
	}
	for _, id := range e.Imports {
		if state.Get(importKey(id)) != nil {
			return fmt.Errorf("%w: %s", ErrImported, id)
		}
	}
	return nil
}

// Apply changes the state. [Effects.Check] must have passed on it.
func (e *Effects) Apply(state *store.Batch) {
	for _, id := range e.Inputs {
		state.DeleteIndex(seqKey(state.Get(outputKey(id))))
		state.Delete(outputKey(id))
	}
	for _, id := range e.Nonces {
		state.Set(nonceKey(e.MaxTime, id), present)
	}
	for _, id := range e.Imports {
		state.Set(importKey(id), present)
	}
	if len(e.Outputs) == 0 {
		return
	}
	seq := wire.NewReader(state.Get(lastSeqKey)).Uint64()
	for _, output := range e.Outputs {
		seq++
		output.Seq = seq
		key, value := outputKey(output.ID), output.encode()
		state.Set(key, value)
		state.SetIndex(Index(key, value))
	}
	state.Set(lastSeqKey, []byte(store.Number(seq)))
}

// ExpireNonces forgets nonces whose transactions have expired, and so can no
// longer be replayed.
func ExpireNonces(state *store.Batch, now uint64) {
	live, removed := noncePrefix+store.Number(now), 0
	state.Scan(noncePrefix, "", func(key string, _ []byte) bool {
		if key >= live {
			return false
		}
		state.Delete(key)
		removed++
		return removed < maxExpiriesPerBlock
	})
}
