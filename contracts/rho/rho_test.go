package rho_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	rhoexamples "github.com/quintet-chain/quintet/examples/rholang"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/rholang"
	"github.com/quintet-chain/quintet/vil"
)

var alice, bob = hosttest.Key("alice"), hosttest.Key("bob")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(name string) string { return string(must(rhoexamples.Files.ReadFile(name))) }

func sealingKey(caller contracts.Key) [32]byte { return hosttest.Key("sealing " + caller.String()) }

type chain struct {
	*hosttest.Chain
	t testing.TB
}

func newChain(t testing.TB) chain {
	return chain{hosttest.NewWithGenesis(t, datasettest.Genesis(t, datasettest.Params(1)), rho.New(), vault.New(), guard.New(), dataset.New()), t}
}

func (c chain) send(caller contracts.Key, calls ...contracts.Call) {
	c.t.Helper()
	for _, call := range calls {
		if _, err := c.Call(caller, call.Contract, call.Method, call.Args); err != nil {
			c.t.Fatalf("%s.%s: %v", call.Contract, call.Method, err)
		}
	}
}

// withDesk adds alice's vault "desk", whose entry "book" only she may call and
// whose entry "echo" is open.
func (c chain) withDesk() chain {
	c.send(alice,
		guard.Deploy("desk", must(policy.Compile(example("desk.policy"), policy.CompileOptions{})).Bytes()),
		vault.Create("desk", vil.Spec),
		vault.Put("desk", vil.Slots{
			must(vil.ParseSlotID("booked")): must(vil.ParseValue(vil.KindVector, "0.5")),
			vil.NewSlotID(7):                vil.CodeValue([]byte{0x35}),
		}),
		vault.Expose("desk", "book", must(vil.Assemble(example("desk.vil"), nil)), vil.KindScalar),
		vault.Attach("desk", "book", "desk"),
		vault.Expose("desk", "echo", must(vil.Assemble("SWAP 1 SWAP 1", nil)), vil.KindScalar, vil.KindVector, vil.KindLabel, vil.KindLabels))
	return c
}

// withClients adds alice's dataset "clients", under the same policy as "book".
func (c chain) withClients() chain {
	schema := filtervm.Schema{{Name: "age", Width: 6}, {Name: "fee", Kind: filtervm.Decimal, Width: 4, Decimals: 1}}
	datasettest.Publish(c.t, c.Chain, alice, datasettest.Describe("clients", schema))
	c.send(alice, dataset.Attach{Dataset: "clients", Policy: "desk"}.Call())
	return c
}

const prelude = "new out(`rho:io:stdout`), me(`rho:rchain:deployerId`), read(`rho:vault:read`), call(`rho:vault:call`)," +
	" units(`rho:vault:units`), amount(`rho:vault:amount`), request(`rho:job:request`) in "

// try deploys a program in a block of its own.
func (c chain) try(caller contracts.Key, text string) (rho.Output, error) {
	defer c.EndBlock(1)
	call := rho.Deploy(prelude+"{"+text+"}", sealingKey(caller))
	outcome, err := c.Call(caller, call.Contract, call.Method, call.Args)
	if err != nil {
		return rho.Output{}, err
	}
	return rho.DecodeOutput(outcome.Returns[0])
}

func (c chain) expect(caller contracts.Key, text string, stdout ...string) rho.Output {
	c.t.Helper()
	output, err := c.try(caller, text)
	if err != nil || !slices.Equal(output.Stdout, stdout) {
		c.t.Fatalf("%s\ngot %q, %v; want %q", text, output.Stdout, err, stdout)
	}
	return output
}

func (c chain) expectFailure(caller contracts.Key, text string, want error) {
	c.t.Helper()
	if _, err := c.try(caller, text); !errors.Is(err, want) {
		c.t.Errorf("%.200s\ngot %v; want %v", text, err, want)
	}
}

func (c chain) job(id uint64) (job *dataset.Job, err error) {
	err = c.Read(dataset.Name, func(ctx *contracts.Context) (err error) {
		job, err = dataset.Reader(ctx.Get).Job(id)
		return err
	})
	return job, err
}

