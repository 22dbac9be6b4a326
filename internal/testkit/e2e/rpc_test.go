package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
	"github.com/quintet-chain/quintet/zkvm"
)

// memory reads one of the node's figures, in MiB.
func (m *machine) memory(t testing.TB, field string) int {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", m.Process.Pid))
	must(t, err)
	_, rest, _ := strings.Cut(string(status), field+":")
	var kB int
	_, err = fmt.Sscan(rest, &kB)
	must(t, err)
	return kB >> 10
}

// pad creates vaults in transactions of a megabyte, which are cheaper to make than a dataset's.
func pad(t *testing.T, alice *wallet.Wallet, megabytes int) {
	padding := &wallet.Script{Open: func(b *zkvm.Builder) error {
		b.Data(make([]byte, 1_000_000))
		return nil
	}}
	for i := range megabytes {
		_, err := alice.Send(within(t), wallet.Request{Calls: []contracts.Call{vault.Create(fmt.Sprint("v", i), vil.Spec)}, Script: padding, Gas: 50_000_000})
		must(t, err)
	}
}

// upload publishes a dataset of at least so many megabytes.
func upload(t *testing.T, alice *wallet.Wallet, megabytes int) {
	var schema filtervm.Schema
	var columns [][]uint64
	for range (megabytes + 5) / 6 { // eight bits take over 6 MB
		schema = append(schema, filtervm.Column{Name: fmt.Sprint("c", len(schema)), Width: 8})
		columns = append(columns, []uint64{1, 2, 3})
	}
	prepared, err := publish.Prepare(t.Context(), alice, filtervm.NewTable(schema, columns...), publish.Options{Name: "large"})
	must(t, err)
	_, err = prepared.Run(t.Context(), func(_, _ int64) {})
	must(t, err)
}

func rpcCall(method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":%q,"params":{%s}}`, method, params)
}

func batchOf(calls int, call string) string {
	return "[" + strings.Repeat(call+",", calls-1) + call + "]"
}

