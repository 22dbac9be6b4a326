package guard

import (
	"crypto/sha256"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/bytelru"
	"github.com/quintet-chain/quintet/policy"
)

var priceLoad = gas.Named("policy.load")

const maxCacheBytes = 128 << 20

// sets keeps loaded sets between calls, which is what lets them get hot.
var sets = newCache(maxCacheBytes)

// load charges the same whether or not the set is in the cache.
func load(meter *gas.Meter, code []byte) (*policy.Set, error) {
	if err := meter.Charge(priceLoad, uint64(len(code))); err != nil {
		return nil, err
	}
	return sets.load(code)
}

// verify returns nil if the chain's protocol accepts the code.
func verify(ctx *contracts.Context, code []byte) error {
	if err := ctx.Meter().Charge(priceLoad, uint64(len(code))); err != nil {
		return err
	}
	_, err := policy.LoadWith(code, policy.LoadOptions{NoItems: !ctx.Protocol().PolicyItems})
	return err
}

// cache holds sets by the hash of their code.
type cache struct {
	*bytelru.Cache[[32]byte, *policy.Set]
}

func newCache(limit int) cache { return cache{bytelru.New[[32]byte, *policy.Set](limit)} }

// memoryOf bounds a set's memory with every tier compiled.
func memoryOf(set *policy.Set, code []byte) int {
	return 1024 + 24*len(code) + 256*set.Instructions()
}

func (c cache) load(code []byte) (*policy.Set, error) {
	hash := sha256.Sum256(code)
	if set, found := c.Get(hash); found {
		return set, nil
	}
	set, err := policy.Load(code)
	if err != nil {
		return nil, err
	}
	c.Add(hash, set, memoryOf(set, code))
	return set, nil
}