func TestOutputAndRead(t *testing.T) {
	c := newChain(t)
	output := c.expect(alice, "new err(`rho:io:stderr`), id(`rho:rchain:deployId`), block(`rho:block:data`), time(`rho:block:time`), r in {"+
		` err!(1) | id!("a\n", 2) | time!(*out) | block!(*r) | for (@height, _ <- r) { out!(height) } | @"c"!(1, [2]) | @"c"!!("\"") }`, "1800000000000", "1")
	if got := fmt.Sprint(output); got != `{1 [1800000000000 1] [1] ["a\n", 2] 1 []}` {
		t.Errorf("got %s", got)
	}
	want := `{"messages":[{"values":["1","[2]"],"persistent":false},{"values":["\"\\\"\""],"persistent":true}]}`
	if got, err := c.Query(rho.Name, rho.QueryRead, []byte(`@"c"`)); string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestBadCalls(t *testing.T) {
	c, good := newChain(t), rho.Deploy("Nil", [32]byte{})
	for _, bad := range []struct {
		method string
		args   []byte
		want   error
	}{
		{"run", good.Args, contracts.ErrUnknownMethod},
		{good.Method, nil, contracts.ErrBadArguments},
		{good.Method, good.Args[:20], contracts.ErrBadArguments},
		{good.Method, append([]byte{2}, good.Args[1:]...), rholang.ErrVersion},
		{good.Method, rho.Deploy("new", [32]byte{}).Args, rholang.ErrSyntax},
		{good.Method, rho.Deploy(string(must(must(rholang.Compile("Nil", nil)).Encode())), [32]byte{}).Args, rholang.ErrSyntax},
	} {
		if _, err := c.Call(alice, rho.Name, bad.method, bad.args); !errors.Is(err, bad.want) {
			t.Errorf("%s %q: got %v; want %v", bad.method, bad.args, err, bad.want)
		}
	}
	if _, err := c.Query(rho.Name, "write", nil); !errors.Is(err, contracts.ErrUnknownMethod) {
		t.Errorf("got %v", err)
	}
}

func TestVaults(t *testing.T) {
	c := newChain(t).withDesk()
	c.expect(bob, `read!("desk", "booked", *out) | read!("desk", 7, *out)`, `["0.5"]`, "35")
	c.expect(bob, `call!(*me, "desk", "echo", ["1.25", [2, BigInt(3)], 51, ["7"]], *out)`, `["1.25", ["2", "3"], "51", ["7"]]`)
	c.expect(bob, `units!("1.5", *out) | amount!(BigInt(25), *out)`, "BigInt(1500000000000000000)", `"0.000000000000000025"`)
	c.expect(alice, `call!(*me, "desk", "book", [2], *out) | read!("desk", "booked", *out)`, `[["2.5"]]`, `["2.5"]`)
	for text, want := range map[string]error{
		`read!("none", 1, *out)`:                                    contracts.ErrNotFound,
		`read!("desk", 1, *out)`:                                    vil.ErrMissingSlot,
		`read!(1, 1, *out)`:                                         rholang.ErrType,
		`read!("desk", -1, *out)`:                                   rholang.ErrArgument,
		`read!("` + strings.Repeat("x", 5000) + `", 1, *out)`:       rholang.ErrTooLarge,
		`call!(*me, "desk", "none", [], *out)`:                      contracts.ErrNotFound,
		`call!(*me, "desk", "book", [], *out)`:                      rholang.ErrArgument,
		`call!(*me, "desk", "book", [[1]], *out)`:                   rholang.ErrType,
		`call!(*me, "desk", "book", [true], *out)`:                  rholang.ErrType,
		`call!(*me, "desk", "book", ["many"], *out)`:                rholang.ErrArgument,
		`amount!(1, *out)`:                                          rholang.ErrType,
		`amount!(BigInt(-1), *out)`:                                 rholang.ErrArgument,
		`call!(*me, "desk", "book", [1], *out) | out!(1 / 0)`:       rholang.ErrDivisionByZero,
		`call!(*me, "desk", "book", [1], *out) | out!!("for ever")`: gas.ErrOutOfGas,
	} {
		c.expectFailure(alice, text, want)
	}
	c.expect(bob, `read!("desk", "booked", *out)`, `["2.5"]`)
}

func TestAuthorityIsAValue(t *testing.T) {
	c := newChain(t).withDesk()
	const book = `call!(%s, "desk", "book", [1], *out)`
	c.expectFailure(bob, fmt.Sprintf(book, "*me"), guard.ErrDenied)
	for _, forgery := range []string{
		`"` + alice.String() + `"`, `"` + alice.String() + `".hexToBytes()`, `"0d20` + alice.String() + `".hexToBytes()`,
		"`rho:rchain:deployerId`", "Nil", "bundle{*me}", "new id(`rho:rchain:deployerId`) in { @0!(*id) }",
	} {
		c.expectFailure(bob, fmt.Sprintf(book, forgery), rho.ErrNoAuthority)
	}
	// Bob lays traps that declare a deployerId only once alice has sprung them.
	late := "new victim(`rho:rchain:deployerId`) in {" + fmt.Sprintf(book, "*victim") + "}"
	c.expect(bob, `contract @"trap"() = {`+late+`} | @"code"!(`+late+`)`)
	c.expectFailure(alice, `@"trap"!()`, guard.ErrDenied)
	c.expectFailure(alice, `for (@p <- @"code") { p }`, guard.ErrDenied)
	// Alice's own contract acts for her, whoever wakes it; so does one she hands her id to.
	c.expect(alice, `contract @"proxy"() = {`+late+`} | @"gift"!(*me)`)
	c.expect(bob, `@"proxy"!()`, `[["1.5"]]`)
	c.expect(bob, `for (id <- @"gift") {`+fmt.Sprintf(book, "*id")+`}`, `[["2.5"]]`)
}

func TestTheDeskBooksAndOpensAJobForItsOwner(t *testing.T) {
	c := newChain(t).withDesk().withClients()
	c.expect(alice, example("desk.rho"))
	output := c.expect(bob, example("desk_order.rho"), `{"job" : 1, "total" : "25.5"}`, `("the vault holds", ["25.5"])`)
	if job := must(c.job(1)); !slices.Equal(output.Jobs, []uint64{1}) || job.Buyer != alice || job.SealingKey != sealingKey(alice) {
		t.Errorf("opened %v: %+v", output.Jobs, job)
	}
	c.expect(bob, `@"desk"!(101, 40, *out)`, `"an order is from 1 to 100"`)
	c.expectFailure(bob, `request!(*me, "clients", {"op": "count"}, *out)`, guard.ErrDenied)
	// A failure after both calls undoes them both.
	c.expectFailure(bob, `new r in { @"desk"!(1, 40, *r) | for (_ <- r) { out!(1 / 0) } }`, rholang.ErrDivisionByZero)
	c.expect(bob, `read!("desk", "booked", *out)`, `["25.5"]`)
	if _, err := c.job(2); err == nil {
		t.Error("a failed deploy left a job")
	}
}

func TestJobSettings(t *testing.T) {
	c := newChain(t).withDesk().withClients()
	for i, good := range []struct {
		text string
		want filtervm.Job
	}{
		{`{"op": "sum", "field": "fee", "clamp_min": 1, "clamp_max": "9.5", "round": "0.5"}`, filtervm.Job{Op: filtervm.Sum, Field: 1, ClampMin: 10, ClampMax: 95, Round: 5}},
		{`{"op": "avg", "field": "age", "divisor": 7}`, filtervm.Job{Op: filtervm.Average, Divisor: 7}},
		{`{"op": "weighted-sum", "weights": {"age": 3}}`, filtervm.Job{Op: filtervm.WeightedSum, Weights: []uint64{3, 0}}},
	} {
		c.expect(alice, `request!(*me, "clients", `+good.text+`, *out)`, fmt.Sprint(i+1))
		if got := must(c.job(uint64(i + 1))).Spec; !bytes.Equal(must(got.MarshalBinary()), must(good.want.MarshalBinary())) {
			t.Errorf("%s: got %+v", good.text, got)
		}
	}
	for _, text := range []string{
		`{}`, `{"op": "median"}`, `{"op": "sum"}`, `{"op": "count", "field": "age"}`, `{"op": "count", "were": ""}`, `{"op": "count", 1: 1}`,
		`{"op": "sum", "field": "height"}`, `{"op": "count", "where": "age >"}`, `{"op": "count", "round": -1}`, `{"op": "weighted-sum", "weights": {"age": "x"}}`,
	} {
		c.expectFailure(alice, `request!(*me, "clients", `+text+`, *out)`, rholang.ErrArgument)
	}
	c.expectFailure(alice, `request!(*me, "clients", "count", *out)`, rholang.ErrType)
	c.expectFailure(alice, `request!(*me, "nobody", {"op": "count"}, *out)`, dataset.ErrDatasetNotFound)
	keyless := rho.Deploy(prelude+`request!(*me, "clients", {"op": "count"}, *out)`, [32]byte{})
	if _, err := c.Call(bob, keyless.Contract, keyless.Method, keyless.Args); !errors.Is(err, rho.ErrNoSealingKey) {
		t.Errorf("got %v", err)
	}
}

func TestJobSettingsOfFormat2(t *testing.T) {
	c := newChain(t).withDesk().withClients()
	schema := filtervm.Schema{{Name: "low", Kind: filtervm.Signed, Width: 2}, {Name: "wet", Width: 1, Nullable: true}}
	d := datasettest.Describe("weather", schema)
	d.Profile = "standard-2"
	datasettest.Publish(t, c.Chain, alice, d)
	anyone := must(policy.Compile("requires true", policy.CompileOptions{}))
	for _, call := range []contracts.Call{guard.Deploy("anyone", anyone.Bytes()), dataset.Attach{Dataset: "weather", Policy: "anyone"}.Call()} {
		must(c.Call(alice, call.Contract, call.Method, call.Args))
	}
	c.expect(alice, `request!(*me, "weather", {"op": "quantile", "quantile": "0.9", "field": "low", "group_by": "wet", "where": "wet is not null", "clamp_min": -1}, *out)`, "1")
	c.expect(alice, `request!(*me, "weather", {"op": "avg", "field": "low"}, *out)`, "2")
	if got := must(c.job(1)).Spec; got.Quantile != 900_000_000 || !got.Grouped || got.GroupBy != 1 || got.Floor.Int64() != -1 {
		t.Errorf("got %+v", got)
	}
	c.expectFailure(alice, `request!(*me, "weather", {"op": "avg", "field": "low", "divisor": 0}, *out)`, rholang.ErrArgument)
	for _, text := range []string{
		`{"op": "avg", "field": "age"}`, `{"op": "median", "field": "age"}`, `{"op": "count", "group_by": "age"}`, `{"op": "count", "where": "age is null"}`,
	} {
		c.expectFailure(alice, `request!(*me, "clients", `+text+`, *out)`, rholang.ErrArgument)
	}
}

func FuzzDecodeOutput(f *testing.F) {
	f.Add([]byte{1, 3, 2, 1, 2, 'h', 'i', 0, 0, 1, 9})
	f.Fuzz(func(t *testing.T, data []byte) {
		if output, err := rho.DecodeOutput(data); err == nil && len(output.Stdout)+len(output.Jobs) > len(data) {
			t.Errorf("%d bytes became %+v", len(data), output)
		}
	})
}

// BenchmarkDeploy runs a deploy with 1 or 10,000 calls of a stored contract on
// the chain's own store, and commits the block.
func BenchmarkDeploy(b *testing.B) {
	for _, calls := range []int{1, 10_000} {
		b.Run(fmt.Sprint(calls), func(b *testing.B) {
			c := newChain(b)
			c.expect(alice, `new cell in { cell!(0) | contract @"count"(ret) = { for (@n <- cell) { cell!(n + 1) | ret!(n) } } }`)
			call := rho.Deploy(fmt.Sprintf(`new loop in { loop!(%d) | contract loop(@n) = { if (n > 0) new r in { @"count"!(*r) | for (_ <- r) { loop!(n - 1) } } } }`, calls), [32]byte{})
			var outcome hosttest.Outcome
			for b.Loop() {
				outcome = must(c.Call(bob, call.Contract, call.Method, call.Args))
				c.EndBlock(1)
			}
			b.ReportMetric(float64(must(rho.DecodeOutput(outcome.Returns[0])).Events)*float64(b.N)/b.Elapsed().Seconds(), "events/s")
			b.ReportMetric(float64(outcome.GasUsed), "gas")
		})
	}
}

// BenchmarkChannels runs a deploy of 2,000 events that updates 1,000 stored
// channels, among more and more of them. "hot" always takes the same ones, and
// "cold" others each time. Committing the block is not timed.
func BenchmarkChannels(b *testing.B) {
	for _, channels := range []int{1_000, 100_000} {
		c := newChain(b)
		for from := 0; from < channels; from += 10_000 {
			c.expect(alice, fmt.Sprintf(`new fill in { fill!(%d) | contract fill(@i) = { if (i < %d) { @i!(0) | fill!(i + 1) } } }`, from, min(channels, from+10_000)))
		}
		for stride, name := range []string{"hot", "cold"} {
			b.Run(fmt.Sprintf("%d/%s", channels, name), func(b *testing.B) {
				var outcome hosttest.Outcome
				for from := 0; b.Loop(); from += stride * 1000 {
					call := rho.Deploy(fmt.Sprintf(`new loop in { loop!(%d) | contract loop(@i) = {
						if (i < %d) let c <- i * 7919 %% %d in { for (@n <- c) { c!(n + 1) | loop!(i + 1) } } } }`, from, from+1000, channels), [32]byte{})
					outcome = must(c.Call(bob, call.Contract, call.Method, call.Args))
					b.StopTimer()
					c.EndBlock(1)
					b.StartTimer()
				}
				b.ReportMetric(2000*float64(b.N)/b.Elapsed().Seconds(), "events/s")
				b.ReportMetric(float64(outcome.GasUsed)/2000, "gas/event")
			})
		}
	}
}
