package rpc

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/crypto/merkle"
	"github.com/cometbft/cometbft/libs/pubsub/query/syntax"
	"github.com/cometbft/cometbft/rpc/core"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/types"
)

// lists has the routes that answer with many transactions or blocks.
type lists struct {
	env   *core.Environment
	index Index
}

// PageOf returns the positions, in an ascending list, of the items of one page.
func PageOf(total int, page, perPage *int, order string) ([]int, error) {
	if order != "asc" && order != "desc" {
		return nil, errors.New("expected order_by to be either `asc` or `desc` or empty")
	}
	size, number := defaultPerPage, 1
	if perPage != nil && *perPage > 0 {
		size = min(*perPage, maxPerPage)
	}
	if page != nil {
		number = *page
	}
	if pages := max((total+size-1)/size, 1); number < 1 || number > pages {
		return nil, fmt.Errorf("page should be within [1, %d] range, given %d", pages, number)
	}
	var positions []int
	for i := (number - 1) * size; i < min(number*size, total); i++ {
		if order == "desc" {
			positions = append(positions, total-1-i)
		} else {
			positions = append(positions, i)
		}
	}
	return positions, nil
}

// checkPage refuses the item that takes a page past a limit, unless it is the first.
func checkPage(items, bytes, limit int, what string) error {
	if items == 0 || bytes <= limit {
		return nil
	}
	return fmt.Errorf("the page is too large: it needs more than %d MiB of %s; lower per_page (the first %d fit)", limit>>20, what, items)
}

func (l lists) txSearch(ctx *rpctypes.Context, query string, prove bool, page, perPage *int, order string) (*coretypes.ResultTxSearch, error) {
	found, err := findTxs(ctx.Context(), l.index, query, l.env.BlockStore.Height())
	if err != nil {
		return nil, err
	}
	if order == "" {
		order = "asc"
	}
	positions, err := PageOf(len(found), page, perPage, order)
	if err != nil {
		return nil, err
	}
	result := &coretypes.ResultTxSearch{Txs: []*coretypes.ResultTx{}, TotalCount: len(found)}
	size := 0
	for _, i := range positions {
		hash, err := l.index.Txs.Get(heightKey(found[i]))
		if err != nil {
			return nil, err
		}
		tx, err := loadTx(l.index, hash)
		if err != nil {
			return nil, err
		} else if tx == nil {
			continue // it has just been pruned
		}
		if size += tx.Size(); prove {
			size += len(tx.Tx) // a proof repeats it
		}
		if err := checkPage(len(result.Txs), size, maxPageBytes, "transactions"); err != nil {
			return nil, err
		}
		result.Txs = append(result.Txs, &coretypes.ResultTx{Hash: types.Tx(tx.Tx).Hash(), Height: tx.Height, Index: tx.Index, TxResult: tx.Result, Tx: tx.Tx})
	}
	if prove {
		err = l.prove(result.Txs)
	}
	return result, err
}

// loadTx returns nil if the index has no such transaction.
func loadTx(index Index, hash []byte) (*abcitypes.TxResult, error) {
	if len(hash) != sha256.Size {
		return nil, nil
	}
	stored, err := index.Txs.Get(hash)
	if stored == nil {
		return nil, err
	}
	tx := new(abcitypes.TxResult)
	return tx, tx.Unmarshal(stored)
}

func findTxs(ctx context.Context, index Index, text string, latest int64) ([]hit, error) {
	query, err := ParseQuery(text)
	if err != nil {
		return nil, err
	}
	isHash := func(c syntax.Condition) bool { return c.Tag == types.TxHashKey }
	s := newSearch(ctx, slices.DeleteFunc(slices.Clone(query.Syntax()), isHash), types.TxHeightKey, types.EventTx, 1, latest)
	for _, c := range query.Syntax() {
		if !isHash(c) {
			continue
		}
		hash, err := hex.DecodeString(c.Arg.Value())
		if err != nil || c.Op != syntax.TEq {
			return nil, fmt.Errorf("a search takes %s only as %[1]s='HEX', without 0x", types.TxHashKey)
		}
		tx, err := loadTx(index, hash)
		if err != nil || tx == nil || !s.wants(hit{height: tx.Height, index: tx.Index}) {
			return nil, err
		}
		s.narrow([]hit{{height: tx.Height, index: tx.Index}})
	}
	if len(s.conditions) == 0 && !s.narrowed {
		s.conditions = []condition{{Condition: syntax.Condition{Tag: types.TxHeightKey, Op: syntax.TExists}}}
	}
	return s.run(txScanner(index.Txs, latest))
}

