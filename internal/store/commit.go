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
	// dropped holds the names of blobs that the tree no longer names.
	dropped []string
}

// Stage applies a batch to the tree in memory and returns the head that it
// gives. It replaces any earlier staged block that was not committed.
func (s *Store) Stage(batch *Batch, height int64, time uint64) (*Staged, error) {
	if batch.base.Head.version != s.head.version {
		return nil, errors.New("store: the batch is not on the latest state")
	}
	s.tree.Rollback()
	staged := &Staged{store: s, batch: batch, Head: s.head}
	staged.Head.Height, staged.Head.Time = height, time
	if batch.writes.Len() == 0 {
		return staged, batch.base.err
	}
	// This leaf gives every version a new root, which names that version.
	batch.Set(changedAtLeaf, []byte(Number(uint64(height))))
	if s.tree.Size() >= minPrefetchLeaves {
		s.prefetch(batch)
	}
	var err error
	batch.writes.Ascend(func(w write) bool {
		err = staged.apply(w)
		return err == nil
	})
	if err = errors.Join(batch.base.err, err); err != nil {
		return nil, err
	}
	staged.Head.version++
	staged.Head.Hash = s.tree.WorkingHash()
	return staged, nil
}

// apply changes the tree. Keys arrive in sorted order, which fixes its shape.
func (st *Staged) apply(w write) (err error) {
	key, ok := strings.CutPrefix(w.key, leafSpace)
	if !ok {
		return nil
	}
	var old []byte
	var replaced bool
	if w.value == nil {
		old, _, err = st.store.tree.Remove([]byte(key))
	} else if replaced, err = st.store.tree.Set([]byte(key), w.value); replaced {
		old = st.batch.base.leaf(key)
	}
	if blob := blobOf(key, old); blob != "" && !bytes.Equal(old, w.value) {
		st.dropped = append(st.dropped, blob)
	}
	return err
}

// Commit writes the block in one synced, atomic write, then prunes. After an
// error the store must be closed; it reopens at the last whole block.
func (st *Staged) Commit() error {
	s, height := st.store, Number(uint64(st.Head.Height))
	if st.Head.version != s.head.version {
		s.nodes.begin(st.Head.version)
		if _, _, err := s.tree.SaveVersion(); err != nil {
			return fmt.Errorf("saving the tree: %w", err)
		}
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
	s.head = st.Head
	return s.prune()
}
