package devchain_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
)

// A payment that is valid only from tomorrow is tried today, and then tomorrow.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()
	chain, err := devchain.Start(devchain.Config{})
	check(err)
	defer func() { check(chain.Close()) }()
	today, err := chain.Snapshot()
	check(err)

	alice, dave := chain.Wallet("alice"), chain.Wallet("dave")
	postdated, err := alice.Build(ctx, wallet.Request{
		Payments: []wallet.Payment{{To: dave.Key().Address(), Asset: wallet.Coin, Amount: 250}},
		MinTime:  uint64(chain.Now().Add(24 * time.Hour).Unix()),
		Gas:      50_000_000,
	})
	check(err)
	_, err = chain.Client().SubmitAndWait(ctx, postdated)
	fmt.Println("too early:", errors.Is(err, ledger.ErrTooEarly))

	check(chain.Warp(24 * time.Hour))
	_, err = chain.Client().SubmitAndWait(ctx, postdated)
	check(err)
	balances, err := dave.Balances(ctx)
	check(err)
	fmt.Println("tomorrow:", balances[wallet.Coin])

	check(chain.Revert(today))
	balances, err = dave.Balances(ctx)
	check(err)
	fmt.Println("today again:", balances[wallet.Coin])
	// Output:
	// too early: true
	// tomorrow: 250
	// today again: 0
}
