package zkvmplay_test

import (
	"strings"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/demo/zkvmplay"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
)

// startCast starts a chain of one validator.
func startCast(t *testing.T) zkvmplay.Cast {
	t.Helper()
	network := testnettest.Start(t, 1)
	node, err := client.New(network.RPC[0])
	if err != nil {
		t.Fatal(err)
	}
	ring, err := wallet.OpenKeyring(network.Home)
	if err != nil {
		t.Fatal(err)
	}
	open := func(name string) *wallet.Wallet {
		key, err := ring.Key(name, "")
		if err != nil {
			t.Fatal(err)
		}
		return wallet.New(key, node)
	}
	return zkvmplay.Cast{Alice: open("alice"), Bob: open("bob"), Carol: open("carol")}
}

func TestEveryExamplePlays(t *testing.T) {
	home, far := startCast(t), startCast(t)
	for _, example := range zkvmplay.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			opts := zkvmplay.Options{Cast: home, Far: &far, Patience: 20 * time.Second}
			opts.Narrate = func(step string, _ *client.Receipt) { t.Log(step) }
			receipts, err := example.Play(t.Context(), opts)
			if err != nil || len(receipts) < 2 {
				t.Fatalf("%d transactions, then %v", len(receipts), err)
			}
		})
	}
}

func TestMisspeltName(t *testing.T) {
	if _, err := zkvmplay.Find("chanel"); err == nil || !strings.Contains(err.Error(), `did you mean "channel"`) {
		t.Errorf("got %v", err)
	}
}
