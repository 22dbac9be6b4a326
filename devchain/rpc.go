package devchain

import (
	"context"
	"encoding/base64"
	"errors"
	"net/http"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/libs/bytes"
	"github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/p2p"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/internal/node/rpc"
)

const moniker = "devchain"

// ServeHTTP answers the JSON-RPC routes of a node for queries, transactions and
// blocks. There is no WebSocket, and no header is signed.
func (c *Chain) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.routes.ServeHTTP(w, r)
}

// routes has a method for each route. None is cacheable, as a revert changes the past.
type routes struct{ *Chain }

func (c *Chain) newRoutes() http.Handler {
	r, route, mux := routes{c}, rpcserver.NewRPCFunc, http.NewServeMux()
	rpcserver.RegisterRPCFuncs(mux, map[string]*rpcserver.RPCFunc{
		"health":              route(r.health, ""),
		"status":              route(r.status, ""),
		"genesis_chunked":     route(r.genesis, "chunk"),
		"validators":          route(r.signers, "height,page,per_page"),
		"abci_info":           route(r.info, ""),
		"abci_query":          route(r.query, "path,data,height,prove"),
		"check_tx":            route(r.check, "tx"),
		"broadcast_tx_async":  route(r.broadcast, "tx"),
		"broadcast_tx_sync":   route(r.broadcast, "tx"),
		"broadcast_tx_commit": route(r.broadcastCommit, "tx"),
		"unconfirmed_txs":     route(r.unconfirmed, "limit"),
		"tx":                  route(r.tx, "hash,prove"),
		"tx_search":           route(r.txSearch, "query,prove,page,per_page,order_by"),
		"block":               route(r.block, "height"),
		"block_results":       route(r.blockResults, "height"),
		"blockchain":          route(r.headers, "minHeight,maxHeight"),
		"header":              route(r.header, "height"),
		"header_by_hash":      route(r.headerByHash, "hash"),
		"commit":              route(r.commit, "height"),
	}, log.NewNopLogger())
	return rpc.Screen(rpcserver.RecoverAndLogHandler(mux, log.NewNopLogger()))
}

func (routes) health(*rpctypes.Context) (*coretypes.ResultHealth, error) {
	return new(coretypes.ResultHealth), nil
}

func (r routes) status(*rpctypes.Context) (*coretypes.ResultStatus, error) {
	blocks := r.history()
	first, last := blocks[0], blocks[len(blocks)-1]
	return &coretypes.ResultStatus{
		NodeInfo: p2p.DefaultNodeInfo{Network: r.chainID, Moniker: moniker},
		SyncInfo: coretypes.SyncInfo{
			LatestBlockHash: last.id.Hash, LatestAppHash: last.AppHash, LatestBlockHeight: last.Height, LatestBlockTime: last.Time,
			EarliestBlockHash: first.id.Hash, EarliestAppHash: first.AppHash, EarliestBlockHeight: first.Height, EarliestBlockTime: first.Time,
		},
		ValidatorInfo: coretypes.ValidatorInfo{Address: r.validator.Address(), PubKey: r.validator, VotingPower: 1},
	}, nil
}

func (routes) signers(_ *rpctypes.Context, _ *int64, _, _ *int) (*coretypes.ResultValidators, error) {
	return nil, errors.New("a dev chain has no validators, so nothing on it can be verified")
}

func (r routes) info(ctx *rpctypes.Context) (*coretypes.ResultABCIInfo, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	info, err := r.adapter.Info(ctx.Context(), nil)
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultABCIInfo{Response: *info}, nil
}

func (r routes) query(ctx *rpctypes.Context, path string, data bytes.HexBytes, height int64, prove bool) (*coretypes.ResultABCIQuery, error) {
	answer, err := r.ask(ctx.Context(), &abcitypes.RequestQuery{Path: path, Data: data, Height: height, Prove: prove})
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultABCIQuery{Response: *answer}, nil
}

func (c *Chain) ask(ctx context.Context, question *abcitypes.RequestQuery) (*abcitypes.ResponseQuery, error) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	if c.closed {
		return nil, errClosed
	}
	return c.adapter.Query(ctx, question)
}

func (r routes) check(ctx *rpctypes.Context, tx types.Tx) (*coretypes.ResultCheckTx, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	verdict, err := r.adapter.CheckTx(ctx.Context(), &abcitypes.RequestCheckTx{Tx: tx})
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultCheckTx{ResponseCheckTx: *verdict}, nil
}

func (r routes) broadcast(ctx *rpctypes.Context, tx types.Tx) (*coretypes.ResultBroadcastTx, error) {
	verdict, _, err := r.submit(ctx.Context(), tx)
	if err != nil {
		return nil, err
	}
	return &coretypes.ResultBroadcastTx{Code: verdict.Code, Log: verdict.Log, Hash: tx.Hash()}, nil
}

func (r routes) broadcastCommit(ctx *rpctypes.Context, tx types.Tx) (*coretypes.ResultBroadcastTxCommit, error) {
	verdict, b, err := r.submit(ctx.Context(), tx)
	if err != nil {
		return nil, err
	}
	result := &coretypes.ResultBroadcastTxCommit{CheckTx: *verdict, Hash: tx.Hash()}
	if b != nil {
		result.TxResult, result.Height = *b.results[0], b.Height
	}
	return result, nil
}

func (routes) unconfirmed(*rpctypes.Context, *int) (*coretypes.ResultUnconfirmedTxs, error) {
	return &coretypes.ResultUnconfirmedTxs{Txs: []types.Tx{}}, nil
}

func (r routes) genesis(_ *rpctypes.Context, chunk uint) (*coretypes.ResultGenesisChunk, error) {
	if chunk != 0 {
		return nil, errors.New("the genesis has one chunk")
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	return &coretypes.ResultGenesisChunk{TotalChunks: 1, Data: base64.StdEncoding.EncodeToString(r.document)}, nil
}
