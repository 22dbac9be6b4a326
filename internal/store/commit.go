package store

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	dbm "github.com/cosmos/cosmos-db"
)

// Staged is a block whose changes are hashed but not yet on disk.
type Staged struct {
	Head  Head
	store *Store
	batch *Batch
	tree  *liveTree // nil if the block changes nothing
	// dropped holds the names of blobs that the tree no longer names.
	dropped []string
}

// Stage applies a batch to the tree in memory and returns the head that it
// gives. It replaces any earlier staged block that was not committed.
func (s *Store) Stage(batch *Batch, height int64, time uint64) (*Staged, error) {
	if batch.base.Head.version != s.head.version {
		return nil, errors.New("store: the batch is not on the latest state")
	}
	staged := &Staged{store: s, batch: batch, Head: s.head}
	staged.Head.Height, staged.Head.Time = height, time
	if batch.writes.Len() == 0 {
		return staged, batch.base.err
	}
	// This leaf gives every version a new root, which names that version.
	batch.Set(changedAtLeaf, []byte(Number(uint64(height))))
	// The tree comes back with the commit. If none came, it is read anew.
	if staged.tree, s.tree = s.tree, nil; staged.tree == nil {
		var err error
		if staged.tree, err = openLiveTree(s.engine, s.head.version); err != nil {
			return nil, err
		}
	}
	if err := staged.apply(); err != nil {
		return nil, err
	}
	staged.Head.version++
	staged.Head.Hash = staged.tree.seal(staged.Head.version)
	return staged, nil
}

// apply changes the tree in the order of the keys, which fixes its shape.
func (st *Staged) apply() error {
	var keys []string
	var leaves [][]byte
	st.batch.writes.Ascend(func(w write) bool {
		if key, ok := strings.CutPrefix(w.key, leafSpace); ok {
			keys, leaves = append(keys, key), append(leaves, w.value)
		}
		return true
	})
	tree := st.tree
	if tree.root != 0 && tree.load(tree.root).size >= minPrefetchLeaves {
		tree.prefetch(keys)
	}
	for i := 0; i < len(keys) && tree.err == nil; i++ {
		var hadBlob bool
		if leaves[i] == nil {
			hadBlob = tree.remove([]byte(keys[i]))
		} else {
			hadBlob = tree.set([]byte(keys[i]), leaves[i])
		}
		if !hadBlob {
			continue
		}
		if old := st.batch.base.leaf(keys[i]); !bytes.Equal(old, leaves[i]) {
			st.dropped = append(st.dropped, blobOf(keys[i], old))
		}
	}
	tree.fetched = nil
	return errors.Join(st.batch.base.err, tree.err)
}

// Commit writes the block in one synced, atomic write, then prunes. After an
// error the store must be closed; it reopens at the last whole block.
func (st *Staged) Commit() error {
	s, height := st.store, Number(uint64(st.Head.Height))
	if st.tree != nil {
		st.tree.save(s.pending.putBytes)
		s.pending.put(versionSpace+height, []byte(Number(uint64(st.Head.version))))
	}
	st.batch.writes.Ascend(func(w write) bool {
		if blob, ok := strings.CutPrefix(w.key, blobSpace); !ok {
			s.pending.put(w.key, w.value)
		} else if st.batch.names(blob) {
			s.pending.putBlob(blob, w.value)
		}
		return true
	})
	for _, blob := range st.dropped {
		s.pending.put(discardSpace+height+blob, []byte{})
		s.pending.put(droppedSpace+blob, []byte(height))
	}
	s.pending.put(headKey, st.Head.encode())
	if err := s.pending.flush(dbm.Batch.WriteSync); err != nil {
		return fmt.Errorf("writing block %d: %w", st.Head.Height, err)
	}
	if s.head = st.Head; st.tree != nil {
		s.tree = st.tree
		s.leaves.Load().advance(s.head.version, st.batch)
		s.tree.trim(s.cacheBytes())
	}
	return s.prune()
}
