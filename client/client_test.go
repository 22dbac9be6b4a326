package client_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

func startChain(t *testing.T, validators int) (testnettest.Network, *client.Client, *wallet.Wallet) {
	t.Helper()
	net := testnettest.Start(t, validators)
	node := must(client.New(net.RPC[0]))
	return net, node, must(must(wallet.OpenKeyring(net.Home)).Wallet("alice", "", node))
}

func TestLifeOfATransaction(t *testing.T) {
	t.Parallel()
	net, node, alice := startChain(t, 1)
	ctx := t.Context()
	status := must(node.Status(ctx))
	tx := must(alice.Build(ctx, wallet.Request{}))
	simulated := must(node.Simulate(ctx, tx))
	if err := failure(node.Tx(ctx, client.HashOf(tx))); status.ChainID != net.ChainID || !errors.Is(err, client.ErrTxNotFound) {
		t.Fatalf("before submitting, on %s: %v", status.ChainID, err)
	}
	receipt := must(node.SubmitAndWait(ctx, tx))
	if !receipt.Applied || receipt.GasUsed != simulated.GasUsed || receipt.TxID != simulated.TxID || receipt.Height <= status.Height {
		t.Errorf("simulated %+v, committed %+v", simulated.Receipt, receipt.Receipt)
	}
	for _, id := range [][32]byte{receipt.Hash, receipt.TxID} {
		traced := must(node.Trace(ctx, id))
		var sum uint64
		for _, line := range traced.Gas {
			sum += line.Gas
		}
		if traced.Hash != receipt.Hash || sum != receipt.GasUsed {
			t.Errorf("traced %s to %d gas, want %s and %d", traced.Hash, sum, receipt.Hash, receipt.GasUsed)
		}
	}

	next := int64(1)
	for block, err := range node.Blocks(ctx, next) { // the last of them is still to come
		if err != nil || block.Height != next || (len(block.Receipts) == 1) != (next == receipt.Height) {
			t.Fatalf("at height %d: %+v, %v", next, block, err)
		}
		if next++; next > receipt.Height+2 {
			break
		}
	}
	for event, err := range node.Events(ctx, 1, "quintet") {
		if err != nil || event.Tx.Hash != receipt.Hash || !slices.Contains(event.Attributes, contracts.Attribute{Key: "txid", Value: receipt.TxID.String()}) {
			t.Errorf("event %+v, %v", event, err)
		}
		break
	}
	ended, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
	defer cancel()
	for name, c := range map[string]struct{ got, want error }{
		"replay":      {failure(node.Submit(ctx, tx)), client.ErrCommitted},
		"oversized":   {failure(node.Submit(ctx, make([]byte, status.Params.MaxTxBytes+1))), api.ErrTxTooLarge},
		"huge":        {failure(node.Submit(ctx, make([]byte, 8<<20))), api.ErrTxTooLarge},
		"garbage":     {failure(node.Submit(ctx, []byte("garbage"))), fault.Of(failure(zkvm.ParseTx([]byte("garbage"))))},
		"no contract": {failure(node.Query(ctx, "none", "get", nil)), contracts.ErrUnknownContract},
		"never sent":  {failure(node.Wait(ended, client.Hash{1})), client.ErrUnconfirmed},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
	for _, err := range node.Blocks(ended, 0) {
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("an ended subscription gave %v", err)
		}
	}
}

func TestPaymentReachesEveryValidator(t *testing.T) {
	t.Parallel()
	net, _, alice := startChain(t, 4)
	bob := wallet.NewKey()
	receipt := must(alice.Send(t.Context(), wallet.Request{Payments: []wallet.Payment{{To: bob.Address(), Amount: 250}}}))
	genesis := must(os.ReadFile(testnet.GenesisFile(net.Home)))
	for _, rpc := range net.RPC {
		node := must(client.New(rpc, client.WithTrust(client.Trust{Genesis: genesis})))
		must(node.Wait(t.Context(), receipt.Hash))
		if got := must(wallet.New(bob, node).Balances(t.Context()))[wallet.Coin]; got.Int64() != 250 {
			t.Errorf("%s proves a balance of %d", rpc, got)
		}
	}
}