// With QUINTET_UPLOAD_MB=250, as in make test-rpc-memory, each case meets a node that
// has just started, whose heap has no slack to hide in. -v gives the figures.
func TestNoRequestExhaustsANode(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the memory cap needs Linux")
	}
	const allowed = 256 // MiB
	megabytes := int(setting(t, "QUINTET_UPLOAD_MB", 0))
	long, c := megabytes > 0, newCluster(t, 1)
	m := c.nodes[0]
	m.start(t)
	m.reach(t, 1)
	keyring, err := wallet.OpenKeyring(c.home)
	must(t, err)
	alice, err := keyring.Wallet("alice", "", m.client)
	must(t, err)
	if pad(t, alice, 9); long {
		upload(t, alice, megabytes)
	}

	full, size, txs := int64(0), 0, 0 // the largest block
	for height := m.height(t); height > 0; height-- {
		found, err := m.rpc(t).BlockchainInfo(t.Context(), height, height)
		if must(t, err); found.BlockMetas[0].BlockSize > size {
			full, size, txs = height, found.BlockMetas[0].BlockSize, found.BlockMetas[0].NumTxs
		}
	}
	search := func(more string) string { return rpcCall("tx_search", `"query":"quintet.applied='true'"`+more) }
	query := func(path, data string) string {
		return rpcCall("abci_query", fmt.Sprintf(`"path":%q,"data":"%x"`, path, data))
	}
	block := rpcCall("block", fmt.Sprintf(`"height":"%d"`, full))
	const answered, tooLarge, stopped = `"result"`, "lower per_page", "a batch stops after"
	type request struct {
		name, body, want string
		times            int // by WebSocket, all sent before any answer is read
	}
	requests := []request{
		{"one match", search(`,"per_page":"1"`), answered, 0},
		{"three searches", batchOf(3, search(`,"per_page":"100"`)), tooLarge, 0},
		{"AND", rpcCall("tx_search", `"query":"quintet.applied='true' AND vault_create.vault='v3'"`), `"total_count":"1"`, 0},
		{"every block", rpcCall("block_search", `"query":"block.height>0","per_page":"100"`), tooLarge, 0},
		{"searches by WebSocket", search(`,"per_page":"100"`), tooLarge, 5},
		{"a batch of nothing", batchOf(800_000, "{}"), "too many values", 0},
		{"a batch of blocks", batchOf(100, block), stopped, 0},
	}
	if long {
		// Of all that a query reads, small Rholang values take most memory for their gas.
		for range 12 {
			flood := `new make in { contract make(@n, @list) = { if (n == 0) { @"flood"!(list) } else { make!(n - 1, list ++ list) } } | make!(17, [1]) | make!(17, [2]) }`
			_, err := alice.Send(within(t), wallet.Request{Calls: []contracts.Call{rho.Deploy(flood, [32]byte{})}})
			must(t, err)
		}
		scan, err := alice.Build(within(t), wallet.Request{Calls: []contracts.Call{rho.Deploy(`for (@"none" <- @"flood") { Nil }`, [32]byte{})}, Gas: 50_000_000})
		must(t, err)
		requests = append(requests,
			request{"the largest page", search(`,"per_page":"8"`), answered, 0},
			request{"a batch of them", batchOf(100, search(`,"per_page":"8"`)), stopped, 0},
			request{"with proofs", batchOf(100, search(`,"per_page":"4","prove":true`)), stopped, 0},
			request{"pages by WebSocket", search(`,"per_page":"8"`), answered, 30},
			request{"blocks by WebSocket", block, answered, 100},
			request{"traces", batchOf(20, query("/trace", fmt.Sprintf(`{"height":%d,"index":%d}`, full, txs-1))), answered, 0},
			request{"a dataset's progress", batchOf(100, query("/contract/dataset/progress", `{"name":"large"}`)), answered, 0},
			request{"outputs", batchOf(100, query("/outputs", "")), answered, 0},
			request{"a flooded channel", batchOf(5, query("/contract/rho/read", `@"flood"`)), "1048576 cells", 0},
			request{"simulations that use all of a deploy's memory", batchOf(5, query("/simulate", string(scan))), answered, 0},
		)
	}
	m.prefix = []string{"bash", "-c", fmt.Sprintf(`ulimit -d %d && exec "$0" "$@"`, memoryCap)}
	var before int
	for i, r := range requests {
		if i == 0 || long {
			m.interrupt(t)
			m.start(t)
			m.reach(t, m.height(t)+1)
			before = m.memory(t, "VmRSS")
			must(t, os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", m.Process.Pid), []byte("5"), 0)) // resets the peak
		}
		start := time.Now()
		var answer []byte
		if r.times == 0 {
			answer = post(t, m.config.RPCURL(), r.body)
		} else {
			answer = pipeline(t, m.config.RPC, r.body, r.times)
		}
		took, added := time.Since(start).Round(time.Millisecond), m.memory(t, "VmHWM")-before
		if added > allowed || !bytes.Contains(answer, []byte(r.want)) || !json.Valid(answer) {
			t.Errorf("%s: want at most %d MiB more, and %s in: %.300s", r.name, allowed, r.want, answer)
		}
		t.Logf("%s: %d MiB on top of %d, and %d bytes in %v", r.name, added, before, len(answer), took)
	}
}

func post(t *testing.T, url, body string) []byte {
	request, err := http.NewRequestWithContext(within(t), http.MethodPost, url, strings.NewReader(body))
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	must(t, err)
	return answer
}

// pipeline returns the last answer.
func pipeline(t *testing.T, address, call string, times int) (answer []byte) {
	conn, response, err := websocket.DefaultDialer.DialContext(within(t), "ws://"+address+"/websocket", nil)
	must(t, err)
	defer response.Body.Close()
	defer func() { _ = conn.Close() }()
	must(t, conn.SetReadDeadline(time.Now().Add(patience)))
	for range times {
		must(t, conn.WriteMessage(websocket.TextMessage, []byte(call)))
	}
	time.Sleep(time.Duration(times) * 30 * time.Millisecond) // time for answers to pile up, if they can
	for range times {
		_, answer, err = conn.ReadMessage()
		must(t, err)
	}
	return answer
}
