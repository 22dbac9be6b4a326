package cli

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

func rpcOf(t *testing.T, home string) string {
	t.Helper()
	info, err := testnet.ReadInfo(home)
	if err != nil {
		t.Fatal(err)
	}
	return info.RPC[0]
}

func TestSendAllReportsEveryFee(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	c := &cli{home: home}
	tips, err := wallet.ParseAddress(quintetJSON[keyJSON](t, "--home", home, "key", "new", "tips").Address)
	if err != nil {
		t.Fatal(err)
	}
	alice, err := c.wallet(t.Context(), "alice")
	for i := 0; i < 2 && err == nil; i++ {
		_, err = alice.Send(t.Context(), wallet.Request{Payments: slices.Repeat([]wallet.Payment{{To: tips, Amount: 100}}, 25)})
	}
	if err != nil {
		t.Fatal(err)
	}
	type paidJSON struct {
		receiptFields
		Amount uint64 `json:"amount,string"`
	}
	estimate := quintetJSON[paidJSON](t, "--home", home, "gas", "estimate", "send", "tips", "bob", "all")
	quintetFails(t, fmt.Sprintf("%d coin with fees, and the key has 5000; the amount 'all'", 5000+estimate.Fee), "--home", home, "send", "tips", "bob", "5000")
	sent := quintetJSON[paidJSON](t, "--home", home, "send", "tips", "bob", "all")
	if sent.Amount+sent.Fee != 5000 || len(sent.Merges) != 1 || sent.Merges[0].Height == 0 || estimate.Fee != sent.Fee || estimate.GasUsed != sent.GasUsed || estimate.Amount != sent.Amount {
		t.Errorf("estimated %+v, sent %+v", estimate, sent)
	}
	wantBalances(t, home, "tips", map[string]uint64{"coin": 0})
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds + sent.Amount})
}

func TestAnOldChainTimeIsWarnedOf(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	for age, want := range map[time.Duration]int{0: 0, time.Hour: 1} {
		node := testnettest.Asleep(t, rpcOf(t, home), age)
		if got := quintetJSON[remarksJSON](t, "--home", home, "--node", node, "balance", "bob").Warnings; len(got) != want {
			t.Errorf("at an age of %s: %q", age, got)
		}
	}
}

func TestTxShowKnowsAPendingTransaction(t *testing.T) {
	t.Parallel()
	home, file := testHome(t), filepath.Join(t.TempDir(), "pay.tx")
	built := quintetJSON[sentJSON](t, "--home", home, "send", "alice", "bob", "1", "--out", file)
	raw, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	// A chain that moves would take it at once, so the relay lists it in the mempool.
	node := testnettest.Relay(t, rpcOf(t, home), func(request []byte, forward func([]byte) []byte) []byte {
		var asked struct{ ID json.RawMessage }
		if !bytes.Contains(request, []byte("unconfirmed_txs")) || json.Unmarshal(request, &asked) != nil {
			return forward(request)
		}
		return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"result":{"n_txs":"1","total":"101","txs":[%q]}}`, asked.ID, base64.StdEncoding.EncodeToString(raw))
	})
	for _, id := range []string{built.Hash, built.TxID} {
		if got := failureOf(t, "--node", node, "--json", "tx", "show", id); got.Error.Name != "Pending" || got.Hash.String() != built.Hash {
			t.Errorf("%s: %+v", id, got)
		}
	}
	if got := quintetJSON[remarksJSON](t, "--node", node, "tx", "show", file).Warnings; len(got) != 1 || !strings.Contains(got[0], "is pending") {
		t.Errorf("the file: %q", got)
	}
	quintetFails(t, "may still be pending", "--node", node, "tx", "show", client.Hash{}.String())
}

func TestAFileFromAnotherChainIsNamedAsSuch(t *testing.T) {
	t.Parallel()
	home, file := testHome(t), filepath.Join(t.TempDir(), "pay.tx")
	quintetJSON[sentJSON](t, "--home", home, "send", "alice", "bob", "1", "--out", file)
	other := testnettest.Start(t, 1).RPC[0]
	for _, command := range []string{"tx submit", "tx show", "tx trace", "gas estimate"} {
		if out := quintet(t, slices.Concat([]string{"--node", other}, strings.Fields(command), []string{file})...); !strings.Contains(out.stderr, "another chain") {
			t.Errorf("%s: %+v", command, out)
		}
	}
	quintetJSON[sentJSON](t, "--home", home, "send", "alice", "bob", "all")
	if out := quintet(t, "--home", home, "tx", "submit", file); out.status != 1 || strings.Contains(out.stderr, "another chain") {
		t.Errorf("a double spend on its own chain: %+v", out)
	}
}

func TestASnapshotThatMovesWithTheSendersCoinsSaysSo(t *testing.T) {
	home := testHome(t)
	scenarios := gasWriteFile(t, t.TempDir(), "my.scenarios", fmt.Sprintf("pay: send alice bob %d", testFunds*3/4))
	if got := quintetJSON[remarksJSON](t, "--home", home, "gas", "snapshot", scenarios).Warnings; len(got) != 1 {
		t.Errorf("recording: %q", got)
	}
	if got := quintetJSON[remarksJSON](t, "--home", home, "gas", "snapshot", scenarios, "--check").Warnings; len(got) != 0 {
		t.Errorf("with no change: %q", got)
	}
	quintetJSON[sentJSON](t, "--home", home, "send", "carol", "alice", "all")
	if got := failureOf(t, "--home", home, "gas", "snapshot", scenarios, "--check", "--json"); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "inputs") {
		t.Errorf("after a payment to the sender: %+v", got)
	}
}
