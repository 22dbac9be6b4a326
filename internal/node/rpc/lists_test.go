package rpc

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	cmtdb "github.com/cometbft/cometbft-db"
	abciclient "github.com/cometbft/cometbft/abci/client"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtconfig "github.com/cometbft/cometbft/config"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/proxy"
	"github.com/cometbft/cometbft/rpc/core"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	blockindex "github.com/cometbft/cometbft/state/indexer/block/kv"
	txkv "github.com/cometbft/cometbft/state/txindex/kv"
	"github.com/cometbft/cometbft/store"
	"github.com/cometbft/cometbft/types"
)

func TestPagesAndProofsAreCometBFTs(t *testing.T) {
	blocks := store.NewBlockStore(cmtdb.NewMemDB())
	var txs []*abcitypes.TxResult
	for height := int64(1); height <= 12; height++ {
		var raw types.Txs
		for index := range 3 {
			tx := newTx(height, index, newEvent("call", "vault", fmt.Sprint("v", height%2)))
			txs, raw = append(txs, tx), append(raw, tx.Tx)
		}
		block := types.MakeBlock(height, raw, &types.Commit{}, nil)
		block.ProposerAddress = make([]byte, 20)
		blocks.SaveBlock(block, must(block.MakePartSet(types.BlockPartSizeBytes)), &types.Commit{Height: height})
	}
	index := indexed(t, txs)
	env := &core.Environment{BlockStore: blocks, TxIndexer: txkv.NewTxIndex(index.Txs), BlockIndexer: blockindex.New(index.Blocks)}
	ours, ctx, page, perPage := lists{env, index}, &rpctypes.Context{}, new(2), new(4)
	for _, query := range []string{"call.vault='v1'", "call.vault EXISTS AND tx.height>3", "tx.height>=2 AND tx.height<11"} {
		for _, order := range []string{"", "asc", "desc"} {
			found := must(ours.txSearch(ctx, query, true, page, perPage, order))
			got, want := must(cmtjson.Marshal(found)), must(cmtjson.Marshal(must(env.TxSearch(ctx, query, true, page, perPage, order))))
			if !bytes.Equal(got, want) || found.Txs[0].Proof.Validate(blocks.LoadBlockMeta(found.Txs[0].Height).Header.DataHash) != nil {
				t.Errorf("%s %s: got %s, want %s", query, order, got, want)
			}
			query := strings.ReplaceAll(query, "tx.", "block.")
			got = must(cmtjson.Marshal(must(ours.blockSearch(ctx, query, page, perPage, order))))
			if want = must(cmtjson.Marshal(must(env.BlockSearch(ctx, query, page, perPage, order)))); !bytes.Equal(got, want) {
				t.Errorf("%s %s: got %s, want %s", query, order, got, want)
			}
		}
	}
}

func TestAFullMempoolIsListedInPart(t *testing.T) {
	accepting := proxy.NewAppConnMempool(abciclient.NewLocalClient(nil, abcitypes.NewBaseApplication()), proxy.NopMetrics())
	pool := mempool.NewCListMempool(cmtconfig.DefaultMempoolConfig(), accepting, 0)
	for i := range byte(20) {
		if err := pool.CheckTx(bytes.Repeat([]byte{i}, 1<<20), nil, mempool.TxInfo{}); err != nil {
			t.Fatal(err)
		}
	}
	if got := must(lists{env: &core.Environment{Mempool: pool}}.unconfirmedTxs(nil, nil)); len(got.Txs) != 8 || got.Count != 8 || got.Total != 20 {
		t.Errorf("it lists %d, and says %d of %d", len(got.Txs), got.Count, got.Total)
	}
}
