package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestTheCacheDropsItsOldestVersions(t *testing.T) {
	const versions, nodeBytes = 20, nodeCacheBytes / 16
	var cache nodeCache
	for version := range int64(versions) {
		cache.begin(version)
		cache.add(nodeID{version, 2}, bytes.Repeat([]byte{byte(version)}, nodeBytes))
		cache.add(nodeID{version - 1, 0}, []byte("a root that pruning renames"))
	}
	for id, held := range map[nodeID]bool{
		{versions - 1, 2}: true, {versions - 8, 2}: true, {0, 2}: false, {versions, 2}: false,
		{versions - 2, 0}: false, {versions - 1, 1}: false, {versions - 1, 3}: false,
	} {
		if node := cache.get(id); held != (node != nil) || held && (len(node) != nodeBytes || node[0] != byte(id.version)) {
			t.Errorf("%v has %d bytes", id, len(node))
		}
	}
	if cache.size > nodeCacheBytes+2*nodeBytes {
		t.Errorf("it holds %d bytes", cache.size)
	}
}

func TestPrefetchFindsWhatAChangeLoads(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	s := open(t, dir, 0)
	change := func(b *Batch) {
		for range 200 {
			b.Set(fmt.Sprint(random.IntN(2000)), []byte(fmt.Sprint(random.Int())))
		}
	}
	commit(t, s, 0, func(b *Batch) {
		for key := range 2000 {
			b.Set(fmt.Sprint(key), []byte("x"))
		}
	})
	commit(t, s, 1, change)
	must(t, s.Close())
	s = open(t, dir, 0)
	commit(t, s, 2, change) // the only version in the cache

	view, err := s.View()
	must(t, err)
	defer view.Close()
	batch := view.Begin()
	change(batch)
	batch.Set(changedAtLeaf, []byte("now"))
	s.prefetch(batch)
	must(t, s.engine.DeleteRange([]byte(treeSpace), prefixEnd(treeSpace), nil))
	if _, err := s.Stage(batch, 3, 0); err != nil {
		t.Errorf("staging needed the database: %v", err)
	}
}
