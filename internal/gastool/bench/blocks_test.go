package bench

import (
	"encoding/json"
	"flag"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

var median = flag.Float64("median", 0, "the median ns per gas of 'gas bench' on this machine; 0 measures it")

// blockChain is the real state machine, on a state of stateKeys outputs.
type blockChain struct {
	*apptest.Chain
	b        *testing.B
	purse    *apptest.Purse
	spent    int
	datasets uint64
}

// program adds to a transaction that has paid its fee.
type program func(b *zkvm.Builder)

// transaction returns a fresh transaction that pays the fee.
type transaction func(ledger.Fee) *zkvm.Builder

func newBlockChain(b *testing.B) *blockChain {
	purse := apptest.NewPurse(b, 16_000)
	outputs := append(purse.Genesis, slices.Repeat(purse.Genesis[:1], stateKeys-len(purse.Genesis))...)
	genesis := api.Genesis{Outputs: outputs, Contracts: datasettest.Genesis(b, datasettest.Params(4))}
	member := gov.Member{Name: "member", Operator: contracts.Key(purse.Key.Predicate()), ConsensusKey: contracts.Key{1}}
	var err error
	if genesis.Contracts[gov.Name], err = json.Marshal(gov.Genesis{Members: []gov.Member{member}}); err != nil {
		b.Fatal(err)
	}
	return &blockChain{Chain: apptest.Start(b, apptest.Config{Genesis: genesis}), b: b, purse: purse}
}

func (c *blockChain) must(err error) {
	c.b.Helper()
	if err != nil {
		c.b.Fatal(err)
	}
}

func (c *blockChain) nextCoin() int { c.spent++; return c.spent - 1 }

func (c *blockChain) running(p program) transaction {
	return func(fee ledger.Fee) *zkvm.Builder {
		b := c.purse.Pay(c.nextCoin(), fee)
		p(b)
		return b
	}
}

// calling makes transactions of so many calls each.
func (c *blockChain) calling(calls int, next func() contracts.Call) transaction {
	return c.running(func(b *zkvm.Builder) {
		for range calls {
			call := next()
			call.Caller = contracts.Key(c.purse.Key.Predicate())
			b.Data(call.Encode())
		}
	})
}

func always(call contracts.Call) func() contracts.Call { return func() contracts.Call { return call } }

// send commits calls that must succeed.
func (c *blockChain) send(calls ...contracts.Call) {
	c.b.Helper()
	for _, call := range calls {
		raw := c.purse.Build(c.calling(1, always(call))(apptest.Fee(api.DefaultParams().BlockGas, 0)))
		if result := c.Block(raw)[0]; result.Code != 0 {
			c.b.Fatal(result.Log)
		}
	}
}

// runaway is a block of one transaction that wants all its gas.
func (c *blockChain) runaway(call contracts.Call) [][]byte {
	return [][]byte{c.purse.Build(c.calling(1, always(call))(apptest.Fee(api.DefaultParams().BlockGas, 0)))}
}

// fill returns as many transactions as a block has gas and bytes for, in rounds
// of one of each kind.
func (c *blockChain) fill(kinds ...transaction) (txs [][]byte) {
	params := api.DefaultParams()
	limits, roundGas, roundBytes := make([]uint64, len(kinds)), uint64(0), 0
	for i, next := range kinds {
		sample := c.purse.Build(next(apptest.Fee(params.BlockGas, 0)))
		simulated := apptest.Query[api.Result](c.Chain, api.PathSimulate, sample)
		if !simulated.Applied {
			c.b.Fatal(simulated.Log)
		}
		limits[i] = simulated.GasUsed + simulated.GasUsed/1000
		roundGas, roundBytes = roundGas+limits[i], roundBytes+len(sample)
	}
	for range min(params.BlockGas/roundGas, uint64(params.BlockBytes/roundBytes)) {
		for i, next := range kinds {
			txs = append(txs, c.purse.Build(next(apptest.Fee(limits[i], 0))))
		}
	}
	return txs
}

// watchHeap samples the heap, garbage included, until its result is asked for.
func watchHeap() (growth func() uint64) {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	read := func() uint64 { metrics.Read(sample); return sample[0].Value.Uint64() }
	runtime.GC()
	before, stop, peak := read(), make(chan struct{}), make(chan uint64)
	go func() {
		for most := before; ; most = max(most, read()) {
			select {
			case <-stop:
				peak <- max(most, read())
				return
			case <-time.After(2 * time.Millisecond):
			}
		}
	}()
	return func() uint64 { close(stop); return <-peak - before }
}

// BenchmarkBlocks verifies, executes and commits full blocks on one core. The
// node has seen none of their transactions before.
func BenchmarkBlocks(b *testing.B) {
	if *median == 0 {
		result, err := Run(b.Context(), Options{Quick: true})
		if err != nil {
			b.Fatal(err)
		}
		*median = result.Median
		fmt.Printf("median: %.2f ns/gas on %s\n", result.Median, result.Path)
	}
	c := newBlockChain(b)
	for _, worst := range worstBlocks(c) {
		b.Run(worst.name, func(b *testing.B) {
			c.b = b
			txs := worst.build()
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			growth, start := watchHeap(), time.Now()
			results := c.Block(txs...)
			elapsed, peak := time.Since(start), growth()
			var used uint64
			for _, result := range results {
				if used += result.GasUsed; !result.Applied {
					b.Fatal(result.Log)
				}
			}
			if log := results[0].Log; log != "" {
				b.Logf("%.150s", log)
			}
			b.ReportMetric(float64(elapsed), "ns/op")
			b.ReportMetric(float64(used)/1e6, "Mgas")
			b.ReportMetric(float64(len(txs)), "txs")
			b.ReportMetric(float64(peak>>20), "peak-MiB")
			ratio := float64(elapsed) / float64(used) / *median
			if b.ReportMetric(ratio, "medians"); ratio > MaxRatio {
				b.Errorf("%d gas took %s, which is %.2f times the median rate", used, elapsed, ratio)
			}
		})
	}
}
