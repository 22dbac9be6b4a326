package rpc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/rpc/core"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	txkv "github.com/cometbft/cometbft/state/txindex/kv"
	"github.com/cometbft/cometbft/types"
	"github.com/gorilla/websocket"
)

// served is a server over CometBFT's event bus and an index of one transaction.
type served struct {
	*testing.T
	*Server
	bus     *types.EventBus
	address string
	getTx   string // a call whose answer is large
}

func serve(t *testing.T) served {
	tx := &abcitypes.TxResult{Height: 1, Tx: make([]byte, 2*largeAnswer)}
	index, bus := indexed(t, []*abcitypes.TxResult{tx}), types.NewEventBus()
	if err := bus.Start(); err != nil {
		t.Fatal(err)
	}
	server := must(NewServer(&core.Environment{EventBus: bus, TxIndexer: txkv.NewTxIndex(index.Txs), Logger: cmtlog.NewNopLogger()}, index))
	listener, ended := must(net.Listen("tcp", "127.0.0.1:0")), make(chan error)
	go func() { ended <- server.Serve(t.Context(), listener, nil) }()
	t.Cleanup(func() {
		if err := <-ended; !errors.Is(err, net.ErrClosed) {
			t.Errorf("serving ended with %v", err)
		}
		_ = bus.Stop()
	})
	getTx := fmt.Sprintf(`{"id":1,"method":"tx","params":{"hash":%s}}`, must(json.Marshal(types.Tx(tx.Tx).Hash())))
	return served{t, server, bus, listener.Addr().String(), getTx}
}

func (s served) post(path, body string) string {
	response, err := http.Post("http://"+s.address+path, "application/x-www-form-urlencoded", strings.NewReader(body))
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	return fmt.Sprint(response.StatusCode, " ", string(must(io.ReadAll(response.Body))))
}

func TestRequestsAndBatches(t *testing.T) {
	s := serve(t)
	const health, healthy = `{"id":1,"method":"health"}`, `{"jsonrpc":"2.0","id":1,"result":{}}`
	for name, c := range map[string]struct{ path, body, want string }{
		"one call":        {"/", health, "200 " + healthy},
		"a batch of one":  {"/", "[" + health + "]", "200 " + healthy},
		"a batch":         {"/", "[" + health + `,{"method":"health"},{"id":"b","method":"nope"}]`, "200 [" + healthy + `,{"jsonrpc":"2.0","id":"b","error":{"code":-32601,"message":"Method not found"}}]`},
		"no params":       {"/", `{"id":1,"method":"tx"}`, "hash cannot be empty"},
		"by URL":          {"/health", "", `200 {"jsonrpc":"2.0","id":-1,"result":{}}`},
		"by form":         {"/tx", "hash=0x00", "tx (00) not found"},
		"no route":        {"/nope", health, "404"},
		"no body":         {"/", "", "Available endpoints"},
		"malformed":       {"/", "[" + health + ",7]", "Parse error"},
		"a long batch":    {"/", "[" + strings.Repeat(health+",", maxBatchCalls) + health + "]", "maximum (100)"},
		"the largest":     {"/", health + strings.Repeat(" ", maxRequestBytes-len(health)), "200 " + healthy},
		"too large":       {"/", strings.Repeat(" ", maxRequestBytes+1), "the limit is 4259840 bytes"},
		"too many values": {"/", "[" + strings.Repeat("{},", 1_000_000) + "{}]", "too many values"},
		"and in a form":   {"/broadcast_evidence", "evidence=" + strings.Repeat("%2c", maxRequestCommas+1), "too many values"},
	} {
		if got := s.post(c.path, c.body); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %.200s, want %s", name, got, c.want)
		}
	}
}

func TestLargeRequestsShareTheirRoom(t *testing.T) {
	s := serve(t)
	const health = `{"id":1,"method":"health"}`
	padded := func(size int) string { return health + strings.Repeat(" ", size-len(health)) }
	s.bodies.room.TryAcquire(maxHeldBytes - 2*smallRequest)
	for _, c := range []struct {
		size int
		want string
	}{{maxRequestBytes, "64 MiB of large requests"}, {2 * smallRequest, "200 "}, {3 * smallRequest, "503 "}, {2 * smallRequest, "200 "}} {
		if got := s.post("/", padded(c.size)); !strings.Contains(got, c.want) {
			t.Errorf("%d bytes: got %.200s, want %s", c.size, got, c.want)
		}
	}
	if err := s.bodies.room.Acquire(t.Context(), 2*smallRequest); err != nil {
		t.Fatal(err)
	}
	if got := s.post("/", padded(smallRequest-1)); !strings.HasPrefix(got, "200 ") {
		t.Errorf("a small request, with no room left: %.200s", got)
	}
}

