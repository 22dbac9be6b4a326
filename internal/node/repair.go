package node

import (
	"errors"
	"fmt"

	cmtstate "github.com/cometbft/cometbft/state"
	cmtstore "github.com/cometbft/cometbft/store"
)

// repairAfterCrash fixes what CometBFT's own recovery from a crash leaves broken, and
// returns the height of the last stored block.
func (d *databases) repairAfterCrash() (height int64, err error) {
	blockDB, blockErr := d.named(blocksName)
	stateDB, stateErr := d.named(stateName)
	indexDB, indexErr := d.named(indexName)
	if err := errors.Join(blockErr, stateErr, indexErr); err != nil {
		return 0, err
	}
	blocks, states := cmtstore.NewBlockStore(blockDB), cmtstate.NewStore(stateDB, cmtstate.StoreOptions{})
	state, err := states.Load()
	switch {
	case err != nil || state.LastBlockHeight == 0:
		return blocks.Height(), err
	case blocks.Height() > 0:
		return blocks.Height(), repairIndex(indexDB, blocks, states, state.LastBlockHeight)
	// With a snapshot restored and no block yet, CometBFT would panic.
	case blocks.LoadSeenCommit(state.LastBlockHeight) != nil:
		return state.LastBlockHeight, states.SetOfflineStateSyncHeight(state.LastBlockHeight)
	case d.config.StateSync.Enable:
		return 0, d.discard(stateName) // and sync again
	}
	return 0, fmt.Errorf("%s has the state of block %d but no blocks; restore a backup, or join again", d.config.DBDir(), state.LastBlockHeight)
}

func (d *databases) discard(id string) error {
	db := d.open[id]
	batch := db.NewBatch()
	defer func() { _ = batch.Close() }()
	err := scan(db, func(key, _ []byte) error { return batch.Delete(key) })
	if err != nil {
		return err
	}
	return batch.WriteSync()
}
