package store

import (
	"crypto/sha256"
	"errors"
	"fmt"

	dbm "github.com/cosmos/cosmos-db"

	"github.com/quintet-chain/quintet/internal/wire"
)

// A commit prunes only so much, so that a lower setting catches up gradually.
const (
	maxVersionsPerPrune = 2
	maxBlobsPerPrune    = 1024
)

func splitBlobKey(blob string) (treeKey, hash string) {
	return blob[:len(blob)-sha256.Size], blob[len(blob)-sha256.Size:]
}

// prune drops what only heights before the kept ones need.
func (s *Store) prune() error {
	if s.options.KeepHeights <= 0 || s.head.Height <= s.options.KeepHeights {
		return nil
	}
	view, err := s.View()
	if err != nil {
		return err
	}
	defer view.Close()
	limit := Number(uint64(s.head.Height-s.options.KeepHeights) + 1)
	if err := errors.Join(s.pruneVersions(view, limit), s.pruneBlobs(view, limit), view.err); err != nil {
		return fmt.Errorf("pruning: %w", err)
	}
	return nil
}

func (s *Store) pruneVersions(view *View, limit string) error {
	var old []write
	view.scan(versionSpace, "", "", func(height string, version []byte) bool {
		if height >= limit {
			return false
		}
		old = append(old, write{height, version})
		return len(old) <= maxVersionsPerPrune
	})
	// The last of them may still be the state at the oldest kept height.
	for _, w := range old[:max(len(old)-1, 0)] {
		if err := s.tree.DeleteVersionsTo(int64(wire.NewReader(w.value).Uint64())); err != nil {
			return err
		}
		s.pending.put(versionSpace+w.key, nil)
		if err := s.pending.flush(dbm.Batch.Write); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) pruneBlobs(view *View, limit string) error {
	pruned := 0
	view.scan(discardSpace, "", "", func(entry string, _ []byte) bool {
		if entry >= limit {
			return false
		}
		// The same bytes may have been stored under the same key again.
		blob := entry[len(limit):]
		if key, hash := splitBlobKey(blob); string(view.Get(key)) != hash && view.err == nil {
			s.pending.put(blobSpace+blob, nil)
		}
		s.pending.put(discardSpace+entry, nil)
		pruned++
		return pruned < maxBlobsPerPrune
	})
	if pruned == 0 {
		return nil
	}
	return s.pending.flush(dbm.Batch.Write)
}
