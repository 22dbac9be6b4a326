package main

import (
	"context"
	"errors"
	"fmt"
	"os"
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

func TestMain(m *testing.M) {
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
