package builtin_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/vil"
)

const (
	bank = hosttest.Bank("bank")
	pool = "vault/pool"
)

var (
	owner = hosttest.Key("owner")
	keys  = []contracts.Key{owner, hosttest.Key("bob"), hosttest.Key("carol")}

	coin  = contracts.Coin
	share = vault.Account("pool").Asset("share")
	gold  = contracts.AccountName{Contract: string(bank), ID: "a"}.Asset("gold")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// world is a chain with a vault, two purses, a dataset and a bank, and its model.
type world struct {
	*hosttest.Chain
	t      *testing.T
	random *rand.Rand
	model  model

	dataset uint64
	purses  []string
	token   contracts.Asset // the first purse's
	short   bool            // the next transaction may lack gas

	sent    map[position]uint64 // by each key, with its calls
	counted map[string]int      // the outcomes of each kind of action
}

func pick[T any](w *world, from []T) T { return from[w.random.IntN(len(from))] }

func (w *world) amount() uint64 { return w.random.Uint64N(200) }

func (w *world) asset() contracts.Asset {
	return pick(w, []contracts.Asset{coin, coin, coin, share, gold, w.token})
}

func (w *world) setUp(calls ...contracts.Call) (outcome hosttest.Outcome) {
	for _, call := range calls {
		outcome = must(w.Call(owner, call.Contract, call.Method, call.Args))
	}
	return outcome
}

func (w *world) publish() {
	w.dataset = datasettest.Publish(w.t, w.Chain, owner, datasettest.Describe("data", filtervm.Schema{{Name: "n", Width: 1}}))
	w.setUp(dataset.Offer{Dataset: "data", Terms: dataset.Terms{Price: w.model.price, Review: true}}.Call())
}

func newWorld(t *testing.T, seed uint64, counted map[string]int) *world {
	params := datasettest.Params(1)
	params.MaxQueueJobs, params.MaxQueueGas, params.GraceSeconds = 1024, 1<<60, dataset.MaxCooldownSeconds
	w := &world{
		Chain: hosttest.NewWithGenesis(t, datasettest.Genesis(t, params), vault.New(), rho.New(), dataset.New(), guard.New(), bank),
		t:     t, random: rand.New(rand.NewPCG(seed, 18)), sent: map[position]uint64{}, counted: counted,
		model: model{held: map[position]uint64{}, supply: map[contracts.Asset]uint64{}, price: 20},
	}
	expose := func(entry, program, arg string, returns ...string) contracts.Call {
		return vault.ExposeWith("pool", entry, must(vil.Assemble(program, nil)), vault.Signature{Args: vault.ParseParams(arg), Returns: vault.ParseParams(returns...)})
	}
	made := w.setUp(
		vault.Create("pool", vil.Spec), expose("join", "", "paid:coin", "mint:pool.share"), expose("drain", "", "scalar", "pay:coin"),
		expose("leave", "LDD 0", "paid:pool.share", "pay:coin", "burn:pool.share"), vault.Freeze("pool"),
		bank.Do(hosttest.Step{Op: "mint", From: "a", To: "b", Name: "gold", Amount: contracts.Amount{Amount: 1 << 20}}),
		rho.Deploy(channels+"new out(`rho:io:stdout`), a, b, r in {"+`purse!(*a) | purse!(*b) |
			for (@first <- a; @second <- b) { @"purses"!(first, second) | out!(first) | out!(second) | mint!(first, "token", 1048576, *r) } }`, owner))
	for _, line := range must(rho.DecodeOutput(made.Returns[0])).Stdout {
		w.purses = append(w.purses, strings.Trim(line, "Purse()"))
	}
	w.token = contracts.AccountName{Contract: rho.Name, ID: w.purses[0]}.Asset("token")
	w.model.mint("bank/b", gold, 1<<20)
	w.model.mint("rho/"+w.purses[0], w.token, 1<<20)
	w.publish()
	return w
}

// action draws a transaction's call. A key sends a contract's asset only if it
// was paid as much, which the ledger would see to.
func (w *world) action(spent map[position]uint64) action {
	var a action
	caller := pick(w, keys)
	switch w.random.IntN(9) {
	case 0, 1:
		a = w.vaultAction()
	case 2:
		a = w.request(caller)
	case 3, 4:
		a = w.deploy(caller, 0)
	case 5, 6:
		a = w.bankAction(caller)
	default:
		return w.decision()
	}
	a.call.Caller = caller
	for _, asset := range slices.Compact([]contracts.Asset{a.wants, w.asset()}) {
		n, p := w.amount(), position{wallet(caller), asset}
		if asset != coin {
			n = min(n, w.model.held[p]-spent[p])
		}
		if spent[p] += n; n > 0 {
			a.call.Funds = append(a.call.Funds, contracts.Amount{Asset: asset, Amount: n})
		}
	}
	if w.random.IntN(8) == 0 {
		a.call.MinOut = []contracts.Amount{{Asset: w.asset(), Amount: 1 + w.amount()/2}}
	}
	return a
}

// expect returns the model after a transaction's calls, if they all succeed.
func (w *world) expect(actions []action) (model, bool) {
	m := w.model.clone()
	for _, a := range actions {
		caller, before := wallet(a.call.Caller), maps.Clone(m.held)
		for _, funds := range a.call.Funds {
			m.add(attached, funds.Asset, funds.Amount)
		}
		if !a.effect(&m, attached, caller) {
			return m, false
		}
		m.empty(attached, caller)
		for _, least := range a.call.MinOut {
			if p := (position{caller, least.Asset}); m.held[p]-before[p] < least.Amount {
				return m, false
			}
		}
	}
	return m, true
}

func (w *world) transact() {
	w.short, w.GasLimit = w.random.IntN(6) == 0, 1_000_000_000
	if w.short {
		w.GasLimit = w.random.Uint64N(1 << (14 + w.random.IntN(9)))
	}
	var actions []action
	var calls []contracts.Call
	var reached []string
	spent := maps.Clone(w.sent)
	for range 1 + w.random.IntN(5)/4 {
		a := w.action(spent)
		actions, calls, reached = append(actions, a), append(calls, a.call), append(reached, a.reaches...)
	}
	after, succeeds := w.expect(actions)
	before := w.Holdings()
	_, err := w.Calls(calls...)
	w.sent, w.GasLimit = spent, 1_000_000_000
	outcome := "succeeds"
	switch {
	case w.short && errors.Is(err, gas.ErrOutOfGas):
		outcome = "lacks gas"
	case (err == nil) != succeeds || fault.Of(err) == fault.Internal && err != nil:
		w.t.Fatalf("%q: got %v, and the model says that it succeeds: %t", calls, err, succeeds)
	case err != nil:
		outcome = "fails"
	}
	w.counted[actions[0].kind+" "+outcome]++
	if err == nil {
		w.model = after
	} else {
		reached = nil
		for _, call := range calls {
			for _, funds := range call.Funds {
				w.model.add(wallet(call.Caller), funds.Asset, funds.Amount)
			}
		}
	}
	w.check(fmt.Sprintf("%q", calls), before, reached)
}

// endBlock sometimes lets a week pass, or deletes the dataset first.
func (w *world) endBlock() {
	before, now, deleted := w.Holdings(), w.Time, w.random.IntN(25) == 0
	if deleted {
		w.setUp(dataset.Delete{Dataset: "data"}.Call())
	}
	for _, event := range w.EndBlock(pick(w, []uint64{1, 1, 1, dataset.ReviewSeconds / 2})) {
		if strings.HasSuffix(event.Type, "hook_failed") {
			w.t.Fatal(event)
		}
	}
	for i := range w.model.jobs {
		j := &w.model.jobs[i]
		if j.state == "reported" || j.state == "pending" && now > j.since+dataset.ReviewSeconds || deleted && j.state != "ended" {
			w.counted["a block ends a job that is "+j.state+", earning "+strconv.FormatBool(j.earns)]++
			if j.state = "ended"; j.earns {
				j.payer = wallet(owner)
			}
			w.model.move(escrow(i), j.payer, coin, j.price)
		}
	}
	w.check("the end of a block", before, []string{dataset.Name})
	if deleted {
		w.publish()
	}
}

// check compares every balance, payout and supply with the model's. Without the
// model, it then adds up each asset, and looks for a debit by a contract that did
// not run.
func (w *world) check(after string, before []contracts.Holding, reached []string) {
	got, surplus := map[position]uint64{}, map[contracts.Asset]uint64{}
	for _, holding := range w.Holdings() {
		got[position{holding.Account.String(), holding.Asset}] = holding.Amount
	}
	for _, payout := range w.Payouts() {
		got[position{wallet(payout.To), payout.Asset}] += payout.Amount
	}
	if !maps.Equal(got, w.model.held) {
		w.t.Fatalf("after %s:\n got %v\nwant %v", after, got, w.model.held)
	}
	for p, n := range got {
		surplus[p.asset] += n
	}
	for p, n := range w.sent {
		surplus[p.asset] -= n
	}
	for asset, n := range surplus {
		if supply := w.Supply(asset); n != supply || supply != w.model.supply[asset] {
			w.t.Fatalf("after %s: %d of %s are about, with a supply of %d; the model's is %d", after, n, asset, supply, w.model.supply[asset])
		}
	}
	for _, old := range before {
		if got[position{old.Account.String(), old.Asset}] < old.Amount && !slices.Contains(reached, old.Account.Contract) {
			w.t.Fatalf("%s debited %s", after, old.Account)
		}
	}
}

func TestRandomCallsThroughAllContractsConserveEveryAsset(t *testing.T) {
	counted := map[string]int{}
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			w := newWorld(t, seed, counted)
			for range 80 {
				for range 10 {
					w.transact()
				}
				w.endBlock()
			}
		})
	}
	t.Log(counted)
	wanted := []string{"pending, earning false", "running, earning false", "reported, earning false", "reported, earning true"}
	for i := range wanted {
		wanted[i] = "a block ends a job that is " + wanted[i]
	}
	for _, kind := range []string{"join", "leave", "drain", "request", "accept", "reject", "cancel", "deploy", "bank"} {
		wanted = append(wanted, kind+" succeeds", kind+" fails", kind+" lacks gas")
	}
	for _, outcome := range wanted {
		if counted[outcome] == 0 {
			t.Errorf("it never happened that %s", outcome)
		}
	}
}
