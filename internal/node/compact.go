package node

import (
	"context"
	"errors"
	"fmt"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
	"github.com/syndtr/goleveldb/leveldb"
	"github.com/syndtr/goleveldb/leveldb/util"
)

const (
	// A pass is followed by a rest restFactor times as long, and at least minRest.
	restFactor = 9
	minRest    = 3 * time.Second
	// sliceBytes is about how much is compacted at once. LevelDB does no other
	// compaction meanwhile, and stalls writes if those fall behind.
	sliceBytes = 32 << 20
	// maxSlicePrefix ends the search for a place to cut.
	maxSlicePrefix = 48
)

// reclaimDisk gives the space of pruned blocks back. LevelDB only marks a key as
// deleted, and on a quiet chain may never rewrite the file that holds its value.
// A pass comes when another quarter of keep_blocks has gone.
func reclaimDisk(ctx context.Context, n *Node) error {
	if n.Config.KeepBlocks == 0 {
		return nil
	}
	blocks := n.comet.Load().BlockStore()
	blockDB, stateDB, indexDB := n.databases.guarded(blocksName), n.databases.guarded(stateName), n.databases.guarded(indexName)
	swept, rested := int64(1), time.Now()
	indexDB.shrunk.Store(blocks.Base() > 1) // the last run may have stopped before its pass
	for now := range every(ctx, time.Second) {
		base := blocks.Base()
		pruned := base-swept > n.Config.KeepBlocks/4
		if now.Before(rested) || !pruned && !indexDB.shrunk.Load() {
			continue
		}
		var err error
		if pruned {
			swept = base
			err = errors.Join(sweepHistory(ctx, blocks, blockDB, stateDB), blockDB.compact(ctx), stateDB.compact(ctx))
		}
		if indexDB.shrunk.Swap(false) { // pruneIndex keeps its own pace
			err = errors.Join(err, indexDB.compact(ctx))
		}
		if err != nil && ctx.Err() == nil {
			return fmt.Errorf("reclaiming the space of pruned blocks: %w", err)
		}
		rested = time.Now().Add(max(minRest, restFactor*time.Since(now)))
	}
	return nil
}

// compact rewrites the database without its deleted values, a slice at a time.
func (db *guardedDB) compact(ctx context.Context) error {
	level, ok := db.DB.(*cmtdb.GoLevelDB)
	if !ok {
		return db.Compact(nil, nil)
	}
	cutter := slicer{db: level.DB()}
	if err := cutter.cut(nil); err != nil {
		return err
	}
	var start []byte
	for _, end := range append(cutter.cuts, nil) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := db.Compact(start, end); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// slicer finds keys that cut a database into slices, from the sizes of its files.
type slicer struct {
	db    *leveldb.DB
	cuts  [][]byte
	bytes int64 // since the last cut
}

func (s *slicer) cut(prefix []byte) error {
	ranges := make([]util.Range, 256)
	for i := range ranges {
		start := append(prefix[:len(prefix):len(prefix)], byte(i))
		ranges[i] = util.Range{Start: start, Limit: append(start[:len(start):len(start)], 0xff, 0xff, 0xff, 0xff)}
	}
	sizes, err := s.db.SizeOf(ranges)
	if err != nil {
		return err
	}
	for i, size := range sizes {
		if size > sliceBytes && len(prefix) < maxSlicePrefix {
			if err := s.cut(ranges[i].Start); err != nil {
				return err
			}
		} else if s.bytes += size; s.bytes > sliceBytes {
			s.cuts, s.bytes = append(s.cuts, ranges[i].Start), size
		}
	}
	return nil
}
