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
}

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
	noted := make([]*ledger.Output, 0, len(outputs))
	ephemeral := make([]curve.Compressed, 0, len(outputs))
	for i := range outputs {
		if note := outputs[i].Note; len(note) == noteBytes && note[0] == noteVersion {
			noted = append(noted, &outputs[i])
			ephemeral = append(ephemeral, curve.Compressed(note[1:]))
		}
	}
	shared, valid := curve.MulEach(k.view, ephemeral)
	for i, output := range noted {
		if value, tagged := readNote(output.Note, shared[i]); valid[i] && tagged && value.Amount > 0 {
			if own, ok := k.claim(output, value, shared[i]); ok {
				found = append(found, own)
			}
		}
	}
	return found
}

// claim checks a note against its output, since a payer can write any note.
func (k *Key) claim(output *ledger.Output, value Amount, shared curve.Compressed) (Output, bool) {
	own := Output{Asset: value.Asset, Amount: value.Amount, seq: output.Seq, snapshot: output.Snapshot(), shared: shared}
	coin, _, err := k.Unlock(own)
	if err != nil {
		return Output{}, false
	}
	own.ID = coin.Output.ID
	committed, single := coin.Output.Value()
	return own, single && committed == coin.Amount.Value() && coin.Output.Lock == coin.Lock.Commitment()
}

// Unlock returns what a [zkvm.Builder] needs to spend an output that this key
// found: its openings and its one-time key. Whoever paid the output can compute
// the spend key from that key, so keep it as secret as the phrase.
func (k *Key) Unlock(output Output) (zkvm.Coin, zkvm.SecretKey, error) {
	parsed, err := zkvm.ParseSnapshot(output.snapshot)
	if err != nil {
		return zkvm.Coin{}, zkvm.SecretKey{}, err
	}
	amount, lockBlinding, offset := newOutputSecrets(output.shared).openings(Amount{output.Asset, output.Amount})
	secret := zkvm.SecretKey(k.spend.Add(offset).Bytes())
	return zkvm.Coin{Output: parsed, Lock: zkvm.Lock{Predicate: secret.Predicate(), Blinding: lockBlinding}, Amount: amount}, secret, nil
}
