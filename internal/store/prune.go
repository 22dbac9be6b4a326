package store

import (
	"cmp"
	"fmt"

	dbm "github.com/cosmos/cosmos-db"

	"github.com/quintet-chain/quintet/internal/wire"
)

// A commit prunes only so much, so that a lower setting catches up gradually.
const (
	maxVersionsPerPrune = 2
	maxBlobsPerPrune    = 1024
)

// prune drops what only heights before the kept ones need.
func (s *Store) prune() error {
	if s.options.KeepHeights <= 0 || s.head.Height <= s.options.KeepHeights {
		return nil
	}
	defer s.reclaim() // once the view is closed, which would keep the blobs alive
	view, err := s.View()
	if err != nil {
		return err
	}
	defer view.Close()
	oldest, err := s.pruneVersions(view, Number(uint64(s.head.Height-s.options.KeepHeights)))
	if err == nil {
		// Blobs wait for the versions, so that what can be read is whole.
		err = s.pruneBlobs(view, oldest)
	}
	if err := cmp.Or(err, view.err); err != nil {
		return fmt.Errorf("pruning: %w", err)
	}
	return nil
}

// pruneVersions returns the height of the oldest version that stays, or "" if
// that is above the limit.
func (s *Store) pruneVersions(view *View, limit string) (oldest string, err error) {
	var old []write
	view.scan(versionSpace, "", "", func(height string, version []byte) bool {
		if height > limit {
			return false
		}
		old, oldest = append(old, write{height, version}), height
		return len(old) <= maxVersionsPerPrune
	})
	// The last of them may still be the state at the oldest kept height.
	for _, w := range old[:max(len(old)-1, 0)] {
		orphans, err := view.orphans(int64(wire.NewReader(w.value).Uint64()))
		if err != nil {
			return "", err
		}
		for _, id := range orphans {
			s.pending.put(id.databaseKey(), nil)
		}
		s.pending.put(versionSpace+w.key, nil)
		if err := s.pending.flush(dbm.Batch.Write); err != nil {
			return "", err
		}
	}
	return oldest, nil
}

// pruneBlobs deletes those that were dropped at or below a height.
func (s *Store) pruneBlobs(view *View, limit string) error {
	pruned := 0
	view.scan(discardSpace, "", "", func(entry string, _ []byte) bool {
		height, blob := entry[:8], entry[8:]
		if height > limit {
			return false
		}
		// The same bytes may have come back under the same key, and gone again.
		if string(view.read(droppedSpace+blob)) == height {
			if key := keyOfBlob(blob); blobOf(key, view.leaf(key)) != blob && view.err == nil {
				s.pending.putBlob(blob, nil)
			}
			s.pending.put(droppedSpace+blob, nil)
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