func TestLargeAnswersWaitForTurnsAndForRoom(t *testing.T) {
	s := serve(t)
	for range readsAtOnce {
		s.reads <- struct{}{}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	waiting := must(http.NewRequestWithContext(ctx, http.MethodPost, "/", nil))
	if a := s.runCall(waiting, must(parseCalls([]byte(s.getTx)))[0]); !strings.Contains(string(a.body), "4 calls like tx at once") {
		t.Errorf("without a turn: %.200s", a.body)
	}
	s.reads.leave()

	s.unsent.TryAcquire(maxUnsentBytes - largeAnswer)
	if got := s.post("/", "["+s.getTx+`,{"id":2,"method":"health"}]`); !strings.Contains(got, "yet to read 256 MiB") || !strings.Contains(got, `"id":2,"result"`) {
		t.Errorf("without room: %.300s", got)
	}
	s.unsent.Release(2 * largeAnswer) // room for one, which each must give back
	if got := s.post("/", "["+s.getTx+","+s.getTx+"]"); strings.Count(got, `"result"`) != 2 {
		t.Errorf("with room: %.300s", got)
	}
}

type subscriber struct {
	*testing.T
	conn *websocket.Conn
}

func (s served) dial() subscriber {
	conn, response, err := websocket.DefaultDialer.Dial("ws://"+s.address+"/websocket", nil)
	if err != nil {
		s.Fatal(err)
	}
	_ = response.Body.Close()
	s.Cleanup(func() { _ = conn.Close() })
	return subscriber{s.T, conn}
}

func (c subscriber) next() (response rpctypes.RPCResponse) {
	c.Helper()
	_ = c.conn.SetReadDeadline(time.Now().Add(time.Minute))
	if err := c.conn.ReadJSON(&response); err != nil {
		c.Fatal(err)
	}
	return response
}

// ask expects an error that holds want, or none for "".
func (c subscriber) ask(id int, method, query, want string) {
	c.Helper()
	if err := c.conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil, `{"id":%d,"method":%q,"params":{"query":%q}}`, id, method, query)); err != nil {
		c.Fatal(err)
	}
	got := c.next()
	if got.ID != rpctypes.JSONRPCIntID(id) || (got.Error == nil) != (want == "") || want != "" && !strings.Contains(got.Error.Error(), want) {
		c.Fatalf("%s %s: got %.200v, want %q", method, query, got, want)
	}
}

func (c subscriber) event(id int) (e coretypes.ResultEvent) {
	c.Helper()
	got := c.next()
	if got.ID != rpctypes.JSONRPCIntID(id) || got.Error != nil || cmtjson.Unmarshal(got.Result, &e) != nil {
		c.Fatalf("got %.200v, want an event for %d", got, id)
	}
	return e
}

// commit publishes what consensus does for a block. Transaction i calls vault i.
func (s served) commit(txs int, tx []byte) {
	block := &types.Block{}
	for range txs {
		block.Txs = append(block.Txs, tx)
	}
	_ = s.bus.PublishEventNewBlock(types.EventDataNewBlock{Block: block})
	for i := range txs {
		result := newTx(1, i, newEvent("vault_call", "vault", fmt.Sprint("v", i)))
		result.Tx = tx
		_ = s.bus.PublishEventTx(types.EventDataTx{TxResult: *result})
	}
}

func TestAFullBlockCancelsNoSubscription(t *testing.T) {
	const txs = 4096
	s := serve(t)
	c := s.dial()
	c.ask(1, "subscribe", "tm.event='NewBlock'", "")
	c.ask(2, "subscribe", "tm.event='Tx'", "")
	s.commit(txs, make([]byte, 1024)) // it ends although nobody reads
	if e := c.event(1); e.Query != "tm.event='NewBlock'" || len(e.Data.(types.EventDataNewBlock).Block.Txs) != txs {
		t.Fatalf("the block came for %s", e.Query)
	}
	for i := range txs {
		if e := c.event(2); e.Data.(types.EventDataTx).Index != uint32(i) || e.Events["vault_call.vault"][0] != fmt.Sprint("v", i) {
			t.Fatalf("event %d is %v", i, e.Events)
		}
	}
}

func TestAWebSocketTakesManySubscriptions(t *testing.T) {
	s := serve(t)
	c, vault := s.dial(), func(i int) string { return fmt.Sprintf("vault_call.vault='v%d'", i) }
	for i := range maxSubscriptions {
		c.ask(i, "subscribe", vault(i), "")
	}
	c.ask(1000, "subscribe", vault(1000), "max_subscriptions_per_client 256")
	c.ask(1001, "subscribe", "vault_call.vault = 'v1'", "already subscribed")
	c.ask(1002, "subscribe", "vault_call.vault ==", "failed to parse")
	c.ask(1003, "unsubscribe", vault(0), "")
	c.ask(1004, "unsubscribe", vault(0), "not found")
	s.commit(maxSubscriptions, []byte("tx"))
	for i := 1; i < maxSubscriptions; i++ {
		c.event(i)
	}
	for range maxSubscribers - 1 {
		s.dial().ask(1, "subscribe", vault(1000), "")
	}
	late := s.dial()
	late.ask(1, "subscribe", vault(0), "max_subscription_clients 100")
	c.ask(1005, "unsubscribe_all", "", "")
	late.ask(2, "subscribe", vault(0), "")
	s.commit(2, []byte("tx"))
	late.event(2)
	c.ask(1006, "health", "", "") // and no event came before its answer
}

func TestASlowSubscriberIsToldAndHoldsUpNobody(t *testing.T) {
	s := serve(t)
	slow, other, tx := s.dial(), s.dial(), make([]byte, 2<<20)
	slow.ask(1, "subscribe", "tm.event='NewBlock'", "")
	other.ask(1, "subscribe", "tm.event='NewBlockHeader'", "")
	for range 2 * backlogBytes / len(tx) {
		_ = s.bus.PublishEventNewBlock(types.EventDataNewBlock{Block: &types.Block{Data: types.Data{Txs: types.Txs{tx}}}})
		_ = s.bus.PublishEventNewBlockHeader(types.EventDataNewBlockHeader{})
		other.event(1)
	}
	got := slow.next()
	for got.Error == nil {
		got = slow.next()
	}
	if !strings.Contains(got.Error.Data, "not pulling messages fast enough") {
		t.Errorf("got %v", got.Error)
	}
	slow.ask(2, "subscribe", "tm.event='NewBlock'", "")
}
