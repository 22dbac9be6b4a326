package store

import (
	"bytes"
	"strings"
	"sync"

	"github.com/quintet-chain/quintet/internal/bytelru"
)

const (
	// leafCacheBytes holds the inputs of a full mempool, and the outputs of the last blocks.
	leafCacheBytes = 16 << 20
	// leafOverhead is about what the cache spends on an entry.
	leafOverhead = 200
)

// leafCache holds leaves of the latest version, as an input is read at each step
// from the mempool to its block. Views of any other version pass it by. It takes
// and gives copies, so that no reader can change what the next one sees. A nil
// cache holds nothing.
type leafCache struct {
	mu      sync.Mutex
	version int64
	leaves  *bytelru.Cache[string, []byte]
}

func newLeafCache(version int64) *leafCache {
	return &leafCache{version: version, leaves: bytelru.New[string, []byte](leafCacheBytes)}
}

func (c *leafCache) get(version int64, key string) (leaf []byte) {
	c.at(version, func() { leaf, _ = c.leaves.Get(key) })
	return bytes.Clone(leaf)
}

func (c *leafCache) add(version int64, key string, leaf []byte) {
	c.at(version, func() { c.put(key, leaf) })
}

// advance moves on to the version that a committed batch has made.
func (c *leafCache) advance(version int64, batch *Batch) {
	c.at(version-1, func() {
		c.version = version
		batch.writes.Ascend(func(w write) bool {
			if key, ok := strings.CutPrefix(w.key, leafSpace); ok {
				c.put(key, w.value)
			}
			return true
		})
	})
}

func (c *leafCache) at(version int64, use func()) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.version == version {
		use()
	}
}

func (c *leafCache) put(key string, leaf []byte) {
	if leaf == nil {
		c.leaves.Remove(key)
	} else {
		c.leaves.Add(key, bytes.Clone(leaf), len(key)+len(leaf)+leafOverhead)
	}
}
