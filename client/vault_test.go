package client_test

import (
	"errors"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

func TestBuyOrderIsProvedByEveryValidator(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, network := t.Context(), testnettest.Start(t, 4)
	node, err := client.New(network.RPC[0])
	check(err)
	ring, err := wallet.OpenKeyring(network.Home)
	check(err)
	alice, err := ring.Wallet("alice", "", node)
	check(err)
	slots, err := vilexamples.NewMarket(150, 50)
	check(err)
	buy, err := vilexamples.Program("buy")
	check(err)

	loaded, err := alice.Send(ctx, wallet.Request{Calls: []contracts.Call{vault.Create("index", vil.Spec), vault.Put("index", slots)}})
	check(err)
	order := vilexamples.Order(1000, 1000)
	request := wallet.Request{Calls: []contracts.Call{vault.Exec("index", buy, order...)}}
	estimate, err := alice.Estimate(ctx, request)
	check(err)
	receipt, err := alice.Send(ctx, request)
	check(err)
	stack, err := vault.DecodeStack(receipt.Returns[0])
	check(err)

	before := maps.Clone(slots)
	want, err := vil.Run(buy, vil.Options{Storage: slots, Args: order})
	check(err)
	if !slices.EqualFunc(stack, want, vil.Value.Equal) || receipt.GasUsed == 0 || receipt.GasUsed != estimate.GasUsed {
		t.Errorf("bought %v for %d gas; want %v for %d", stack, receipt.GasUsed, want, estimate.GasUsed)
	}

	genesis, err := os.ReadFile(testnet.GenesisFile(network.Home))
	check(err)
	for _, url := range network.RPC {
		validator, err := client.New(url, client.WithTrust(client.Trust{Genesis: genesis}))
		check(err)
		_, err = validator.Wait(ctx, receipt.Hash)
		check(err)
		for height, want := range map[int64]vil.Slots{loaded.Height: before, receipt.Height: slots} {
			got, at, err := validator.VaultSlots(ctx, "index", height, want.IDs()...)
			if err != nil || at != height || !maps.EqualFunc(got, want, vil.Value.Equal) {
				t.Errorf("%s: the slots at height %d differ (%v)", url, height, err)
			}
		}
		if _, _, err := validator.VaultSlots(ctx, "index", loaded.Height, vilexamples.Slot("fill")); !errors.Is(err, vil.ErrMissingSlot) {
			t.Errorf("%s: a slot before it was stored: %v", url, err)
		}
	}
}
