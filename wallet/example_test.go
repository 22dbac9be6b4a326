package wallet_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// Alice issues an asset and pays Bob some of it, on a throwaway testnet.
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
	alice, err := ring.Wallet("alice", "", node) // the testnet has funded her
	check(err)
	bob := wallet.New(wallet.NewKey(), node)

	gold := alice.Key().Asset("gold")
	_, err = alice.Send(ctx, wallet.Request{
		Issue:    []wallet.Issuance{{Name: "gold", Amount: 1000}},
		Payments: []wallet.Payment{{To: bob.Key().Address(), Asset: gold, Amount: 250}},
	})
	check(err)

	for _, w := range []*wallet.Wallet{alice, bob} {
		balances, err := w.Balances(ctx)
		check(err)
		fmt.Println(balances[gold], "gold")
	}
	// Output:
	// 750 gold
	// 250 gold
}

func ExampleAddress_Seal() {
	key := wallet.NewKey()
	address, err := wallet.ParseAddress(key.Address().String())
	if err != nil {
		log.Fatal(err)
	}
	sealed, err := address.Seal([]byte("greeting"), []byte("for your eyes only"))
	if err != nil {
		log.Fatal(err)
	}
	message, err := key.Open([]byte("greeting"), sealed)
	fmt.Println(string(message), err)
	// Output: for your eyes only <nil>
}
