package store

import (
	"bytes"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble"

	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	// Blobs are compacted once their files exceed them by a quarter and minWaste.
	minWaste = 4 << 20
	// compactBytes is about how much is compacted at once; Close waits for that much.
	compactBytes = 64 << 20
	// A pass is followed by a rest restFactor times as long, and at least minRest.
	restFactor = 9
	minRest    = 3 * time.Second
)

// reclaimer runs one pass at a time.
type reclaimer struct {
	busy   atomic.Bool
	rested time.Time // belongs to whoever set busy
}

// reclaim gives the space of pruned blobs back, in the background. Pebble only
// marks them as deleted, and a quiet chain writes too little to make it compact.
func (s *Store) reclaim() {
	r, began := &s.reclaimer, time.Now()
	if !r.busy.CompareAndSwap(false, true) {
		return
	}
	if began.Before(r.rested) || s.hold() != nil {
		r.busy.Store(false)
		return
	}
	go func() {
		defer s.views.Done()
		defer r.busy.Store(false)
		_ = s.compactBlobs() // it loses nothing, and the engine logs a failed compaction
		r.rested = time.Now().Add(max(minRest, restFactor*time.Since(began)))
	}()
}

// compactBlobs goes by the sizes alone, so it also finds what was pruned before
// a restart, or what an open view kept alive during the last pass.
func (s *Store) compactBlobs() error {
	start, end := []byte(blobSpace), prefixEnd(blobSpace)
	used, err := s.engine.EstimateDiskUsage(start, end)
	if err != nil || used < minWaste {
		return err
	}
	live, err := s.blobBytes()
	if err != nil || used < live+live/4+minWaste {
		return err
	}
	cuts, err := s.cuts(start, end)
	if err != nil {
		return err
	}
	for _, cut := range append(cuts, end) {
		if err := s.hold(); err != nil {
			return err
		}
		err := s.engine.Compact(start, cut, false)
		if s.views.Done(); err != nil {
			return err
		}
		start = cut
	}
	return nil
}

func (s *Store) blobBytes() (total uint64, err error) {
	view, err := s.View()
	if err != nil {
		return 0, err
	}
	defer view.Close()
	view.scan(lengthSpace, "", "", func(blob string, length []byte) bool {
		total += uint64(len(blob)) + wire.NewReader(length).Uint64()
		return true
	})
	return total, view.err
}

// cuts returns ascending keys inside a range, about compactBytes apart.
func (s *Store) cuts(start, end []byte) (cuts [][]byte, err error) {
	levels, err := s.engine.SSTables(pebble.WithKeyRangeFilter(start, end))
	if err != nil {
		return nil, err
	}
	files := slices.Concat(levels...)
	slices.SortFunc(files, func(a, b pebble.SSTableInfo) int { return bytes.Compare(a.Smallest.UserKey, b.Smallest.UserKey) })
	var size uint64
	for _, file := range files {
		if key := file.Smallest.UserKey; size >= compactBytes && bytes.Compare(start, key) < 0 && bytes.Compare(key, end) < 0 {
			cuts, start, size = append(cuts, key), key, 0
		}
		size += file.Size
	}
	return cuts, nil
}