// prove reads and hashes each block once. The transactions of pruned blocks get no proof.
func (l lists) prove(txs []*coretypes.ResultTx) error {
	var root []byte
	var proofs []*merkle.Proof
	size := 0
	for i, tx := range txs {
		if i == 0 || tx.Height != txs[i-1].Height {
			var hashes [][]byte
			if block := l.env.BlockStore.LoadBlock(tx.Height); block != nil {
				for _, other := range block.Txs {
					hashes, size = append(hashes, other.Hash()), size+len(other)
				}
			}
			if err := checkPage(i, size, maxProvedBytes, "blocks for its proofs"); err != nil {
				return err
			}
			root, proofs = merkle.ProofsFromByteSlices(hashes)
		}
		if int(tx.Index) < len(proofs) {
			tx.Proof = types.TxProof{RootHash: root, Data: tx.Tx, Proof: *proofs[tx.Index]}
		}
	}
	return nil
}

func (l lists) blockSearch(ctx *rpctypes.Context, query string, page, perPage *int, order string) (*coretypes.ResultBlockSearch, error) {
	store := l.env.BlockStore
	total, heightAt, err := findBlocks(ctx.Context(), l.index, query, max(store.Base(), 1), store.Height())
	if err != nil {
		return nil, err
	}
	if order == "" {
		order = "desc"
	}
	positions, err := PageOf(total, page, perPage, order)
	if err != nil {
		return nil, err
	}
	var metas []*types.BlockMeta
	size := 0
	for _, i := range positions {
		if meta := store.LoadBlockMeta(heightAt(i)); meta != nil { // or it has just been pruned
			size += meta.BlockSize
			if err := checkPage(len(metas), size, maxPageBytes, "blocks"); err != nil {
				return nil, err
			}
			metas = append(metas, meta)
		}
	}
	result := &coretypes.ResultBlockSearch{Blocks: []*coretypes.ResultBlock{}, TotalCount: total}
	for _, meta := range metas {
		if block := store.LoadBlock(meta.Header.Height); block != nil {
			result.Blocks = append(result.Blocks, &coretypes.ResultBlock{BlockID: meta.BlockID, Block: block})
		}
	}
	return result, nil
}

// findBlocks counts the blocks that match, and gives the height of each in ascending order.
func findBlocks(ctx context.Context, index Index, text string, base, latest int64) (total int, heightAt func(int) int64, err error) {
	query, err := ParseQuery(text)
	if err != nil {
		return 0, nil, err
	}
	s := newSearch(ctx, query.Syntax(), types.BlockHeightKey, types.EventNewBlock, base, latest)
	if len(s.conditions) == 0 {
		return int(max(s.high-s.low+1, 0)), func(i int) int64 { return s.low + int64(i) }, nil
	}
	found, err := s.run(blockScanner(index.Blocks))
	return len(found), func(i int) int64 { return found[i].height }, err
}

// unconfirmedTxs cuts its list short, which its count and total show.
func (l lists) unconfirmedTxs(ctx *rpctypes.Context, limit *int) (*coretypes.ResultUnconfirmedTxs, error) {
	result, err := l.env.UnconfirmedTxs(ctx, limit)
	if err != nil {
		return nil, err
	}
	size := 0
	for i, tx := range result.Txs {
		if size += len(tx); size > maxPageBytes {
			result.Txs, result.Count = result.Txs[:i], i
			break
		}
	}
	return result, nil
}
