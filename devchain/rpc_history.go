package devchain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cometbft/cometbft/libs/bytes"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/internal/node/rpc"
)

func (r routes) history() []*block {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.blocks
}

// at answers about the block at a height, or about the last.
func at[T any](r routes, height *int64, answer func(*block) *T) (*T, error) {
	blocks := r.history()
	switch last := int64(len(blocks)); {
	case height == nil:
		return answer(blocks[last-1]), nil
	case *height < 1:
		return nil, fmt.Errorf("height must be greater than 0, but got %d", *height)
	case *height > last:
		return nil, fmt.Errorf("height %d must be less than or equal to the current blockchain height %d", *height, last)
	}
	return answer(blocks[*height-1]), nil
}

func (r routes) block(_ *rpctypes.Context, height *int64) (*coretypes.ResultBlock, error) {
	return at(r, height, func(b *block) *coretypes.ResultBlock { return &coretypes.ResultBlock{BlockID: b.id, Block: b.Block} })
}

func (r routes) blockResults(_ *rpctypes.Context, height *int64) (*coretypes.ResultBlockResults, error) {
	return at(r, height, func(b *block) *coretypes.ResultBlockResults {
		return &coretypes.ResultBlockResults{Height: b.Height, TxsResults: b.results, FinalizeBlockEvents: b.events, AppHash: b.appHash}
	})
}

func (r routes) header(_ *rpctypes.Context, height *int64) (*coretypes.ResultHeader, error) {
	return at(r, height, func(b *block) *coretypes.ResultHeader { return &coretypes.ResultHeader{Header: &b.Header} })
}

func (r routes) commit(_ *rpctypes.Context, height *int64) (*coretypes.ResultCommit, error) {
	return at(r, height, func(b *block) *coretypes.ResultCommit {
		return coretypes.NewResultCommit(&b.Header, &types.Commit{Height: b.Height, BlockID: b.id}, true)
	})
}

func (r routes) headerByHash(_ *rpctypes.Context, hash bytes.HexBytes) (*coretypes.ResultHeader, error) {
	for _, b := range r.history() {
		if slices.Equal(b.id.Hash, hash) {
			return &coretypes.ResultHeader{Header: &b.Header}, nil
		}
	}
	return new(coretypes.ResultHeader), nil
}

func (r routes) headers(_ *rpctypes.Context, low, high int64) (*coretypes.ResultBlockchainInfo, error) {
	blocks := r.history()
	result := &coretypes.ResultBlockchainInfo{LastHeight: int64(len(blocks))}
	high = min(cmp.Or(high, result.LastHeight), result.LastHeight)
	if low < 0 || low > high {
		return nil, fmt.Errorf("min height %d must be from 0 to max height %d", low, high)
	}
	for _, b := range slices.Backward(blocks[max(low-1, high-maxHeaders, 0):high]) {
		result.BlockMetas = append(result.BlockMetas, &types.BlockMeta{BlockID: b.id, BlockSize: b.Size(), Header: b.Header, NumTxs: len(b.Txs)})
	}
	return result, nil
}

func (r routes) tx(_ *rpctypes.Context, hash []byte, prove bool) (*coretypes.ResultTx, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if b := r.holding(hash); b != nil {
		return b.tx(prove), nil
	}
	return nil, fmt.Errorf("tx (%X) not found", hash)
}

func (b *block) tx(prove bool) *coretypes.ResultTx {
	result := &coretypes.ResultTx{Hash: b.txHash, Height: b.Height, TxResult: *b.results[0], Tx: b.Txs[0]}
	if prove {
		result.Proof = b.Txs.Proof(0)
	}
	return result
}

func (r routes) txSearch(_ *rpctypes.Context, text string, prove bool, page, perPage *int, order string) (*coretypes.ResultTxSearch, error) {
	query, err := rpc.ParseQuery(text)
	if err != nil {
		return nil, err
	}
	var found []*block
	for _, b := range r.history() {
		if b.txHash == nil {
			continue
		}
		if matches, err := query.Matches(b.txAttributes()); err != nil {
			return nil, err
		} else if matches {
			found = append(found, b)
		}
	}
	positions, err := rpc.PageOf(len(found), page, perPage, cmp.Or(order, "asc"))
	result := &coretypes.ResultTxSearch{Txs: []*coretypes.ResultTx{}, TotalCount: len(found)}
	for _, i := range positions {
		result.Txs = append(result.Txs, found[i].tx(prove))
	}
	return result, err
}

// txAttributes lists what a node would index of the block's transaction.
func (b *block) txAttributes() map[string][]string {
	all := map[string][]string{
		types.EventTypeKey: {types.EventTx}, types.TxHashKey: {fmt.Sprintf("%X", b.txHash)}, types.TxHeightKey: {fmt.Sprint(b.Height)},
	}
	for _, event := range b.results[0].Events {
		for _, attribute := range event.Attributes {
			tag := event.Type + "." + attribute.Key
			all[tag] = append(all[tag], attribute.Value)
		}
	}
	return all
}
