package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// testFunds is what each key of a testHome starts with, in two outputs.
const testFunds = 10_000_000

var testKeyNames = []string{"alice", "bob", "carol"}

// testChain is the one testnet of this test binary, started on first use.
var testChain struct {
	once    sync.Once
	err     error
	home    string
	stop    func()
	faucets []*wallet.Wallet
	homes   atomic.Uint32
}

// asQuintet, set in its environment, makes the test binary act as quintet.
const asQuintet = "QUINTET_TEST_AS_MAIN"

// quintetProcess returns a command line to run as a process of its own.
func quintetProcess(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asQuintet+"=1")
	return cmd
}

func TestMain(m *testing.M) {
	if os.Getenv(asQuintet) != "" {
		Main()
	}
	for _, name := range []string{"QUINTET_HOME", "QUINTET_NODE", passphraseVariable} {
		_ = os.Unsetenv(name)
	}
	status := m.Run()
	if testChain.stop != nil {
		testChain.stop()
	}
	if err := os.RemoveAll(testChain.home); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(status)
}

func startTestChain() (err error) {
	if testChain.home, err = os.MkdirTemp("", "quintet-test-"); err != nil {
		return err
	}
	net, err := testnet.Start(context.Background(), testnet.Config{Home: testChain.home, Validators: 1})
	if err != nil {
		return err
	}
	testChain.stop = func() { _ = net.Stop() }
	node, err := client.New(net.RPC[0])
	if err != nil {
		return err
	}
	ring, err := wallet.OpenKeyring(testChain.home)
	if err != nil {
		return err
	}
	for _, name := range testKeyNames {
		faucet, err := ring.Wallet(name, "", node)
		if err != nil {
			return err
		}
		testChain.faucets = append(testChain.faucets, faucet)
	}
	return nil
}

// testHome returns a fresh home on the shared testnet, with fresh keys alice,
// bob and carol that hold testFunds each.
func testHome(t *testing.T) string {
	t.Helper()
	testChain.once.Do(func() { testChain.err = startTestChain() })
	if testChain.err != nil {
		t.Fatal(testChain.err)
	}
	home := t.TempDir()
	for from, to := range map[string]string{
		filepath.Join(testChain.home, "testnet.json"): filepath.Join(home, "testnet.json"),
		testnet.GenesisFile(testChain.home):           testnet.GenesisFile(home),
	} {
		data, err := os.ReadFile(from)
		if err := errors.Join(err, os.MkdirAll(filepath.Dir(to), 0o700), os.WriteFile(to, data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	ring, err := wallet.OpenKeyring(home)
	if err != nil {
		t.Fatal(err)
	}
	var request wallet.Request
	for _, name := range testKeyNames {
		key, err := ring.Create(name, "")
		if err != nil {
			t.Fatal(err)
		}
		half := wallet.Payment{To: key.Address(), Amount: testFunds / 2}
		request.Payments = append(request.Payments, half, half)
	}
	faucet := testChain.faucets[int(testChain.homes.Add(1))%len(testChain.faucets)]
	if _, err := faucet.Send(t.Context(), request); err != nil {
		t.Fatal(err)
	}
	return home
}

func TestConnecting(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	info, err := testnet.ReadInfo(home)
	if err != nil {
		t.Fatal(err)
	}
	closed := httptest.NewServer(nil)
	closed.Close()
	describe := func(chainID string, rpc ...string) {
		data, err := json.Marshal(testnet.Info{ChainID: chainID, RPC: rpc})
		if err := errors.Join(err, os.WriteFile(filepath.Join(home, "testnet.json"), data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	balance := []string{"--home", home, "balance", "bob"}

	quintetFails(t, "no testnet is running", "--home", t.TempDir(), "balance", "bob")
	quintetFails(t, "no node answers at "+closed.URL, append(balance, "--node", closed.URL)...)
	quintetFails(t, "not a node's RPC URL", append(balance, "--node", "ftp://127.0.0.1")...)
	describe(info.ChainID, closed.URL)
	quintetFails(t, "is not running", balance...)
	describe("another-chain", info.RPC[0])
	quintetFails(t, "not on this home's", balance...)
	describe(info.ChainID, closed.URL, info.RPC[0])
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds})
}

func TestVerifyFlags(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	block, err := testChain.faucets[0].Client().Block(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	balance := func(flags ...string) []string {
		return append([]string{"--home", home, "balance", "bob", "--verify"}, flags...)
	}
	height := fmt.Sprint(block.Height)
	for _, args := range [][]string{balance(), balance("--trust-height", height, "--trust-hash", block.Hash.String())} {
		got := quintetJSON[struct {
			Balances map[string]string
			Verified bool
		}](t, args...)
		if !got.Verified || got.Balances["coin"] != fmt.Sprint(testFunds) {
			t.Errorf("%q: %+v", args, got)
		}
	}
	quintetFails(t, "fails verification", balance("--trust-height", height, "--trust-hash", client.Hash{1}.String())...)
	quintetFails(t, "go together", balance("--trust-height", height)...)
	quintetFails(t, "needs the home's genesis", "--home", t.TempDir(), "balance", "bob", "--verify")
}
