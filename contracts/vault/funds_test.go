package vault_test

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
)

const bank = hosttest.Bank("bank")

var share = vault.Account("v").Asset("share")

func newMoneyChain(t testing.TB, dialect vil.Dialect) chain {
	c := chain{hosttest.New(t, vault.New(), guard.New(), bank), t}
	c.must(alice, vault.Create("v", dialect), vault.Put("v", vil.Slots{total: c.value(vil.KindVector, "0")}))
	return c
}

func signature(args, returns string) vault.Signature {
	return vault.Signature{Args: vault.ParseParams(strings.Fields(args)...), Returns: vault.ParseParams(strings.Fields(returns)...)}
}

func (c chain) expose(entry, args, returns, text string) contracts.Call {
	return vault.ExposeWith("v", entry, c.program(text), signature(args, returns))
}

func (c chain) policy(deploy func(string, []byte) contracts.Call, requirement string) contracts.Call {
	c.t.Helper()
	set, err := policy.Compile(fmt.Sprintf("policy Rule: \"test\"\n triggers when action.type == \"call\"\n requires %s", requirement), policy.CompileOptions{})
	if err != nil {
		c.t.Fatal(err)
	}
	return deploy("rules", set.Bytes())
}

func paid(call contracts.Call, asset contracts.Asset, amount uint64) contracts.Call {
	call.Funds = append(call.Funds, contracts.Amount{Asset: asset, Amount: amount})
	return call
}

func (c chain) wantError(caller contracts.Key, want error, calls ...contracts.Call) {
	c.t.Helper()
	if _, err := c.as(caller, calls...); !errors.Is(err, want) {
		c.t.Errorf("%s.%s: got %v, want %v", calls[0].Contract, calls[0].Method, err, want)
	}
}

func received(outcome hosttest.Outcome, asset contracts.Asset) (total uint64) {
	for _, payout := range outcome.Payouts {
		if payout.Asset == asset {
			total += payout.Amount
		}
	}
	return total
}

func TestTheHostSuppliesArguments(t *testing.T) {
	c := newMoneyChain(t, vil.Spec)
	c.must(alice, c.expose("show", "paid:coin label held:coin caller time scalar supply:v.share", "", ""), c.expose("mint", "", "mint:v.share", "IMMS 7"))
	c.must(bob, vault.Call("v", "mint"))
	show := vault.Call("v", "show", c.value(vil.KindLabel, "BTC"), c.value(vil.KindScalar, "1.5"))
	c.must(carol, paid(show, contracts.Coin, 30))
	stack, err := vault.DecodeStack(c.must(bob, paid(show, contracts.Coin, 12)).Returns[0])
	want := fmt.Sprintf("[12 #BTC 30 #%s %d 1.5 7]", vault.CallerLabel("v", bob), c.Time)
	if fmt.Sprint(stack) != want || err != nil || c.Balance("vault", "v", contracts.Coin) != 42 {
		t.Errorf("got %v, %v; want %s", stack, err, want)
	}
	if label := vault.CallerLabel("v", bob); label == vault.CallerLabel("v", carol) || label == vault.CallerLabel("w", bob) {
		t.Error("two callers, or two vaults, share a label")
	}
	c.wantError(bob, vault.ErrArguments, vault.Call("v", "show", stack...))
}

