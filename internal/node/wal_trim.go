package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"
)

// trimWAL deletes the rotated files of the consensus WAL that no replay will
// read. CometBFT keeps 1 GiB of them, and they hold every block whole.
func trimWAL(ctx context.Context, n *Node) error {
	comet := n.comet.Load()
	var rotated []string
	var stored int64 // the last block when they were listed
	for range every(ctx, time.Second) {
		// A replay starts at the mark that ends the last block. Once two more are
		// stored, the first of them is applied, and its mark is in a later file.
		if len(rotated) > 0 && comet.BlockStore().Height() < stored+2 {
			continue
		}
		for i := len(rotated) - 1; i >= 0; i-- { // oldest first, to leave no gap
			if err := os.Remove(rotated[i]); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("trimming the consensus WAL: %w", err)
			}
		}
		rotated = olderLogs(comet.Config().Consensus.WalFile())
		stored = comet.BlockStore().Height()
	}
	return nil
}
