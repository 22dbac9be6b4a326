package explorer

import (
	"fmt"
	"time"

	"github.com/cometbft/cometbft/types"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
)

// history caches facts about committed blocks, which never change.
type history struct {
	headers *lru.Cache[int64, *types.BlockMeta]
	blocks  *lru.Cache[int64, *blockContents]
	since   *lru.Cache[string, int64] // by app hash: the first header that has it
}

func newHistory() *history {
	return &history{newCache[int64, *types.BlockMeta](2048), newCache[int64, *blockContents](128), newCache[string, int64](2048)}
}

func newCache[K comparable, V any](entries int) *lru.Cache[K, V] {
	cache, _ := lru.New[K, V](entries) // fails only for a size below 1
	return cache
}

func cached[K comparable, V any](cache *lru.Cache[K, V], key K, load func() (V, error)) (V, error) {
	if value, ok := cache.Get(key); ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		cache.Add(key, value)
	}
	return value, err
}

// headers lists up to count headers, from a height down.
func (v *visit) headers(from, count int64) ([]*types.BlockMeta, error) {
	if from < v.source.earliest || from > v.status.Height {
		return nil, fmt.Errorf("%w: %s has the blocks from %d to %d", errNoPage, v.source.Name, v.source.earliest, v.status.Height)
	}
	found, err := v.source.rpc.BlockchainInfo(v.ctx, max(from-count+1, 1), from)
	if err != nil {
		return nil, v.indexFailure(err)
	}
	if len(found.BlockMetas) == 0 {
		return nil, fmt.Errorf("%w: block %d is pruned", errNoPage, from)
	}
	return found.BlockMetas, nil
}

// indexFailure marks a failure of CometBFT's own RPC as worth another validator.
func (v *visit) indexFailure(err error) error {
	return fmt.Errorf("%w at %s: %w", client.ErrUnreachable, v.source.URL, err)
}

func (v *visit) header(height int64) (*types.BlockMeta, error) {
	return cached(v.history.headers, height, func() (*types.BlockMeta, error) {
		headers, err := v.headers(height, 1)
		if err != nil {
			return nil, err
		}
		return headers[0], nil
	})
}

// txRow is a transaction in a list.
type txRow struct {
	Hash         client.Hash
	Height       int64
	Index        int
	Time         time.Time
	Machine      string // the VM that it is mostly about
	Summary      string
	GasUsed, Fee uint64
	Failed       bool
}

type blockContents struct {
	Txs     []txRow
	GasUsed uint64
	Events  []contracts.Event
}

func (v *visit) contents(height int64) (*blockContents, error) {
	return cached(v.history.blocks, height, func() (*blockContents, error) {
		block, err := v.node.Block(v.ctx, height)
		if err != nil {
			return nil, err
		}
		contents := &blockContents{Events: block.Events}
		for _, r := range block.Receipts {
			row := txRow{Hash: r.Hash, Height: height, Index: r.Index, Time: block.Time, GasUsed: r.GasUsed, Fee: r.Fee, Failed: r.Err != nil}
			program, err := v.run(r.Tx)
			if err != nil {
				return nil, err
			}
			row.Machine, row.Summary = program.summary()
			contents.Txs, contents.GasUsed = append(contents.Txs, row), contents.GasUsed+r.GasUsed
		}
		return contents, nil
	})
}

// place is a position in the chain's list of transactions.
type place struct{ Height, Index int64 }

// transactionsFrom lists transactions from a place down, and says where to go
// on, unless the chain's start was reached.
func (v *visit) transactionsFrom(from place, limit int) (rows []txRow, next *place, err error) {
	height := min(from.Height, v.status.Height)
	for step := 0; height >= v.source.earliest; step++ {
		if step == historySteps {
			return rows, &place{height, lastIndex}, nil
		}
		header, err := v.header(height)
		if err != nil {
			return nil, nil, err
		}
		if header.NumTxs == 0 {
			if height, err = v.quietSince(header); err != nil {
				return nil, nil, err
			}
			height--
			continue
		}
		contents, err := v.contents(height)
		if err != nil {
			return nil, nil, err
		}
		for i := int64(len(contents.Txs)) - 1; i >= 0; i-- {
			if height == from.Height && i > from.Index {
				continue
			}
			if len(rows) == limit {
				return rows, &place{height, i}, nil
			}
			rows = append(rows, contents.Txs[i])
		}
		height--
	}
	return rows, nil, nil
}

// lastIndex is beyond any block's transactions.
const lastIndex = 1 << 30

// quietSince returns the first block of a run that left the state alone, and so
// holds no transaction. An idle chain makes 86,400 such blocks a day, but they
// share an app hash that never comes back, so bisection finds their start.
func (v *visit) quietSince(last *types.BlockMeta) (int64, error) {
	hash := string(last.Header.AppHash)
	return cached(v.history.since, hash, func() (int64, error) {
		low, high := v.source.earliest, last.Header.Height
		for low < high {
			middle := low + (high-low)/2
			header, err := v.header(middle)
			if err != nil {
				return 0, err
			}
			if string(header.Header.AppHash) == hash {
				high = middle
			} else {
				low = middle + 1
			}
		}
		return high, nil
	})
}
