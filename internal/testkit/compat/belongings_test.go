package compat

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/cli"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
	"github.com/quintet-chain/quintet/internal/walletapi"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// TestMain lets the test binary stand in for the quintet command.
func TestMain(m *testing.M) {
	if os.Getenv("QUINTET_AS_COMMAND") != "" {
		cli.Main()
	}
	m.Run()
}

func (c chain) run(t *testing.T, args ...string) {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(c.ctx, self, args...)
	cmd.Dir, cmd.Env = c.Home, append(os.Environ(), "QUINTET_AS_COMMAND=1", "QUINTET_HOME="+c.Home, "QUINTET_NODE=")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("quintet %v: %v\n%s", args, err, out)
	}
}

func (c chain) wallet(t *testing.T, key string) *wallet.Wallet {
	ring, err := wallet.OpenKeyring(c.Home)
	must(t, err)
	w, err := ring.Wallet(key, "", c.node)
	must(t, err)
	return w
}

// The keys that are neither the load's nor the till's.
const saver, partner = "dora", "erin"

// belongings is what a home of format 2 holds beside the load's work.
type belongings struct {
	Token     string
	Spent     uint64 // by the token's log
	Orders    []workload.Order
	Histories map[string][]wallet.Movement // by key
	Schema    filtervm.Schema
}

func (c chain) storeBelongings(t *testing.T, load *workload.Load) *belongings {
	b := &belongings{}
	c.storeOrders(t, b)
	c.storeSchema(t, b)
	c.deploy(t, fillLibraries, saved)
	load.Record.Funds.Foreign = saved
	must(t, os.WriteFile(filepath.Join(c.Home, testFile), []byte(testText), 0o600))
	c.run(t, "gas", "snapshot", testFile)
	c.storeDraft(t) // last, so that nothing spends its inputs
	return b
}

func (c chain) useBelongings(t *testing.T, load *workload.Load, b *belongings) {
	c.finishDraft(t)
	c.continueOrders(t, b)
	if d, err := c.node.Dataset(c.ctx, unfinished); err != nil || !reflect.DeepEqual(d.Schema, b.Schema) {
		t.Errorf("the unfinished dataset is %+v: %v", d, err)
	}
	want := []string{`("map", 7)`, `("mint", 30)`, `("revVault", 300)`, `("stack", (true, 8))`}
	if got := c.deploy(t, useLibraries, 0); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("the libraries hold %q, not %q", got, want)
	}
	load.Record.Funds.Foreign -= withdrawn
	c.run(t, "test", testFile, "--strict")
	// A new chain's prices may change, but no step may go missing or end otherwise.
	c.run(t, "gas", "snapshot", testFile, "--check", "--tolerance", "1000%")
}

func (c chain) till(t *testing.T, b *belongings) *workload.Till {
	info, err := testnet.ReadInfo(c.Home)
	must(t, err)
	return &workload.Till{URL: info.WalletAPI, Token: b.Token, Orders: b.Orders}
}

func (c chain) spentToday(t *testing.T) uint64 {
	tokens := walletapi.Tokens{Home: c.Home}
	list, err := tokens.List()
	must(t, err)
	spent, err := tokens.Spent(&list[slices.IndexFunc(list, func(token walletapi.Token) bool { return token.Name == workload.TillKey })])
	if must(t, err); spent[wallet.Coin] == nil {
		t.Fatal("the token has spent nothing")
	}
	return spent[wallet.Coin].Uint64()
}

func (c chain) history(t *testing.T, key string, after wallet.Cursor) []wallet.Movement {
	page, err := c.wallet(t, key).History(c.ctx, after, 0)
	must(t, err)
	return page.Movements
}

