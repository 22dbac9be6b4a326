package wallet

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// scanBatch is how many outputs one goroutine takes at a time.
const scanBatch = 256

// Output is an output that a key can spend.
type Output struct {
	ID     ledger.ID
	Asset  Asset
	Amount uint64

	seq      uint64
	snapshot []byte
	shared   curve.Compressed
	memo     []byte // of a version 2 note
	// A payout has an index in place of the shared secret.
	payout bool
	index  uint64
}

// Reference returns what the payer wrote on the payment, or "". It is a
// stranger's text, and may hold control characters.
func (o Output) Reference() string { return referenceIn(o.memo) }

// Scan returns, in order, those of the outputs that hold value for this key. It
// believes a note only if it opens the output's commitments, and uses all cores.
func (k *Key) Scan(outputs []ledger.Output) []Output {
	batches := slices.Collect(slices.Chunk(outputs, scanBatch))
	found := make([][]Output, len(batches))
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, batch := range batches {
		workers.Go(func() error {
			found[i] = k.scan(batch)
			return nil
		})
	}
	_ = workers.Wait() // no worker fails
	return slices.Concat(found...)
}

func (k *Key) scan(outputs []ledger.Output) (found []Output) {
	ephemeral := make([]curve.Compressed, 0, len(outputs))
	for i := range outputs {
		if note := outputs[i].Note; isSealedNote(note) {
			ephemeral = append(ephemeral, curve.Compressed(note[1:]))
		}
	}
	shared, valid := curve.MulEach(k.view, ephemeral)
	for i := range outputs {
		output := &outputs[i]
		own, ok := k.claimPayout(output)
		if isSealedNote(output.Note) {
			if value, memo, tagged := readNote(output.Note, shared[0]); valid[0] && tagged && value.Amount > 0 {
				own, ok = k.claim(output, value, memo, shared[0])
			}
			shared, valid = shared[1:], valid[1:]
		}
		if ok {
			found = append(found, own)
		}
	}
	return found
}

// claim checks a note against its output, since a payer can write any note.
func (k *Key) claim(output *ledger.Output, value Amount, memo []byte, shared curve.Compressed) (Output, bool) {
	own := Output{Asset: value.Asset, Amount: value.Amount, seq: output.Seq, snapshot: output.Snapshot(), shared: shared, memo: memo}
	coin, _, err := k.Unlock(own)
	if err != nil {
		return Output{}, false
	}
	own.ID = coin.Output.ID
	committed, single := coin.Output.Value()
	return own, single && committed == coin.Amount.Value() && coin.Output.Lock == coin.Lock.Commitment()
}

// Unlock returns what a [zkvm.Builder] needs to spend an output that this key
// found: its openings and its one-time key. Whoever paid the output, and anyone
// for a payout, can compute the spend key from that key: guard it as the phrase.
func (k *Key) Unlock(output Output) (zkvm.Coin, zkvm.SecretKey, error) {
	parsed, err := zkvm.ParseSnapshot(output.snapshot)
	if err != nil {
		return zkvm.Coin{}, zkvm.SecretKey{}, err
	}
	if output.payout {
		return k.unlockPayout(output, parsed.TxID)
	}
	amount, lockBlinding, offset := newOutputSecrets(output.shared, output.memo != nil).openings(Amount{output.Asset, output.Amount}, output.memo)
	secret := zkvm.SecretKey(k.spend.Add(offset).Bytes())
	return zkvm.Coin{Output: parsed, Lock: zkvm.Lock{Predicate: secret.Predicate(), Blinding: lockBlinding}, Amount: amount}, secret, nil
}
