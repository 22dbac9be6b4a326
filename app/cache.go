package app

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// maxCacheBytes is well above what a full pool and a block hold together.
const maxCacheBytes = 96 << 20

// verifiedCache remembers valid transactions by the hash of their full bytes.
// The txid would not do: it leaves out the proof and the signature.
type verifiedCache struct {
	mu    sync.Mutex
	txs   *simplelru.LRU[[32]byte, *transaction]
	bytes int
}

func newVerifiedCache() *verifiedCache {
	c := new(verifiedCache)
	// NewLRU fails only for a size that is not positive.
	c.txs, _ = simplelru.NewLRU(math.MaxInt, func(_ [32]byte, tx *transaction) { c.bytes -= tx.weight() })
	return c
}

func (c *verifiedCache) get(hash [32]byte) *transaction {
	c.mu.Lock()
	defer c.mu.Unlock()
	tx, _ := c.txs.Get(hash)
	return tx
}

func (c *verifiedCache) add(tx *transaction) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.txs.Contains(tx.hash) {
		return
	}
	c.txs.Add(tx.hash, tx)
	for c.bytes += tx.weight(); c.bytes > maxCacheBytes; {
		c.txs.RemoveOldest()
	}
}

func (c *verifiedCache) forget(txs ...*transaction) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, tx := range txs {
		c.txs.Remove(tx.hash)
	}
}