func (c chain) storeOrders(t *testing.T, b *belongings) {
	ring, err := wallet.OpenKeyring(c.Home)
	must(t, err)
	_, err = ring.Create(workload.ShopKey, "")
	must(t, err)
	b.Token, err = walletapi.Tokens{Home: c.Home}.Create(walletapi.Token{
		Name: workload.TillKey, Keys: []string{workload.TillKey}, Scopes: []walletapi.Scope{walletapi.Pay, walletapi.Call},
		Caps: []wallet.Amount{{Asset: wallet.Coin, Amount: 1_000_000}},
	})
	must(t, err)
	till := c.till(t, b)
	c.do(t, till.Pay)
	b.Orders, b.Spent, b.Histories = till.Orders, c.spentToday(t), map[string][]wallet.Movement{}
	for _, key := range []string{workload.TillKey, workload.ShopKey} {
		b.Histories[key] = c.history(t, key, wallet.Cursor{})
	}
}

func (c chain) continueOrders(t *testing.T, b *belongings) {
	// A spending log counts only on the day in its name.
	logs, err := filepath.Glob(filepath.Join(c.Home, "tokens", "spent", "*.log"))
	must(t, err)
	for _, log := range logs {
		today := time.Now().UTC().Format(time.DateOnly) + ".log"
		must(t, os.Rename(log, log[:len(log)-len(today)]+today))
	}
	till := c.till(t, b)
	for _, order := range b.Orders {
		must(t, till.Repeat(c.ctx, order))
	}
	if spent := c.spentToday(t); spent != b.Spent {
		t.Errorf("the token has spent %d, not %d", spent, b.Spent)
	}
	for key, stored := range b.Histories {
		got, gotErr := json.Marshal(c.history(t, key, wallet.Cursor{}))
		want, wantErr := json.Marshal(stored)
		if must(t, errors.Join(gotErr, wantErr)); !bytes.Equal(got, want) {
			t.Errorf("the history of %s is\n%s\nand was\n%s", key, got, want)
		}
	}

	c.do(t, till.Pay)
	if spent := c.spentToday(t); spent <= b.Spent {
		t.Errorf("with new orders the token has spent %d, and before them %d", spent, b.Spent)
	}
	before := b.Histories[workload.ShopKey]
	got, want := map[string]uint64{}, map[string]uint64{}
	for _, m := range append(before, c.history(t, workload.ShopKey, before[len(before)-1].Cursor)...) {
		got[m.Reference] += m.Amount.Uint64()
	}
	for _, order := range till.Orders {
		want[order.ID] = order.Amount
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the shop was paid %v, not %v", got, want)
	}
}

// unfinished is an exact dataset with no chunks yet, so its wide schema takes no room.
const unfinished = "unfinished"

func (c chain) storeSchema(t *testing.T, b *belongings) {
	b.Schema = filtervm.Schema{
		{Name: "balance", Kind: filtervm.SignedDecimal, Width: 20, Decimals: 2, Unit: "$"},
		{Name: "seen", Kind: filtervm.Timestamp, Width: 32, Nullable: true, Placeholder: "NA"},
		{Name: "size", Kind: filtervm.Category, Width: 2, Categories: []string{"S", "M", "L"}, Ordered: true},
	}
	create := dataset.Description{Name: unfinished, Schema: b.Schema, Rows: 100, Profile: "standard-2", K: 5}.Call()
	_, err := c.wallet(t, saver).Send(c.ctx, wallet.Request{Calls: []contracts.Call{create}})
	must(t, err)
}

const saved, withdrawn = 500, 200

// libraries looks up those that keep state, and then runs a process.
const libraries = "new lookup(`rho:registry:lookup`), address(`rho:rev:address`), me(`rho:rchain:deployerId`)," +
	" funds(`rho:funds:attached`), stdout(`rho:io:stdout`), a, b, c, d, named, opened in {" +
	" lookup!(`rho:lang:treeHashMap`, *a) | lookup!(`rho:lang:stack`, *b) |" +
	" lookup!(`rho:rchain:makeMint`, *c) | lookup!(`rho:rchain:revVault`, *d) |" + `
  address!("fromDeployerId", *me, *named) |
  for (@(_, Maps) <- a & @(_, Stacks) <- b & @(_, Mints) <- c & @(_, Vaults) <- d & @mine <- named) {
    @Vaults!("findOrCreate", mine, *opened) |
    for (@(true, vault) <- opened) { new r1, r2, r3, r4, r5, r6, r7 in { %s } }
  }
}`

