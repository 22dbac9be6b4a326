package bench

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

// worstBlock is a block written to hurt.
type worstBlock struct {
	name  string
	build func() [][]byte
}

func worstBlocks(c *blockChain) []worstBlock {
	return slices.Concat(worstZkVM(c), worstVIL(c), worstFilter(c), worstPolicy(c), worstRholang(c), worstGovernance(c))
}

// payment has two inputs, and two outputs with notes.
func (c *blockChain) payment(fee ledger.Fee) *zkvm.Builder {
	first, second := c.purse.Coins[c.nextCoin()], c.purse.Coins[c.nextCoin()]
	b := new(zkvm.Builder).Spend(first, second).Cloak(2,
		zkvm.NewAmount(first.Amount.Quantity, zkvm.NativeFlavor()), zkvm.NewAmount(second.Amount.Quantity-fee.Amount, zkvm.NativeFlavor()),
		zkvm.Amount{Quantity: fee.Amount}).Retire()
	for range 2 {
		b.Output(1, zkvm.NewLock(c.purse.Key.Predicate()).Commitment()).Data(ledger.EncodeNote(make([]byte, noteBytes)))
	}
	return b.Data(fee.Encode())
}

// tiny has the smallest proof that can pay a fee, which is all of a coin.
func (c *blockChain) tiny(fee ledger.Fee) *zkvm.Builder {
	fee.Amount = apptest.CoinValue
	return new(zkvm.Builder).Spend(c.purse.Coins[c.nextCoin()]).Cloak(1, zkvm.Amount{Quantity: fee.Amount}).Retire().Data(fee.Encode())
}

func worstZkVM(c *blockChain) []worstBlock {
	running := func(text string) transaction {
		assembled, err := asm.Assemble(text)
		c.must(err)
		return c.running(func(b *zkvm.Builder) { b.Append(assembled.Code) })
	}
	text := func(name, text string) worstBlock {
		return worstBlock{"zkvm/" + name, func() [][]byte { return c.fill(running(text)) }}
	}
	oneIn64 := func(name string, ranges int) worstBlock {
		return worstBlock{"zkvm/" + name, func() [][]byte {
			larger := running("mintime" + strings.Repeat(" zkrange:64", ranges) + " drop")
			return c.fill(append(slices.Repeat([]transaction{c.tiny}, batchTxs-1), larger)...)
		}}
	}
	return []worstBlock{
		{"zkvm/payments", func() [][]byte { return c.fill(c.payment) }},
		oneIn64("some-medium-proofs", 4),
		oneIn64("some-large-proofs", 32),
		text("points", "point:commit(-1)"+strings.Repeat(" scalar:-1 decrypt", 5000)+" drop"),
		text("expressions", "mintime"+strings.Repeat(" dup zkadd", 11)+strings.Repeat(" zkneg", 500)+" drop"),
		text("constraints", "mintime dup zkeq dup"+strings.Repeat(" dup and", 10)+" or"+strings.Repeat(" dup verify", 50)+" drop"),
		text("scalars", "scalar:-3"+strings.Repeat(" dup mul", 150_000)+" drop"),
		text("outputs", rhoNumbered("scalar:%d point:key(2) output:1", " ", 500)),
	}
}

func worstVIL(c *blockChain) (blocks []worstBlock) {
	add := func(name string, size int, main string, build func(vault string) [][]byte) {
		blocks = append(blocks, worstBlock{"vil/" + name, func() [][]byte {
			slots, err := vilInput(size, "", main)
			c.must(err)
			c.send(vault.Create(name, vil.Spec))
			for id, value := range slots {
				c.send(vault.Put(name, vil.Slots{id: value}))
			}
			return build(name)
		}})
	}
	exec := func(name, text string) contracts.Call {
		program, err := vil.Assemble(text, nil)
		c.must(err)
		return vault.Exec(name, program)
	}
	loop := func(name string, size int, setup, body string) {
		add(name, size, setup+strings.Repeat(" "+body, 5000), func(name string) [][]byte {
			return c.runaway(exec(name, strings.Repeat(`B "main" 0 0 1 `, 12_000)))
		})
	}
	loop("roots", 150, `LDV "wide"`, "LDD 0 SQRT POPN 1")
	loop("joins", 1<<16, `LDL "left" LDL "right" ZEROS 0`, "JADD 0 1 2")
	loop("unsorted", 1<<16, `LDL "shuffled" LDV "wide"`, "JFLT 1 1")
	loop("steps", 1, `LDV "wide"`, "LDD 0 VPUSH 1 VMIN POPN 2")
	loop("loads", 1<<16, "", `LDV "wide" POPN 1`)
	add("memory", 1<<16, `LDV "wide"`+strings.Repeat(" LDD 0", 110), func(name string) [][]byte {
		return c.fill(c.calling(1, always(exec(name, `B "main" 0 0 0`))))
	})
	add("slots", 1, `LDV "wide"`, func(name string) [][]byte {
		return c.fill(c.calling(1, func() contracts.Call {
			text := `LDV "wide"`
			for range 500 {
				text += fmt.Sprintf(" LDD 0 STV %q", "s"+rand.Text()[:12])
			}
			return exec(name, text+" POPN 1")
		}))
	})
	return blocks
}

