// Package rpc serves CometBFT's JSON-RPC within bounds of memory and work.
//
// Most routes are CometBFT's own. Searches, subscriptions, batches and the
// WebSocket are not: there it loads every match, holds every answer, and tests
// every subscriber's query while consensus waits.
package rpc

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"strings"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
	"github.com/cometbft/cometbft/rpc/core"
	rpcserver "github.com/cometbft/cometbft/rpc/jsonrpc/server"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	"github.com/rs/cors"
	"golang.org/x/sync/semaphore"
)

// Index is CometBFT's event index, as its two indexers see it.
type Index struct{ Txs, Blocks cmtdb.DB }

// Server answers for one node.
type Server struct {
	env             *core.Environment
	routes          http.Handler
	searches, reads turns
	bodies          bodies
	unsent          *semaphore.Weighted
	feed            *feed
}

// NewServer follows the events of a node that has started.
func NewServer(env *core.Environment, index Index) (*Server, error) {
	feed, err := newFeed(env.EventBus)
	if err != nil {
		return nil, err
	}
	env.Config.MaxSubscriptionClients = env.EventBus.NumClients() + maxCommitWaits
	lists, routes, mux := lists{env, index}, env.GetRoutes(), http.NewServeMux()
	routes["tx_search"] = rpcserver.NewRPCFunc(lists.txSearch, "query,prove,page,per_page,order_by")
	routes["block_search"] = rpcserver.NewRPCFunc(lists.blockSearch, "query,page,per_page,order_by")
	routes["unconfirmed_txs"] = rpcserver.NewRPCFunc(lists.unconfirmedTxs, "limit")
	rpcserver.RegisterRPCFuncs(mux, routes, env.Logger)
	return &Server{
		env: env, routes: rpcserver.RecoverAndLogHandler(mux, env.Logger), feed: feed, bodies: newBodies(),
		searches: make(turns, searchesAtOnce), reads: make(turns, readsAtOnce), unsent: semaphore.NewWeighted(maxUnsentBytes),
	}, nil
}

// Serve answers until the context ends, and then closes every connection. Web
// pages of the given origins may read the answers.
func (s *Server) Serve(ctx context.Context, listener net.Listener, origins []string) error {
	server := &http.Server{
		Handler: http.HandlerFunc(s.serveHTTP), ReadTimeout: readTimeout, WriteTimeout: writeTimeout,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	if len(origins) > 0 {
		server.Handler = cors.New(cors.Options{AllowedOrigins: origins}).Handler(server.Handler)
	}
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	err := errors.Join(server.Serve(listener), server.Close())
	for range searchesAtOnce { // the index must not close under an iterator
		s.searches <- struct{}{}
	}
	return err
}

func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/websocket" {
		s.serveSocket(w, r)
		return
	}
	body, release, ok := s.bodies.admit(w, r)
	defer release()
	if !ok {
		return
	}
	if r.URL.Path != "/" {
		respond(w, s.run(r, rpctypes.RPCRequest{ID: rpctypes.JSONRPCIntID(-1), Method: strings.TrimPrefix(r.URL.Path, "/")}))
		return
	}
	calls, err := parseCalls(body)
	switch {
	case errors.Is(err, errLongBatch):
		respond(w, refusal(http.StatusOK, rpctypes.RPCInvalidRequestError(nil, err)))
	case err != nil || len(calls) == 0: // CometBFT names the mistake, or lists its routes
		s.routes.ServeHTTP(w, r)
	case len(calls) == 1: // it answers a batch of one without the brackets
		respond(w, s.runCall(r, calls[0]))
	default:
		s.serveBatch(w, r, calls)
	}
}

// call is one JSON-RPC request and its text.
type call struct {
	rpctypes.RPCRequest
	text []byte
}

// parseCall gives empty params to a call that leaves them out, on which CometBFT's routes panic.
func parseCall(text []byte) (c call, err error) {
	c.text = text
	if err = c.UnmarshalJSON(text); err == nil && len(c.Params) == 0 {
		c.Params = json.RawMessage("{}")
		c.text, err = json.Marshal(c.RPCRequest)
	}
	return c, err
}

var errLongBatch = fmt.Errorf("batch request exceeds maximum (%d) allowed number of requests", maxBatchCalls)

// parseCalls reads one request or a batch. It drops those without an id, as CometBFT does.
func parseCalls(body []byte) (calls []call, err error) {
	texts := []json.RawMessage{body}
	if bytes.HasPrefix(bytes.TrimSpace(body), []byte("[")) {
		texts = nil
		if err := json.Unmarshal(body, &texts); err != nil {
			return nil, err
		}
	}
	if len(texts) > maxBatchCalls {
		return nil, errLongBatch
	}
	for _, text := range texts {
		c, err := parseCall(text)
		if err != nil {
			return nil, err
		}
		if c.ID != nil {
			calls = append(calls, c)
		}
	}
	return calls, nil
}

func respond(w http.ResponseWriter, a *answer) {
	maps.Copy(w.Header(), a.header)
	w.WriteHeader(a.status)
	_ = send(w, "", a) // the client may have left
}

func send(w http.ResponseWriter, before string, a *answer) error {
	defer a.release()
	if err := http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil && !errors.Is(err, http.ErrNotSupported) {
		return err
	}
	if _, err := io.WriteString(w, before); err != nil {
		return err
	}
	_, err := w.Write(a.body)
	return err
}

var errBatchSpent = fmt.Errorf("this call was not run: a batch stops after %d MiB of answers or %v; send the rest in another", maxBatchBytes>>20, maxBatchTime)

// serveBatch sends each answer before it makes the next.
func (s *Server) serveBatch(w http.ResponseWriter, r *http.Request, calls []call) {
	w.Header().Set("Content-Type", "application/json")
	start, sent, before := time.Now(), 0, "["
	for _, c := range calls {
		var a *answer
		if sent < maxBatchBytes && time.Since(start) < maxBatchTime && r.Context().Err() == nil {
			a = s.runCall(r, c)
		} else {
			a = refusal(http.StatusOK, rpctypes.RPCServerError(c.ID, errBatchSpent))
		}
		if send(w, before, a) != nil {
			return
		}
		sent, before = sent+len(a.body), ","
	}
	_, _ = io.WriteString(w, "]") // the client may have left
}
