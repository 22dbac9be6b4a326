package e2e

import (
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"

	"github.com/quintet-chain/quintet/testnet"
)

// startTestnet runs the testnet command and waits for its testnet.json.
func (u user) startTestnet(flags ...string) (*daemon, testnet.Info) {
	u.t.Helper()
	d := u.spawn(append([]string{"testnet", "--base-port", "0"}, flags...)...)
	return d, u.awaitTestnet(d)
}

func (u user) awaitTestnet(d *daemon) (info testnet.Info) {
	u.t.Helper()
	eventually(u.t, "the testnet is up", func() bool {
		if d.hasExited() {
			u.t.Fatalf("the testnet stopped: %s", d.said())
		}
		var err error
		info, err = testnet.ReadInfo(u.home)
		return err == nil
	})
	return info
}

func (u user) coins(key string) uint64 {
	u.t.Helper()
	amount, err := strconv.ParseUint(runJSON[struct{ Balances map[string]string }](u, "balance", key).Balances["coin"], 10, 64)
	must(u.t, err)
	return amount
}

type receipt struct {
	Hash, TxID string
	Height     int64
	GasUsed    uint64 `json:"gas_used"`
	Fee        uint64 `json:"fee,string"`
}

// appHashAfter returns the app hash that a node computed for a block.
func appHashAfter(t testing.TB, url string, height int64) (hash string) {
	t.Helper()
	rpc, err := rpchttp.New(url, "/websocket")
	must(t, err)
	eventually(t, url+" has the block", func() bool {
		results, err := rpc.BlockResults(t.Context(), &height)
		if err == nil {
			hash = string(results.AppHash)
		}
		return err == nil
	})
	return hash
}

func alive(pid int) bool {
	process, err := os.FindProcess(pid)
	return err == nil && process.Signal(syscall.Signal(0)) == nil
}

func TestAPaymentOnFourValidators(t *testing.T) {
	u := newUser(t)
	u.fails("quintet testnet", "balance", "bob")
	network, info := u.startTestnet()
	u.fails("already running", "testnet")
	alice, bob := u.coins("alice"), u.coins("bob")

	paid := runJSON[receipt](u, "send", "alice", "bob", "250")
	if len(info.RPC) != 4 || paid.GasUsed == 0 || u.coins("bob") != bob+250 || u.coins("alice") != alice-250-paid.Fee {
		t.Fatalf("%+v on %+v left alice %d and bob %d", paid, info, u.coins("alice"), u.coins("bob"))
	}
	agreed := appHashAfter(t, info.RPC[0], paid.Height)
	for _, url := range info.RPC {
		if hash := appHashAfter(t, url, paid.Height); hash != agreed || hash == appHashAfter(t, url, paid.Height-1) {
			t.Errorf("%s has app hash %x; the first has %x", url, hash, agreed)
		}
	}

	first, err := os.FindProcess(info.PIDs[0])
	must(t, err)
	must(t, first.Kill())
	eventually(t, "the death is reported", func() bool { return strings.Contains(network.said(), "validator 0 stopped") })
	file := filepath.Join(t.TempDir(), "payment")
	u.run("send", "alice", "bob", "1", "--out", file)
	u.run("tx", "submit", file)

	network.interrupt(t)
	for _, pid := range info.PIDs {
		if alive(pid) {
			t.Errorf("process %d outlived the testnet", pid)
		}
	}
	u.fails("has 4 validators", "testnet", "--validators", "1")
	if _, resumed := u.startTestnet(); resumed.ChainID != info.ChainID || u.coins("bob") != bob+251 {
		t.Errorf("chain %s resumed as %s, and bob has %d", info.ChainID, resumed.ChainID, u.coins("bob"))
	}
	u.run("send", "bob", "carol", "5")
}

func TestABusyPortGetsAPlainMessage(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer func() { must(t, listener.Close()) }()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	u := newUser(t)
	u.fails("--base-port", "testnet", "--base-port", port)
	u.run("node", "init", "--p2p", listener.Addr().String())
	u.fails("cannot listen on "+listener.Addr().String(), "node", "start")
}

func TestValidatorsDoNotOutliveAKilledTestnet(t *testing.T) {
	network, info := newUser(t).startTestnet("--validators", "1")
	must(t, network.Process.Kill())
	eventually(t, "the validator's port is free", func() bool {
		listener, err := net.Listen("tcp", strings.TrimPrefix(info.RPC[0], "http://"))
		return err == nil && listener.Close() == nil
	})
}
