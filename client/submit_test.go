package client_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/wallet"
)

// spoilFirstReply returns a client whose first broadcast reaches the node, and
// is then answered by reply, which may repeat the request through deliver.
func spoilFirstReply(t *testing.T, rpc string, reply func(w http.ResponseWriter, deliver func(http.ResponseWriter))) *client.Client {
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(rpc)))
	var spoiled atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := must(io.ReadAll(r.Body))
		deliver := func(w http.ResponseWriter) {
			r.Body = io.NopCloser(bytes.NewReader(body))
			proxy.ServeHTTP(w, r)
		}
		if bytes.Contains(body, []byte("broadcast_tx")) && spoiled.CompareAndSwap(false, true) {
			deliver(httptest.NewRecorder())
			reply(w, deliver)
		} else {
			deliver(w)
		}
	}))
	t.Cleanup(server.Close)
	return must(client.New(server.URL))
}

func TestALostReplyNeverInvitesPayingTwice(t *testing.T) {
	t.Parallel()
	net, node, alice := startChain(t, 1)
	bob := wallet.New(wallet.NewKey(), node)
	request := wallet.Request{Payments: []wallet.Payment{{To: bob.Key().Address(), Amount: 1}}}
	paid := func() int64 { return must(bob.Balances(t.Context()))[wallet.Coin].Int64() }
	var sent atomic.Pointer[client.Hash]
	ctx := client.OnSent(t.Context(), func(hash client.Hash) { sent.Store(&hash) })

	hangUp := func(http.ResponseWriter, func(http.ResponseWriter)) { panic(http.ErrAbortHandler) }
	for name, reply := range map[string]func(http.ResponseWriter, func(http.ResponseWriter)){
		"a hang-up": hangUp,
		"a gateway's page": func(w http.ResponseWriter, _ func(http.ResponseWriter)) {
			http.Error(w, "<html>", http.StatusBadGateway)
		},
		"the node's timeout": func(w http.ResponseWriter, _ func(http.ResponseWriter)) {
			_, _ = io.WriteString(w, `{"jsonrpc":"2.0","id":0,"error":{"code":-32603,"message":"Internal error","data":"broadcast confirmation not received"}}`)
		},
		"a gateway's late retry": func(w http.ResponseWriter, deliver func(http.ResponseWriter)) {
			for _, err := range node.Blocks(ctx, must(node.Status(ctx)).Height+2) {
				if err == nil {
					deliver(w)
				}
				return
			}
		},
	} {
		before := paid()
		receipt, err := wallet.New(alice.Key(), spoilFirstReply(t, net.RPC[0], reply)).Send(ctx, request)
		if err != nil || *sent.Load() != receipt.Hash || paid() != before+1 {
			t.Errorf("after %s: %v, and %d was paid", name, err, paid()-before)
		}
	}

	hash, err := spoilFirstReply(t, net.RPC[0], hangUp).Submit(ctx, must(alice.Build(ctx, request)))
	if !errors.Is(err, client.ErrUnconfirmed) || *sent.Load() != hash {
		t.Errorf("Submit gave %v", err)
	}
	must(node.Wait(ctx, hash))

	interrupted, interrupt := context.WithCancel(ctx)
	defer interrupt()
	slow := spoilFirstReply(t, net.RPC[0], func(http.ResponseWriter, func(http.ResponseWriter)) { interrupt() })
	if err := failure(wallet.New(alice.Key(), slow).Send(interrupted, request)); !errors.Is(err, client.ErrUnconfirmed) {
		t.Errorf("an interrupted broadcast gave %v", err)
	}

	sent.Store(nil)
	closed := httptest.NewServer(nil)
	closed.Close()
	for name, c := range map[string]*client.Client{"a failed dial": must(client.New(closed.URL)), "a refusal": node} {
		if err := failure(c.SubmitAndWait(ctx, []byte("garbage"))); err == nil || errors.Is(err, client.ErrUnconfirmed) || sent.Load() != nil {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

func TestSubmitWaitsForANodeThatTurnedItAwayUnread(t *testing.T) {
	t.Parallel()
	for _, cause := range []string{api.ErrBusy.Error() + ": it holds 64 MiB of large requests", "mempool is full"} {
		var requests atomic.Int32
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if requests.Add(1) > 1 {
				_, _ = io.WriteString(w, `{"jsonrpc":"2.0","id":0,"result":{"code":0}}`)
				return
			}
			w.WriteHeader(http.StatusServiceUnavailable)
			_, _ = io.WriteString(w, `{"jsonrpc":"2.0","error":{"code":-32000,"message":"Server error","data":"`+cause+`"}}`)
		}))
		t.Cleanup(server.Close)
		if _, err := must(client.New(server.URL)).Submit(t.Context(), []byte("tx")); err != nil || requests.Load() != 2 {
			t.Errorf("%s: got %v after %d requests", cause, err, requests.Load())
		}
	}
}

func TestLocalCodesAreNoResultCodes(t *testing.T) {
	code := fault.Find(client.ErrUnconfirmed).Code
	if errors.Is(&client.Error{Code: code}, client.ErrUnconfirmed) {
		t.Errorf("a node that answers %d passes for the client", code)
	}
	if got := fault.Of(wallet.ErrAddress); got != fault.Internal {
		t.Errorf("a contract that returns the wallet's error gets the result %d", got.Code)
	}
}
