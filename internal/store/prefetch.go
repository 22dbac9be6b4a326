package store

import (
	"bytes"
	"runtime"
	"slices"
	"sort"
	"sync"
)

// minPrefetchLeaves is the size of a tree whose reads are worth more cores.
const minPrefetchLeaves = 100_000

// prefetch reads, on all cores, the records that changes to some sorted keys will
// load: those on their paths, and the siblings of those. It only saves time, so
// it gives up on whatever it cannot read.
func (t *liveTree) prefetch(keys []string) {
	var workers sync.WaitGroup
	for share := range slices.Chunk(keys, len(keys)/runtime.GOMAXPROCS(0)+1) {
		p := prefetcher{tree: t, fetched: map[nodeID][]byte{}}
		t.fetched = append(t.fetched, p.fetched)
		workers.Go(func() {
			var err error
			if p.records, err = readRecords(t.engine); err == nil {
				p.inMemory(t.root, share)
				p.records.close()
			}
		})
	}
	workers.Wait()
}

type prefetcher struct {
	tree    *liveTree
	records *recordReader
	fetched map[nodeID][]byte
}

func (p *prefetcher) inMemory(r ref, keys []string) {
	if node := p.tree.at(r); node.height == stubHeight {
		p.onDisk(node.id, keys)
	} else if node.height > 0 && len(keys) > 0 {
		below, above := splitKeys(keys, p.tree.keyOf(r))
		p.inMemory(node.left, below)
		p.inMemory(node.right, above)
	}
}

func (p *prefetcher) onDisk(id nodeID, keys []string) {
	data := bytes.Clone(p.records.get(id))
	p.fetched[id] = data
	if stored, ok := parseRecord(data); ok && stored.height > 0 && len(keys) > 0 {
		below, above := splitKeys(keys, stored.key)
		p.onDisk(stored.left, below)
		p.onDisk(stored.right, above)
	}
}

func splitKeys(keys []string, pivot []byte) (below, above []string) {
	at := sort.Search(len(keys), func(i int) bool { return keys[i] >= string(pivot) })
	return keys[:at], keys[at:]
}
