package wallet_test

import (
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
