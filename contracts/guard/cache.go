package guard

import (
	"crypto/sha256"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
)

var priceLoad = gas.Named("policy.load")

// sets keeps loaded sets between calls, which is what lets them get hot.
var sets = newCache(128 << 20)

// load charges the same whether or not the set is in the cache.
func load(meter *gas.Meter, code []byte) (*policy.Set, error) {
	if err := meter.Charge(priceLoad, uint64(len(code))); err != nil {
		return nil, err
	}
	return sets.load(code)
}

// cache holds sets by the hash of their code, dropping the least recently used.
type cache struct {
	mu          sync.Mutex
	entries     *simplelru.LRU[[32]byte, cached]
	size, limit int // estimated bytes
}

type cached struct {
	set  *policy.Set
	size int
}

func newCache(limit int) *cache {
	c := &cache{limit: limit}
	// This fails only for a capacity below 1.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ [32]byte, dropped cached) { c.size -= dropped.size })
	return c
}

// memoryOf bounds a set's memory with every tier compiled.
func memoryOf(set *policy.Set, code []byte) int {
	return 1024 + 24*len(code) + 256*set.Instructions()
}

func (c *cache) load(code []byte) (*policy.Set, error) {
	hash := sha256.Sum256(code)
	c.mu.Lock()
	entry, found := c.entries.Get(hash)
	c.mu.Unlock()
	if found {
		return entry.set, nil
	}
	set, err := policy.Load(code)
	if err != nil {
		return nil, err
	}
	c.add(hash, cached{set, memoryOf(set, code)})
	return set, nil
}

func (c *cache) add(hash [32]byte, entry cached) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(hash) // another goroutine may have loaded it meanwhile
	c.entries.Add(hash, entry)
	for c.size += entry.size; c.size > c.limit; {
		c.entries.RemoveOldest()
	}
}