var (
	fillLibraries = fmt.Sprintf(`
  @Maps!("init", 3, *r1) | @Stacks!("init", *r2) | @Mints!(*r3) |
  for (@map <- r1 & @stack <- r2 & @mint <- r3) {
    @Maps!("set", map, "key", 7, *r4) | @Stacks!("push", stack, 8, *r5) | @mint!("makePurse", 30, *r6) |
    @vault!("deposit", *funds, %d, *r7) |
    for (_ <- r4 & _ <- r5 & @purse <- r6 & _ <- r7) { @"libraries"!(map, stack, purse) }
  }`, saved)
	useLibraries = fmt.Sprintf(`
  @Vaults!("deployerAuthKey", *me, *r1) |
  for (@map, @stack, @purse <- @"libraries" & @key <- r1) {
    @Maps!("get", map, "key", *r2) | for (@value <- r2) { stdout!(("map", value)) } |
    @Stacks!("pop", stack, *r3) | for (@top <- r3) { stdout!(("stack", top)) } |
    @purse!("getBalance", *r4) | for (@units <- r4) { stdout!(("mint", units)) } |
    @vault!("withdraw", *funds, %d, key, *r5) | for (_ <- r5) { @vault!("balance", *r6) } |
    for (@coin <- r6) { stdout!(("revVault", coin)) }
  }`, withdrawn)
)

func (c chain) deploy(t *testing.T, process string, coin uint64) (printed []string) {
	w := c.wallet(t, saver)
	call := rho.Deploy(fmt.Sprintf(libraries, process), w.Key().Address().SealingKey())
	if coin > 0 {
		call.Funds = []contracts.Amount{{Asset: contracts.Coin, Amount: coin}}
	}
	receipt, err := w.Send(c.ctx, wallet.Request{Calls: []contracts.Call{call}})
	must(t, err)
	output, err := rho.DecodeOutput(receipt.Returns[0])
	must(t, err)
	return output.Stdout
}

const (
	testFile = "desk.txtar"
	testText = `vault create desk --from alice
vault expose desk double double.vil --args scalar --from alice

test doubles an amount
  double: vault call desk double 21 --from bob
  let twice stack.0.scalar
  warp 1d
  mine 2
  vault call desk double $twice --from bob
  expect stack.0.scalar >= 84

test keeps others from running code
  refused: fails NotOwner vault exec desk double.vil 1 --from bob

sweep n 1 2
  offline: vil run double.vil $n

-- double.vil --
ADD 0
`
)

const draftFile, draftAmount = "swap.json", 77

// storeDraft leaves the partner's partial signature in the file, and the saver's
// secret nonce in the home. The command would let the draft expire within a day.
func (c chain) storeDraft(t *testing.T) {
	first, last := c.wallet(t, saver), c.wallet(t, partner)
	until := uint64(time.Now().AddDate(100, 0, 0).Unix())
	part := func(to *wallet.Wallet, amount uint64) wallet.Request {
		payment := wallet.Payment{To: to.Key().Address(), Asset: wallet.Coin, Amount: amount}
		return wallet.Request{Payments: []wallet.Payment{payment}, MaxTime: until}
	}
	draft, err := first.Join(c.ctx, nil, part(last, 1))
	must(t, err)
	draft, err = last.CloseDraft(c.ctx, draft, part(first, draftAmount+1))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(c.Home, draftFile), draft.Bytes(), 0o600))
	c.run(t, "tx", "sign", draftFile, "--from", saver, "--yes")
	c.run(t, "tx", "sign", draftFile, "--from", partner, "--yes")
}

func (c chain) finishDraft(t *testing.T) {
	coin := func() uint64 {
		balances, err := c.wallet(t, saver).Balances(c.ctx)
		must(t, err)
		return balances[wallet.Coin].Uint64()
	}
	before := coin()
	c.run(t, "tx", "sign", draftFile, "--from", saver, "--yes")
	c.run(t, "tx", "submit", draftFile)
	if after := coin(); after != before+draftAmount {
		t.Errorf("the draft took the saver from %d to %d", before, after)
	}
}