func TestResultsMoveFunds(t *testing.T) {
	// The vault starts with 100 coin and 5 of 10 shares; bob sends 10 coin and 5 shares.
	type ending struct{ coin, shares, supply, coinPaid, sharesPaid uint64 }
	for _, c := range []struct {
		args, returns, program string
		want                   ending
		err                    error
	}{
		{"", "", "", ending{100, 5, 10, 10, 5}, nil},
		{"paid:coin paid:v.share", "", "", ending{110, 10, 10, 0, 0}, nil},
		{"paid:coin", "value pay:coin", "IMMS 3.999", ending{107, 5, 10, 3, 5}, nil},
		{"paid:coin", "pay:coin pay:coin", "IMMS 100", ending{0, 5, 10, 110, 5}, nil},
		{"paid:v.share", "value burn:v.share", "IMMS 8.5", ending{100, 2, 2, 10, 0}, nil},
		{"paid:v.share", "mint:v.share pay:v.share", "IMMS 6", ending{100, 4, 15, 10, 11}, nil},
		{"", "mint:v.share", "IMMS 0.9", ending{100, 5, 10, 10, 5}, nil},
		{"paid:coin", "value pay:coin", "IMMS 111", ending{}, contracts.ErrBalance},
		{"", "pay:coin", "IMMS 101", ending{}, contracts.ErrBalance},
		{"", "burn:v.share", "IMMS 6", ending{}, contracts.ErrBalance},
		{"", "mint:v.share", "IMMS 18446744073709551606", ending{}, contracts.ErrOverflow},
		{"", "pay:coin", "IMMS 18446744073709551617", ending{}, contracts.ErrOverflow},
		{"paid:coin", "pay:coin", "IMMS 1", ending{}, vault.ErrResults},
		{"", "pay:coin", "", ending{}, vault.ErrResults},
		{"", "pay:coin", "IMMS 1 PKV 1", ending{}, vault.ErrResults},
		{"", "pay:coin", "IMML 5", ending{}, vault.ErrResults},
	} {
		chain := newMoneyChain(t, vil.Spec)
		chain.must(alice, chain.expose("mint", "", "mint:v.share", "IMMS 10"), vault.Call("v", "mint"), chain.expose("take", "paid:coin paid:v.share", "", ""),
			paid(paid(vault.Call("v", "take"), contracts.Coin, 100), share, 5), chain.expose("e", c.args, c.returns, c.program))
		outcome, err := chain.as(bob, paid(paid(vault.Call("v", "e"), contracts.Coin, 10), share, 5))
		if c.err != nil {
			c.want = ending{100, 5, 10, 10, 5}
		}
		got := ending{
			chain.Balance("vault", "v", contracts.Coin), chain.Balance("vault", "v", share), chain.Supply(share),
			received(outcome, contracts.Coin), received(outcome, share),
		}
		if !errors.Is(err, c.err) || got != c.want {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestBadSignaturesAreRefused(t *testing.T) {
	c := newMoneyChain(t, vil.Spec)
	c.must(bob, vault.Create("w", vil.Spec), vault.Create("v.x", vil.Spec))
	c.must(alice, c.expose("e", "paid:w.share held:"+share.String(), "pay:v.x.share", ""))
	for _, bad := range [][2]string{
		{"", "mint:w.share"}, {"", "mint:v.x.share"}, {"", "mint:coin"}, {"", "mint:" + share.String()}, {"", "burn:w.share"}, {"", "mint:v."},
		{"supply:coin", ""}, {"paid", ""}, {"paid:gold", ""}, {"caller:coin", ""}, {"code", ""}, {"pay:coin", ""}, {"", "paid:coin"}, {"", "scalar"},
		{"paid:v.share paid:" + share.String(), ""},
	} {
		c.wantError(alice, vault.ErrSignature, c.expose("e", bad[0], bad[1], ""))
	}
	c.wantError(alice, contracts.ErrNotFound, c.expose("e", "paid:typo.share", "", ""))
	c.wantError(alice, contracts.ErrTooLarge, c.expose("e", "", strings.Repeat("value ", vault.MaxArgs+1), ""))
	c.wantError(bob, contracts.ErrNotOwner, c.expose("e", "", "", ""))

	c.Protocol = protocol.Versions[0]
	for _, call := range []contracts.Call{c.expose("e", "", "", ""), vault.Freeze("v"), vault.PerCaller("v", total)} {
		c.wantError(alice, contracts.ErrUnknownMethod, call)
	}
}

// savings keeps each caller's deposits in its copy of slot 1.
func savings(t testing.TB) chain {
	c := newMoneyChain(t, vil.Spec)
	c.must(alice, vault.PerCaller("v", total),
		c.expose("save", "paid:coin", "", "LDV 1 ADD 1 STV 1"),
		c.expose("withdraw", "", "pay:coin", "LDV 1 ZEROS 0 STV 1 UNPK"))
	c.must(bob, paid(vault.Call("v", "save"), contracts.Coin, 30), paid(vault.Call("v", "save"), contracts.Coin, 10))
	return c
}

func TestEachCallerHasItsOwnCopy(t *testing.T) {
	c := savings(t)
	c.must(carol, paid(vault.Call("v", "save"), contracts.Coin, 5))
	for caller, want := range map[string]string{"": `{"vector":["0"]}`, `, "caller": "` + bob.String() + `"`: `{"vector":["40"]}`} {
		if got, err := c.Query("vault", vault.QuerySlot, []byte(`{"vault": "v", "slot": "1"`+caller+"}")); string(got) != want {
			t.Errorf("slot 1%s is %s, %v", caller, got, err)
		}
	}
	for i, want := range []uint64{0, 40, 0, 5} {
		if got := received(c.must([]contracts.Key{alice, bob, bob, carol}[i], vault.Call("v", "withdraw")), contracts.Coin); got != want {
			t.Errorf("withdrawal %d paid %d, want %d", i, got, want)
		}
	}
	many := vil.Slots{vil.NewSlotID(99): vil.CodeValue(nil)}
	c.must(alice, vault.Put("v", many))
	c.wantError(alice, vil.ErrType, vault.PerCaller("v", vil.NewSlotID(99)))
	c.wantError(alice, vil.ErrMissingSlot, vault.PerCaller("v", vil.NewSlotID(98)))
	clear(many)
	for i := range uint64(vault.MaxPerCallerSlots) {
		many[vil.NewSlotID(100+i)] = vil.VectorValue()
	}
	c.wantError(alice, contracts.ErrTooLarge, vault.Put("v", many), vault.PerCaller("v", many.IDs()...))
}

func TestABorrowedNameMovesNoMoney(t *testing.T) {
	c := savings(t)
	ownerOnly := signature("", "pay:coin")
	ownerOnly.OwnerOnly = true
	c.must(alice, vault.ExposeWith("v", "fee", c.program("IMMS 1"), ownerOnly), c.expose("who", "caller", "", ""), c.expose("gift", "", "pay:coin", "IMMS 1"),
		vault.Expose("v", "plain", c.program("")), c.policy(guard.Deploy, "request.is_owner"), vault.Attach("v", "plain", "rules"))
	via := func(op, from string, call contracts.Call) contracts.Call {
		return bank.Do(hosttest.Step{Op: op, From: from, Call: &call})
	}
	for _, op := range []string{"lend", "call"} {
		c.wantError(bob, vault.ErrNoPrincipal, via(op, "", vault.Call("v", "withdraw")))
		c.wantError(bob, vault.ErrNoPrincipal, via(op, "", vault.Call("v", "who")))
	}
	c.wantError(bob, contracts.ErrNoPayer, via("lend", "", vault.Call("v", "gift")))
	for _, route := range [][2]string{{"lend", ""}, {"call", ""}, {"call", "purse"}} {
		c.wantError(alice, contracts.ErrNotOwner, via(route[0], route[1], vault.Call("v", "fee")))
		c.wantError(alice, guard.ErrDenied, via(route[0], route[1], vault.Call("v", "plain")))
		c.wantError(alice, vault.ErrNoPrincipal, via(route[0], route[1], vault.Detach("v", "plain")))
	}
	c.wantError(bob, contracts.ErrNotOwner, vault.Call("v", "fee"))
	c.must(alice, vault.Call("v", "plain"))

	// A purse that calls in bob's name has savings of its own, and not his.
	c.must(bob, paid(bank.Do(hosttest.Step{Op: "move", To: "purse", Amount: contracts.Amount{Amount: 7}}), contracts.Coin, 7),
		via("call", "purse", paid(vault.Call("v", "save"), contracts.Coin, 7)), via("call", "purse", vault.Call("v", "withdraw")))
	if purse, kept := c.Balance("bank", "purse", contracts.Coin), c.Balance("vault", "v", contracts.Coin); purse != 7 || kept != 40 {
		t.Errorf("the purse has %d and the vault %d", purse, kept)
	}
	if got := received(c.must(alice, vault.Call("v", "fee")), contracts.Coin); got != 1 {
		t.Errorf("the owner's entry point paid %d", got)
	}
}

func TestAFrozenVaultKeepsItsRules(t *testing.T) {
	c := savings(t)
	save := func(n uint64) contracts.Call { return paid(vault.Call("v", "save"), contracts.Coin, n) }
	c.must(alice, c.policy(guard.Deploy, `action.funds.coin <= 50 and action.args[0].max <= 60 and "coin" in action.funds.assets`), vault.Attach("v", "save", "rules"))
	c.wantError(bob, guard.ErrDenied, save(51))
	c.wantError(bob, contracts.ErrNotOwner, vault.Freeze("v"))
	c.must(alice, c.policy(guard.Replace, "action.funds.coin <= 70"), vault.Freeze("v"), c.policy(guard.Replace, "action.funds.coin > 1000"))
	c.must(bob, save(70))
	c.wantError(bob, guard.ErrDenied, save(1001))
	for _, call := range []contracts.Call{
		vault.Put("v", vil.Slots{total: c.value(vil.KindVector, "999")}), vault.Remove("v", total), vault.Exec("v", c.program("")),
		vault.Expose("v", "new", c.program("")), c.expose("withdraw", "held:coin", "pay:coin", ""), vault.Hide("v", "withdraw"),
		vault.Attach("v", "withdraw", "rules"), vault.Detach("v", "save"), vault.PerCaller("v", total), vault.Freeze("v"),
	} {
		c.wantError(alice, vault.ErrFrozen, call)
	}
	c.wantError(alice, contracts.ErrExists, vault.Create("v", vil.Spec))
	if got := received(c.must(bob, vault.Call("v", "withdraw")), contracts.Coin); got != 110 {
		t.Errorf("bob got back %d", got)
	}
}

// An owner can credit an accomplice by an entry point that she then hides.
func TestCopiesFromBeforeAFreezeAreFlaggedAndListed(t *testing.T) {
	c := newMoneyChain(t, vil.Spec)
	c.must(alice, vault.PerCaller("v", total), c.expose("seed", "", "", "IMMS 1000 PKV 1 STV 1"))
	c.must(carol, vault.Call("v", "seed"))
	c.must(alice, vault.Hide("v", "seed"), vault.Freeze("v"))
	// A vault whose name starts alike has no copies until after its freeze.
	c.must(alice, vault.Create("v2", vil.Spec), vault.Put("v2", vil.Slots{total: vil.VectorValue()}), vault.PerCaller("v2", total),
		vault.Expose("v2", "e", c.program("IMMS 1 PKV 1 STV 1")), vault.Freeze("v2"), vault.Call("v2", "e"))
	for name, want := range map[string]bool{"v": true, "v2": false} {
		if got, err := c.Query(vault.Name, vault.QueryVault, fmt.Appendf(nil, `{"vault": %q}`, name)); err != nil || strings.Contains(string(got), `"early_copies":true`) != want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
	want := fmt.Sprintf(`[{"slot":"1","caller":"%s","value":{"vector":["1000"]}}]`, carol)
	if got, err := c.Query(vault.Name, vault.QueryCopies, []byte(`{"vault": "v"}`)); !strings.Contains(string(got), want) {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestFundsThatComeBackSatisfyNoPolicy(t *testing.T) {
	for _, rule := range []string{"action.funds.coin >= 100", `"coin" in action.funds.assets`} {
		c := newMoneyChain(t, vil.Spec)
		c.must(alice, c.policy(guard.Deploy, rule), c.expose("takes", "paid:coin", "", ""), c.expose("returns", "paid:v.share", "", ""),
			vault.Attach("v", "takes", "rules"), vault.Attach("v", "returns", "rules"))
		c.must(bob, paid(vault.Call("v", "takes"), contracts.Coin, 100))
		c.wantError(bob, guard.ErrDenied, vault.Call("v", "takes"))
		c.wantError(bob, guard.ErrDenied, paid(vault.Call("v", "returns"), contracts.Coin, 100))
	}
}

func TestCodeThatCouldChangeIsNotFrozen(t *testing.T) {
	for program, want := range map[string]error{
		"B 10 0 0 0 LDV 1 STV 2": nil,
		"LDV 1 STV 10":           vault.ErrUnfreezable,
		"B 11 0 0 0":             vault.ErrUnfreezable, // through two subroutines
		"FOLD 1 0 0 0":           vault.ErrUnfreezable, // this dialect would run a vector
		"B 2 0 0 0":              vault.ErrUnfreezable, // which an entry point could store later
		"B 13 0 0 0":             vault.ErrUnfreezable, // callers may have stored copies
	} {
		c := newMoneyChain(t, vil.Stylus)
		code := func(text string) vil.Value { return vil.CodeValue(c.program(text).Code) }
		c.must(alice, vault.Put("v", vil.Slots{vil.NewSlotID(13): vil.VectorValue()}), vault.PerCaller("v", vil.NewSlotID(13)), vault.Put("v", vil.Slots{
			vil.NewSlotID(10): code("B 10 0 0 0"), vil.NewSlotID(11): code("FOLD 12 0 0 0"), vil.NewSlotID(12): code("STL 10"), vil.NewSlotID(13): code(""),
		}), vault.Expose("v", "e", c.program(program)))
		if _, err := c.as(alice, vault.Freeze("v")); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", program, err, want)
		}
	}
}

// The model prices shares with exact fractions.
func TestTheExampleFundNeverPaysTooMuch(t *testing.T) {
	for _, dialect := range []vil.Dialect{vil.Spec, vil.Stylus} {
		c := newMoneyChain(t, dialect)
		c.must(alice, vault.Put("v", vil.Slots{vilexamples.Slot("quote"): c.value(vil.KindVector, "1", "995250", "3")}))
		for name, s := range map[string]vault.Signature{
			"deposit": signature("paid:coin held:coin supply:v.share", "mint:v.share pay:coin"),
			"redeem":  signature("paid:v.share held:coin supply:v.share", "burn:v.share pay:coin"),
			"income":  signature("paid:coin", ""),
		} {
			program, err := vilexamples.Program(name)
			if err != nil {
				t.Fatal(err)
			}
			c.must(alice, vault.ExposeWith("v", name, program, s))
		}
		c.must(alice, vault.Freeze("v"))
		random, times := rand.New(rand.NewPCG(18, 0)), func(n uint64, r *big.Rat) uint64 {
			return new(big.Int).Quo(new(big.Int).Mul(new(big.Int).SetUint64(n), r.Num()), r.Denom()).Uint64()
		}
		for step := range 150 {
			held, supply := c.Balance("vault", "v", contracts.Coin), c.Supply(share)
			amount, price := 1+random.Uint64N(10<<random.UintN(36)), big.NewRat(4*int64(held)+3981, 4)
			if supply > 0 {
				price = big.NewRat(int64(held), int64(supply))
			}
			switch action := random.IntN(5); {
			case action < 2 || supply == 0:
				outcome := c.must(bob, paid(vault.Call("v", "deposit"), contracts.Coin, amount))
				shares, cost := received(outcome, share), amount-received(outcome, contracts.Coin)
				if shares != times(amount, new(big.Rat).Inv(price)) || cost-times(shares, price) > 1 {
					t.Fatalf("step %d: %d coin at %s bought %d shares for %d", step, amount, price, shares, cost)
				}
			case action == 2:
				c.must(alice, paid(vault.Call("v", "income"), contracts.Coin, 1+amount%held/10))
			default:
				shares := []uint64{supply, 1 + amount%supply}[min(random.IntN(4), 1)]
				got, want := received(c.must(bob, paid(vault.Call("v", "redeem"), share, shares)), contracts.Coin), times(shares, price)
				if want-got > 1 || shares == supply && len(c.Holdings()) > 0 {
					t.Fatalf("step %d: %d shares at %s paid %d, want %d", step, shares, price, got, want)
				}
			}
		}
		if slices.ContainsFunc(c.Holdings(), func(h contracts.Holding) bool { return h.Asset == share }) {
			t.Error("the vault keeps redeemed shares")
		}
	}
}

func TestAPolicyComparesAnArgumentWithTheCaller(t *testing.T) {
	c := newMoneyChain(t, vil.Spec)
	c.must(alice, vault.Expose("v", "e", c.program(""), vil.KindLabel), c.policy(guard.Deploy, "true"), vault.Attach("v", "e", "rules"))
	forBob := vault.Call("v", "e", vil.LabelValue(vault.CallerLabel("v", bob)))
	c.Prices = c.Protocol.DefaultPrices() // under both protocols
	gasUsed := c.must(carol, forBob).GasUsed
	if c.Protocol = protocol.Versions[0]; c.must(carol, forBob).GasUsed != gasUsed {
		t.Error("a set that does not read the label pays for it")
	}
	c.must(alice, c.policy(guard.Replace, "request.caller_label in action.args[0].labels"))
	c.wantError(bob, policy.ErrMissingField, forBob)
	c.Protocol = protocol.Latest()
	c.must(bob, forBob)
	c.wantError(carol, guard.ErrDenied, forBob)
}