// publish makes a dataset with blank content.
func (c *blockChain) publish(d dataset.Description) (id uint64) {
	layout, err := d.Layout()
	c.must(err)
	c.send(d.Call())
	c.datasets++
	hashes := make([][32]byte, layout.Chunks())
	for chunk := range hashes {
		data := make([]byte, layout.ChunkBytes(chunk))
		hashes[chunk] = sha256.Sum256(data)
		c.send(dataset.Upload{Dataset: c.datasets, Chunk: chunk, Data: data}.Call())
	}
	c.send(dataset.Seal{Dataset: c.datasets, Digest: d.Digest(hashes), Deal: make([]byte, threshold.DealSize(4))}.Call())
	return c.datasets
}

// worstFilter plans the largest circuits and the most noise, for jobs that then
// cannot run.
func worstFilter(c *blockChain) []worstBlock {
	opening := func(d dataset.Description, job filtervm.Job) [][]byte {
		key := c.purse.Key.Predicate()
		call, err := dataset.Open{Dataset: c.publish(d), Buyer: contracts.Key(key), SealingKey: key, Job: job}.Call()
		c.must(err)
		return c.fill(c.calling(1, always(call)))
	}
	return []worstBlock{{"filter/plans", func() [][]byte {
		filter := filtervm.GT(0, 0x5555555555555555)
		for i := uint64(1); i < filtervm.MaxConsts; i++ {
			filter = filtervm.And(filter, filtervm.GT(0, i*0x9e3779b97f4a7c15))
		}
		program, err := filtervm.Build(filter)
		c.must(err)
		return opening(datasettest.Describe("wide", filtervm.Schema{{Name: "c", Width: 64}}), filtervm.Job{Op: filtervm.Max, Filter: program})
	}}, {"filter/noise", func() [][]byte {
		d := datasettest.Describe("private", filtervm.Schema{{Name: "c", Width: 16}, {Name: "group", Width: 7}})
		d.Profile, d.Privacy = "standard-2", dataset.Privacy{Budget: privacy.MaxBudget, Delta: 1}
		return opening(d, filtervm.Job{Version: 2, Op: filtervm.Sum, Grouped: true, GroupBy: 1, Budget: privacy.WholeRho})
	}}}
}

// worstGovernance proposes a price that fails the last of the checks.
func worstGovernance(c *blockChain) []worstBlock {
	return []worstBlock{{"gov/proposals", func() [][]byte {
		call, err := gov.Propose(gov.Change{Set: map[string]string{"prices.zkvm.tx.base": "1"}})
		c.must(err)
		return c.fill(c.calling(1, always(call)))
	}}}
}

func worstPolicy(c *blockChain) []worstBlock {
	compile := func(condition string, times int) []byte {
		set, err := policy.Compile("requires "+strings.Repeat(condition+" and ", times)+fmt.Sprintf("resource.name != %q", rand.Text()), policy.CompileOptions{})
		c.must(err)
		return set.Bytes()
	}
	guarded := func(name, condition string, times int, args ...vil.Value) worstBlock {
		return worstBlock{"policy/" + name, func() [][]byte {
			var kinds []vil.Kind
			for _, arg := range args {
				kinds = append(kinds, arg.Kind())
			}
			program, err := vil.Assemble(fmt.Sprint("POPN ", len(args)), nil)
			c.must(err)
			c.send(vault.Create(name, vil.Spec), vault.Expose(name, "open", program, kinds...), guard.Deploy(name, compile(condition, times)), vault.Attach(name, "open", name))
			return c.fill(c.calling(4, always(vault.Call(name, "open", args...))))
		}}
	}
	labels, err := vil.DecodeValue(vil.KindLabels, []byte(strings.Repeat("1e11111111111111", 500)))
	c.must(err)
	return []worstBlock{
		guarded("conditions", "max(request.height, request.time) != 0", 8000),
		guarded("searches", `"1e11111111111112" not in action.args.0.labels`, 2000, labels),
		{"policy/deploys", func() [][]byte {
			return c.fill(c.calling(1, func() contracts.Call { return guard.Deploy(rand.Text(), compile("not request.is_owner", 15_000)) }))
		}},
	}
}

func worstRholang(c *blockChain) []worstBlock {
	deploy := func(start, body string) contracts.Call {
		return rho.Deploy(fmt.Sprintf("new loop, c in { contract loop(@n, @x) = { %s } | loop!(0, %s) }", body, start), [32]byte{})
	}
	runaway := func(name, start, body string) worstBlock {
		return worstBlock{"rho/" + name, func() [][]byte { return c.runaway(deploy(start, body)) }}
	}
	filled := func(name string, call contracts.Call) worstBlock {
		return worstBlock{"rho/" + name, func() [][]byte { return c.fill(c.calling(1, always(call))) }}
	}
	return []worstBlock{
		runaway("calls", "0", "loop!(n + 1, x)"),
		runaway("sets", "Set()", "loop!(n + 1, x.add(n * 7919 % 100003))"),
		runaway("matches", "0", "c!(n) | for (@{String} <- c) { Nil } | loop!(n + 1, x)"),
		runaway("channels", "0", "for (_ <- @n) { Nil } | loop!(n + 1, x)"),
		filled("threads", deploy("0", "loop!(n, x) | loop!(n, x)")),
		filled("messages", deploy("0", "if (n < 500) { @(*c, n)!(n) | loop!(n + 1, x) }")),
		filled("source", rho.Deploy("match ["+strings.Repeat("[],", 60_000)+"] {}", [32]byte{})),
	}
}
