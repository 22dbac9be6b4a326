package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

// What the sizes of workloads count.
const (
	byOutputs     = "outputs"
	byMarket      = "assets in the market"
	byRows        = "rows"
	byWidth       = "bits in the column"
	byOperation   = "operation"
	byComparisons = "comparisons in the filter"
	byConditions  = "conditions"
	byRounds      = "rounds"
)

// payments spend the whole of an asset, which decides the number of inputs.
func (c *collector) payments() error {
	const total = 16
	counts := []int{1, 2, 4, 8, 16}
	for _, inputs := range counts {
		name := c.name("%d", inputs)
		split := func(parts int) wallet.Request {
			payment := wallet.Payment{To: c.wallet.Key().Address(), Asset: c.wallet.Key().Asset(name), Amount: uint64(total / parts)}
			return wallet.Request{Payments: slices.Repeat([]wallet.Payment{payment}, parts)}
		}
		issue := split(inputs)
		issue.Issue = []wallet.Issuance{{Name: name, Amount: total}}
		if err := c.send(issue); err != nil {
			return err
		}
		for _, outputs := range counts {
			w := Workload{VM: "zkvm", Sweep: byOutputs, Series: fmt.Sprint(inputs, " in"), Size: outputs, Committed: outputs == total}
			if err := c.add(w, split(outputs)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *collector) buyOrders() error {
	buy, err := vilexamples.Program("buy")
	if err != nil {
		return err
	}
	for _, indexed := range []int{10, 50, 150, 500} {
		for _, assets := range []int{50, 150, 500, 1500} {
			if indexed > assets {
				continue
			}
			slots, err := vilexamples.NewMarket(assets, indexed)
			if err != nil {
				return err
			}
			name := c.name("%04d-%03d", assets, indexed)
			if err := c.send(calling(vault.Create(name, vil.Spec), vault.Put(name, slots))); err != nil {
				return err
			}
			w := Workload{VM: "vil", Sweep: byMarket, Series: fmt.Sprint("index of ", indexed), Size: assets, Committed: indexed == 50}
			if err := c.add(w, calling(vault.Exec(name, buy, vilexamples.Order(1000, 1000)...))); err != nil {
				return err
			}
		}
	}
	return nil
}

// policies guard an entry point that does nothing, with conditions that all hold.
func (c *collector) policies() error {
	name := c.name("guarded")
	if err := c.send(calling(vault.Create(name, vil.Spec), vault.Expose(name, "open", vil.Program{}))); err != nil {
		return err
	}
	for kind, series := range []struct{ name, condition string }{
		{"integers", "request.height > -%d"},
		{"strings", `resource.entry != "entry %d"`},
		{"lists", `resource.entry not in ["a", "b", "c", "d", "e", "f", "g", "entry %d"]`},
	} {
		for _, size := range []int{1, 10, 100, 1000} {
			conditions := make([]string, size)
			for i := range conditions {
				conditions[i] = fmt.Sprintf(series.condition, i+1)
			}
			set, err := policy.Compile("requires "+strings.Join(conditions, " and "), policy.CompileOptions{})
			if err != nil {
				return err
			}
			setName := c.name("%d-%04d", kind, size)
			if err := c.send(calling(guard.Deploy(setName, set.Bytes()), vault.Attach(name, "open", setName))); err != nil {
				return err
			}
			w := Workload{VM: "policy", Sweep: byConditions, Series: series.name, Size: size, Committed: size == 10}
			if err := c.add(w, calling(vault.Call(name, "open"))); err != nil {
				return err
			}
		}
	}
	return nil
}

// deploys repeat one kind of work in a loop that counts n down.
func (c *collector) deploys() error {
	const loop = "new loop, a, b in { contract loop(@n, @map) = { if (n > 0) { %s } } | loop!(%d, {}) }"
	for _, series := range []struct{ name, body string }{
		{"call a contract", "loop!(n - 1, map)"},
		{"join two channels", "a!(n) | b!(1) | for (@x <- a & @y <- b) { loop!(x - y, map) }"},
		{"grow a map", "loop!(n - 1, map.set(n, n))"},
		{"store a message", "@(*a, n)!(n) | loop!(n - 1, map)"},
	} {
		for _, size := range []int{1, 10, 100, 1000} {
			w := Workload{VM: "rho", Sweep: byRounds, Series: series.name, Size: size, Committed: size == 10}
			if err := c.add(w, calling(rho.Deploy(fmt.Sprintf(loop, series.body, size), [32]byte{}))); err != nil {
				return err
			}
		}
	}
	return nil
}
