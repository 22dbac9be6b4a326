package store

import (
	"bytes"
	"runtime"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/cockroachdb/pebble"
)

// minPrefetchLeaves is the size of a tree that no longer stays in the cache.
const minPrefetchLeaves = 100_000

// prefetch brings into the cache the nodes that a batch's changes will load:
// those on their paths, and the siblings of those. IAVL would read them one at a
// time. It only saves time, so it gives up on whatever it cannot read.
func (s *Store) prefetch(batch *Batch) {
	var keys []string
	batch.writes.Ascend(func(w write) bool {
		if key, ok := strings.CutPrefix(w.key, leafSpace); ok {
			keys = append(keys, key)
		}
		return true
	})
	var workers sync.WaitGroup
	s.nodes.fetched = nil
	for share := range slices.Chunk(keys, len(keys)/runtime.GOMAXPROCS(0)+1) {
		fetched := map[nodeID][]byte{}
		s.nodes.fetched = append(s.nodes.fetched, fetched)
		workers.Go(func() {
			nodes, err := s.engine.NewIter(&pebble.IterOptions{LowerBound: []byte(treeSpace), UpperBound: prefixEnd(treeSpace)})
			if err != nil {
				return
			}
			p := prefetcher{nodes: nodes, cache: s.nodes, fetched: fetched}
			p.descend(nodeID{s.head.version, 1}, share)
			_ = nodes.Close() // IAVL meets a read's failure again, and reports it
		})
	}
	workers.Wait()
}

// prefetcher reads through one iterator, as neighbours in the tree often share a
// block of the database.
type prefetcher struct {
	nodes   *pebble.Iterator
	cache   *nodeCache
	fetched map[nodeID][]byte
	key     []byte
}

// descend loads a node, and goes on towards the keys, which are sorted.
func (p *prefetcher) descend(id nodeID, keys []string) {
	node := p.load(id)
	if len(keys) == 0 {
		return
	}
	pivot, left, right, ok := parseInnerNode(node)
	if !ok {
		return
	}
	split := sort.Search(len(keys), func(i int) bool { return keys[i] >= string(pivot) })
	p.descend(left, keys[:split])
	p.descend(right, keys[split:])
}

func (p *prefetcher) load(id nodeID) []byte {
	if node := p.cache.getRecent(id); node != nil {
		return node
	}
	p.key = id.appendKey(append(p.key[:0], treeSpace...))
	if !p.nodes.SeekGE(p.key) || !bytes.Equal(p.nodes.Key(), p.key) {
		return nil
	}
	node := bytes.Clone(p.nodes.Value())
	p.fetched[id] = node
	return node
}
