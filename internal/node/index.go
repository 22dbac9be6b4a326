package node

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtstate "github.com/cometbft/cometbft/state"
	blockindex "github.com/cometbft/cometbft/state/indexer/block/kv"
	"github.com/cometbft/cometbft/state/txindex"
	txkv "github.com/cometbft/cometbft/state/txindex/kv"
	cmtstore "github.com/cometbft/cometbft/store"
	"github.com/cometbft/cometbft/types"
)

// CometBFT's index maps a transaction's hash to its result and each of its
// events to the hash. Under blockEvents it maps a block's events to the height.
const (
	indexName   = "tx_index"
	blockEvents = "block_events"
)

// soundBlocks is how many indexed blocks in a row show that all before them are
// indexed too. The indexer works in order, but goes on after a write that failed.
const soundBlocks = 8

// repairIndex adds the blocks up to last that the index lacks. CometBFT indexes a
// block after committing it and never looks back, so a crash in between would
// hide its transactions for ever, and tempt their senders to pay again.
func repairIndex(db cmtdb.DB, blocks *cmtstore.BlockStore, states cmtstate.Store, last int64) error {
	index := newChainIndex(db)
	var missing []int64
	for height, sound := last, 0; height >= blocks.Base() && sound < soundBlocks; height-- {
		has, err := index.has(blocks.LoadBlock(height))
		if err != nil {
			return fmt.Errorf("looking block %d up in the index: %w", height, err)
		}
		if sound++; !has {
			missing, sound = append(missing, height), 0
		}
	}
	// Oldest first, so that a crash here leaves the rest for the next start.
	for i := len(missing) - 1; i >= 0; i-- {
		results, err := states.LoadFinalizeBlockResponse(missing[i])
		if err == nil {
			err = index.add(blocks.LoadBlock(missing[i]), results)
		}
		if err != nil {
			return fmt.Errorf("indexing block %d: %w", missing[i], err)
		}
	}
	return nil
}

type chainIndex struct {
	db     cmtdb.DB
	txs    *txkv.TxIndex
	blocks *blockindex.BlockerIndexer
}

func newChainIndex(db cmtdb.DB) chainIndex {
	return chainIndex{db, txkv.NewTxIndex(db), blockindex.New(cmtdb.NewPrefixDB(db, []byte(blockEvents)))}
}

func (x chainIndex) has(block *types.Block) (bool, error) {
	if block == nil {
		return true, nil // pruning was cut short
	}
	if has, err := x.blocks.Has(block.Height); !has || len(block.Txs) == 0 {
		return has, err
	}
	return x.db.Has(block.Txs[0].Hash())
}

func (x chainIndex) add(block *types.Block, results *abcitypes.ResponseFinalizeBlock) error {
	if len(results.TxResults) != len(block.Txs) {
		return errors.New("its stored results do not match it")
	}
	batch := txindex.NewBatch(int64(len(block.Txs)))
	for i, tx := range block.Txs {
		batch.Ops[i] = &abcitypes.TxResult{Height: block.Height, Index: uint32(i), Tx: tx, Result: *results.TxResults[i]}
	}
	events := types.EventDataNewBlockEvents{Height: block.Height, Events: results.Events, NumTxs: int64(len(block.Txs))}
	return errors.Join(x.blocks.Index(events), x.txs.AddBatch(batch))
}

// pruneIndex follows the pruning of blocks. CometBFT never prunes its index,
// which holds every transaction whole. A sweep reads all of it, so one comes
// only when another quarter of keep_blocks has gone.
func pruneIndex(ctx context.Context, n *Node) error {
	for swept := int64(1); n.Config.KeepBlocks > 0; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
		if base := n.comet.Load().BlockStore().Base(); base-swept > n.Config.KeepBlocks/4 {
			if err := sweepIndex(ctx, n.databases.open[indexName], base); err != nil && ctx.Err() == nil {
				return fmt.Errorf("pruning the index: %w", err)
			}
			swept = base
		}
	}
	return nil
}

// sweepIndex drops all below a height. The events of a transaction go before
// its result, as a search fails on an event that leads nowhere.
func sweepIndex(ctx context.Context, db cmtdb.DB, base int64) error {
	old := map[[sha256.Size]byte]bool{}
	err := scan(db, func(key, value []byte) error {
		var result abcitypes.TxResult
		if bytes.HasPrefix(key, []byte(blockEvents)) {
			if height, _ := binary.Varint(value); height < base {
				return errors.Join(db.Delete(key), ctx.Err())
			}
		} else if len(key) == sha256.Size && result.Unmarshal(value) == nil && result.Height < base && bytes.Equal(key, types.Tx(result.Tx).Hash()) {
			old[[sha256.Size]byte(key)] = true
		}
		return ctx.Err()
	})
	if err != nil || len(old) == 0 {
		return err
	}
	err = scan(db, func(key, value []byte) error {
		if len(value) == sha256.Size && old[[sha256.Size]byte(value)] {
			return errors.Join(db.Delete(key), ctx.Err())
		}
		return ctx.Err()
	})
	for hash := range old {
		if err != nil {
			break
		}
		err = errors.Join(db.Delete(hash[:]), ctx.Err())
	}
	return err
}

func scan(db cmtdb.DB, visit func(key, value []byte) error) error {
	entries, err := db.Iterator(nil, nil)
	if err != nil {
		return err
	}
	for ; entries.Valid() && err == nil; entries.Next() {
		err = visit(entries.Key(), entries.Value())
	}
	return errors.Join(err, entries.Error(), entries.Close())
}
