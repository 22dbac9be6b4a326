package walletapi_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// perSecond shares count calls among workers.
func perSecond(workers, count int, call func()) float64 {
	var taken atomic.Int64
	var all sync.WaitGroup
	start := time.Now()
	for range workers {
		all.Go(func() {
			for taken.Add(1) <= int64(count) {
				call()
			}
		})
	}
	all.Wait()
	return float64(count) / time.Since(start).Seconds()
}

// BenchmarkPayments has 32 callers pay from one key of a testnet's API. It then
// proves as many payments of the same shape on all cores, and compares the rates.
// The callers and the validator run in this process, so their work counts too.
func BenchmarkPayments(b *testing.B) {
	const callers = 32
	net := testnettest.Start(b, 1)
	s := site{t: b, url: net.Info().WalletAPI + "/v1/", secret: strings.TrimSpace(string(must(os.ReadFile(net.Info().WalletToken))))}
	var ids atomic.Int64
	pay := func() {
		if a := do(s.request(fmt.Sprint("PUT keys/alice/transactions/", ids.Add(1)), `{"payments": [{"to": "bob", "amount": "5"}]}`)); a.status != 200 {
			b.Errorf("%d %s", a.status, a.body)
		}
	}
	perSecond(callers, 4*callers, pay) // the key splits its one output
	b.ResetTimer()
	committed := perSecond(callers, b.N, pay)
	b.StopTimer()

	node := must(client.New(net.RPC[0]))
	carol := must(must(wallet.OpenKeyring(net.Home)).Wallet("carol", "", node))
	key, output := carol.Key(), must(carol.Outputs(b.Context()))[0]
	options := zkvm.Options{ChainID: net.ChainID}
	proved := perSecond(runtime.GOMAXPROCS(0), b.N, func() {
		const amount, fee = 5, 10
		coin, secret, err := key.Unlock(output)
		payment, change := must(key.Address().Invoice(wallet.Coin, amount)), must(key.Address().Invoice(wallet.Coin, output.Amount-amount-fee))
		var builder zkvm.Builder
		builder.Spend(must(coin, err))
		builder.Cloak(1, payment.Amount, change.Amount, zkvm.Amount{Quantity: fee, Flavor: zkvm.NativeFlavor()})
		builder.Retire()
		change.Pay(&builder)
		payment.Pay(&builder)
		if _, _, err := builder.Build(options, secret); err != nil {
			b.Error(err)
		}
	})
	b.ReportMetric(committed, "committed/s")
	b.ReportMetric(proved, "proved/s")
	b.ReportMetric(100*committed/proved, "%-of-proving")
}