func TestLostTransactionIsSentAgain(t *testing.T) {
	t.Parallel()
	net, _, alice := startChain(t, 1)
	tx := must(alice.Build(t.Context(), wallet.Request{}))
	var lost atomic.Bool
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(net.RPC[0])))
	forgetful := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if lost.CompareAndSwap(false, true) {
			_, _ = io.WriteString(w, `{"jsonrpc": "2.0", "id": 0, "result": {"code": 0}}`)
		} else {
			proxy.ServeHTTP(w, r)
		}
	}))
	defer forgetful.Close()
	if receipt, err := must(client.New(forgetful.URL)).SubmitAndWait(t.Context(), tx); err != nil || !receipt.Applied {
		t.Error(err)
	}
}

func TestAQueryWaitsForABusyServer(t *testing.T) {
	var asked atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if asked.CompareAndSwap(false, true) {
			_, _ = io.WriteString(w, `{"jsonrpc": "2.0", "id": 0, "error": {"code": -32000, "data": "`+api.ErrBusy.Error()+`: a cause"}}`)
		} else {
			_, _ = io.WriteString(w, `{"jsonrpc": "2.0", "id": 0, "result": {"response": {"value": "b2s=", "height": "1"}}}`)
		}
	}))
	defer server.Close()
	if answer, err := must(client.New(server.URL)).Query(t.Context(), "vault", "vaults", nil); string(answer) != "ok" {
		t.Errorf("got %q and %v", answer, err)
	}
}

type countingTransport struct{ requests atomic.Int32 }

func (c *countingTransport) RoundTrip(*http.Request) (*http.Response, error) {
	c.requests.Add(1)
	return nil, io.ErrClosedPipe
}

func TestAVerifyingClientKeepsTheTransport(t *testing.T) {
	var transport countingTransport
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	plain := must(client.New(server.URL, client.WithTransport(&transport)))
	verifying := must(plain.Verifying(client.Trust{Height: 1, Hash: client.Hash{1}}))
	if _, err := verifying.NewestCommittee(t.Context()); err == nil || transport.requests.Load() == 0 {
		t.Errorf("got %v, after %d requests through the transport", err, transport.requests.Load())
	}
}

func TestServersThatAreNoNode(t *testing.T) {
	for _, text := range []string{"", "ftp://127.0.0.1", "http://", "http://127.0.0.1:port"} {
		if _, err := client.New(text); err == nil {
			t.Errorf("%q passed as a URL", text)
		}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") }))
	node := must(client.New(strings.TrimPrefix(server.URL, "http://")))
	if err := failure(node.Status(t.Context())); !errors.Is(err, client.ErrBadAnswer) {
		t.Errorf("a web page: %v", err)
	}
	server.Close()
	if err := failure(node.Status(t.Context())); !errors.Is(err, client.ErrUnreachable) || !strings.Contains(err.Error(), server.URL) {
		t.Errorf("a closed port: %v", err)
	}
}

func FuzzProof(f *testing.F) {
	f.Add([]byte{}, []byte("value"))
	f.Add([]byte{0x0a, 0x03, 0x0a, 0x01, 'k'}, []byte("value"))
	f.Add([]byte{0x12, 0x02, 0x12, 0x00}, []byte{})
	f.Fuzz(func(t *testing.T, encoded, value []byte) {
		proof := client.Proof{Key: []byte("k"), Value: value, ICS23: encoded}
		if err := proof.Verify(make([]byte, 32)); !errors.Is(err, client.ErrUnverified) {
			t.Errorf("a proof for a hash of zeros: %v", err)
		}
	})
}
