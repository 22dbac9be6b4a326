package rpc

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"

	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"

	"github.com/quintet-chain/quintet/app/api"
)

// answer is what a route wrote. Whoever sends it then calls release.
type answer struct {
	status  int
	header  http.Header
	body    []byte
	release func()
}

func newAnswer(status int) *answer {
	return &answer{status: status, header: http.Header{}, release: func() {}}
}

func (a *answer) Header() http.Header    { return a.header }
func (a *answer) WriteHeader(status int) { a.status = status }

func (a *answer) Write(text []byte) (int, error) {
	a.body = append(a.body, text...)
	return len(text), nil
}

func refusal(status int, response rpctypes.RPCResponse) *answer {
	a := newAnswer(status)
	a.header.Set("Content-Type", "application/json")
	a.body = encode(response)
	return a
}

func encode(response rpctypes.RPCResponse) []byte {
	text, _ := json.Marshal(response) // its fields are text, numbers and valid JSON
	return text
}

// turns bounds how many do a thing at once.
type turns chan struct{}

func (t turns) enter(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, maxTurnWait)
	defer cancel()
	select {
	case t <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (t turns) leave() { <-t }

// cost tells whether a route can answer a few bytes with megabytes, and where it
// then queues. All such routes only read, so their answers are safe to drop.
func (s *Server) cost(method string) (bulky bool, queue turns) {
	switch method {
	case "tx_search", "block_search":
		return true, s.searches
	case "block", "block_by_hash", "block_results", "tx", "unconfirmed_txs", "validators", "genesis", "genesis_chunked", "dump_consensus_state":
		return true, s.reads
	case "abci_query": // the application has its own queues
		return true, nil
	}
	return false, nil
}

// run passes a request to its route.
func (s *Server) run(r *http.Request, request rpctypes.RPCRequest) *answer {
	busy := func(cause string) *answer {
		return refusal(http.StatusServiceUnavailable, rpctypes.RPCServerError(request.ID, fmt.Errorf("%w: %s", api.ErrBusy, cause)))
	}
	bulky, queue := s.cost(request.Method)
	if queue != nil {
		if !queue.enter(r.Context()) {
			return busy(fmt.Sprintf("it runs %d calls like %s at once", cap(queue), request.Method))
		}
		defer queue.leave()
	}
	a := newAnswer(http.StatusOK)
	s.route(request).ServeHTTP(a, r)
	if size := int64(min(len(a.body), maxUnsentBytes)); bulky && size > largeAnswer {
		if !s.unsent.TryAcquire(size) {
			return busy(fmt.Sprintf("clients have yet to read %d MiB of answers", maxUnsentBytes>>20))
		}
		a.release = func() { s.unsent.Release(size) }
	}
	return a
}

// runCall runs one of the calls that came by a request, or by its WebSocket.
func (s *Server) runCall(r *http.Request, c call) *answer {
	alone := r.WithContext(r.Context())
	alone.URL, alone.Body = &url.URL{Path: "/"}, io.NopCloser(bytes.NewReader(c.text))
	a := s.run(alone, c.RPCRequest)
	if a.status == http.StatusServiceUnavailable {
		a.status = http.StatusOK // JSON-RPC clients look for the error in the body
	}
	return a
}
