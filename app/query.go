package app

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

const (
	// queryGas bounds a contract's answer to a query.
	queryGas = 250_000_000
	// maxPageBytes cuts a page of large outputs short.
	maxPageBytes = 4 << 20
)

// Query is a question about committed state; package api lists the paths.
type Query struct {
	Path   string
	Data   []byte
	Height int64 // zero for the latest; only api.PathStore takes another
	Prove  bool  // only api.PathStore has proofs
}

// Answer is the reply to a query.
type Answer struct {
	Value  []byte
	Proof  []byte // an encoded ICS-23 commitment proof
	Height int64
}

// Query answers for free, within bounds of gas and concurrency.
func (a *App) Query(ctx context.Context, q Query) (answer Answer, err error) {
	leave, err := a.queries.enter(ctx, q.Path)
	if err != nil {
		return Answer{}, err
	}
	defer leave()
	if q.Path == api.PathStore {
		return a.queryStore(q)
	}
	if q.Height != 0 || q.Prove {
		return Answer{}, fmt.Errorf("%w: only %s has proofs and past heights", api.ErrBadQuery, api.PathStore)
	}
	err = a.onLatest(func(run *blockRun) (err error) {
		answer.Height = run.state.Base().Head.Height
		answer.Value, err = a.route(run, q.Path, q.Data)
		return err
	})
	return answer, err
}

func (a *App) route(run *blockRun, path string, data []byte) ([]byte, error) {
	view := run.state.Base()
	switch path {
	case api.PathParams:
		return json.Marshal(api.Status{
			ChainID: run.chain.ID, Protocol: run.chain.rules.Version, Params: run.chain.Params,
			Height: view.Head.Height, Time: view.Head.Time, AppHash: ledger.ID(view.Head.Hash),
		})
	case api.PathOutputs:
		return serveJSON(data, func(request api.OutputsRequest) (api.OutputsPage, error) { return pageOfOutputs(view, request) })
	case api.PathUnspent:
		return serveJSON(data, func(request api.UnspentRequest) (api.UnspentResponse, error) { return whichUnspent(view, request) })
	case api.PathBitmap:
		return serveJSON(data, func(request api.BitmapRequest) (api.BitmapPage, error) {
			return api.NewBitmapPage(request.After, ledger.UnspentSeqs(view, request.After), view.Head.Height), nil
		})
	case api.PathAssets:
		return serveJSON(data, run.pageOfAssets)
	case api.PathBalances:
		return serveJSON(data, run.pageOfBalances)
	case api.PathSimulate:
		return json.Marshal(a.simulate(run, data))
	case api.PathTrace:
		return serveJSON(data, func(request api.TraceRequest) (api.Result, error) { return a.trace(request) })
	}
	if rest, ok := strings.CutPrefix(path, api.PathContract); ok {
		contract, method, _ := strings.Cut(rest, "/")
		return run.chain.host.Query(run.readEnv(queryGas), contract, method, data)
	}
	return nil, fmt.Errorf("%w: %.80q; see docs/rpc.md", api.ErrUnknownQuery, path)
}

func serveJSON[Request, Response any](data []byte, serve func(Request) (Response, error)) ([]byte, error) {
	var request Request
	if len(data) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&request); err != nil {
			return nil, fmt.Errorf("%w: %w", api.ErrBadQuery, err)
		}
	}
	response, err := serve(request)
	if err != nil {
		return nil, err
	}
	return json.Marshal(response)
}

func (a *App) queryStore(q Query) (answer Answer, err error) {
	if _, err := a.Protocol(); err != nil {
		return Answer{}, err
	}
	if len(q.Data) == 0 {
		return Answer{}, fmt.Errorf("%w: the key is empty", api.ErrBadQuery)
	}
	var view *store.View
	if q.Height == 0 {
		view, err = a.store.View()
	} else {
		view, err = a.store.ViewAt(q.Height)
	}
	if err != nil {
		return Answer{}, err
	}
	defer view.Close()
	answer = Answer{Value: view.Get(string(q.Data)), Height: view.Head.Height}
	if q.Prove {
		if answer.Proof, err = view.Prove(string(q.Data)); err != nil {
			return Answer{}, err
		}
	}
	return answer, view.Err()
}

func pageOfOutputs(view *store.View, request api.OutputsRequest) (api.OutputsPage, error) {
	page := api.OutputsPage{Outputs: []ledger.Output{}, Next: request.After, Height: view.Head.Height}
	if request.Limit < 0 || request.Limit > api.MaxOutputsPerPage {
		return page, fmt.Errorf("%w: a page holds at most %d outputs", api.ErrBadQuery, api.MaxOutputsPerPage)
	}
	if request.Limit == 0 {
		request.Limit = api.MaxOutputsPerPage
	}
	size := 0
	err := ledger.ScanOutputs(view, request.After, func(output ledger.Output) bool {
		if page.More = len(page.Outputs) == request.Limit || size > maxPageBytes; !page.More {
			page.Outputs, page.Next = append(page.Outputs, output), output.Seq
			size += len(output.Data) + len(output.Note)
		}
		return !page.More
	})
	return page, err
}

func whichUnspent(view *store.View, request api.UnspentRequest) (api.UnspentResponse, error) {
	if len(request.IDs) > api.MaxUnspentIDs {
		return api.UnspentResponse{}, fmt.Errorf("%w: %d ids, and the limit is %d", api.ErrBadQuery, len(request.IDs), api.MaxUnspentIDs)
	}
	response := api.UnspentResponse{Unspent: make([]bool, len(request.IDs)), Height: view.Head.Height}
	for i, id := range request.IDs {
		response.Unspent[i] = ledger.IsUnspent(view, id)
	}
	return response, nil
}
