package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// A transaction is submitted, and what it stored is read back with a proof.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	home, err := os.MkdirTemp("", "quintet")
	check(err)
	defer func() { check(os.RemoveAll(home)) }()
	net, err := testnet.Start(ctx, testnet.Config{Home: home, Validators: 1})
	check(err)
	defer func() { check(net.Stop()) }()

	node, err := client.New(net.RPC[0])
	check(err)
	ring, err := wallet.OpenKeyring(home)
	check(err)
	alice, err := ring.Wallet("alice", "", node)
	check(err)
	slot := vil.NewSlotID(1)
	tx, err := alice.Build(ctx, wallet.Request{Calls: []contracts.Call{
		vault.Create("prices", vil.Spec),
		vault.Put("prices", vil.Slots{slot: vil.VectorValue(vil.NewAmount(42))}),
	}})
	check(err)
	receipt, err := node.SubmitAndWait(ctx, tx)
	check(err)
	fmt.Println("applied:", receipt.Applied)

	_, err = node.Simulate(ctx, tx)
	fmt.Println("a second time, the input is spent:", errors.Is(err, ledger.ErrSpent))

	genesis, err := os.ReadFile(testnet.GenesisFile(home))
	check(err)
	verifying, err := client.New(net.RPC[0], client.WithTrust(client.Trust{Genesis: genesis}))
	check(err)
	stored, err := verifying.Get(ctx, vault.Name, vault.SlotKey("prices", slot))
	check(err)
	fmt.Println("proved present:", stored != nil)
	// Output:
	// applied: true
	// a second time, the input is spent: true
	// proved present: true
}
