package wallet_test

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// BenchmarkFirstBalance has a new wallet scan a node's 20,000 outputs by RPC. The
// node runs in this process, so with -cpu 1 its work counts too.
func BenchmarkFirstBalance(b *testing.B) {
	const outputs = 20_000
	other := wallet.NewKey().Address()
	net := testnettest.StartConfig(b, testnet.Config{Validators: 1, Genesis: func(genesis *api.Genesis) error {
		for len(genesis.Outputs) < outputs {
			genesis.Outputs = append(genesis.Outputs, must(wallet.GenesisOutput(other, 1)))
		}
		return nil
	}})
	key, node := must(must(wallet.OpenKeyring(net.Home)).Key("alice", "")), must(client.New(net.RPC[0]))
	for b.Loop() {
		if must(wallet.New(key, node).Balances(b.Context()))[wallet.Coin].Sign() == 0 {
			b.Fatal("alice found nothing")
		}
	}
	b.ReportMetric(float64(b.N*outputs)/b.Elapsed().Seconds(), "outputs/s")
}

// BenchmarkHistory times the history of ten new payments, as the
// chain grows tenfold twice up to QUINTET_HISTORY_TXS. All pay the key that reads.
func BenchmarkHistory(b *testing.B) {
	total := must(strconv.Atoi(cmp.Or(os.Getenv("QUINTET_HISTORY_TXS"), "1000")))
	net := testnettest.Start(b, 1)
	ring, node := must(wallet.OpenKeyring(net.Home)), must(client.New(net.RPC[0]))
	payer, shop := must(ring.Wallet("alice", "", node)), must(ring.Wallet("bob", "", node))
	var sent int
	var cursor wallet.Cursor
	pay := func(b *testing.B, count int) {
		sent += count
		err := payer.SendAll(b.Context(), func(yield func(wallet.Request, error) bool) {
			for i := 0; i < count && yield(payTo(shop, 1), nil); i++ {
			}
		}, nil)
		if err != nil {
			b.Fatal(err)
		}
	}
	for _, size := range []int{total / 100, total / 10, total} {
		pay(b, max(size-sent, 0))
		cursor = readHistory(b, shop, cursor, 0).Next
		b.Run(fmt.Sprint("after=", size), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				pay(b, 10)
				b.StartTimer()
				page := readHistory(b, shop, cursor, 0)
				if cursor = page.Next; len(page.Movements) != 10 {
					b.Fatalf("%d entries", len(page.Movements))
				}
			}
		})
	}
}
