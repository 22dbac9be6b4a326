package rho_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/address"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/rholang"
	"github.com/quintet-chain/quintet/vil"
)

const (
	fundsPrelude = prelude + "new funds(`rho:funds:attached`), purse(`rho:funds:purse`), balance(`rho:funds:balance`), move(`rho:funds:move`)," +
		" pay(`rho:funds:pay`), mint(`rho:funds:mint`), burn(`rho:funds:burn`), abort(`rho:execution:abort`), r, sink in "

	done   = "(true, Nil)"
	tooLow = `(false, "the balance is too low")`
)

func keyText(key contracts.Key) string { return fmt.Sprintf("%q.hexToBytes()", key) }

// paying deploys a program with coin attached.
func (c chain) paying(caller contracts.Key, coin uint64, text string) (stdout []string, err error) {
	call := rho.Deploy(fundsPrelude+"{"+text+"}", [32]byte{})
	if call.Caller = caller; coin > 0 {
		call.Funds = hosttest.Coins(coin)
	}
	outcome, err := c.Calls(call)
	if err != nil {
		return nil, err
	}
	return must(rho.DecodeOutput(outcome.Returns[0])).Stdout, nil
}

func (c chain) expectPaying(caller contracts.Key, coin uint64, text string, want ...string) {
	c.t.Helper()
	if got, err := c.paying(caller, coin, text); err != nil || !slices.Equal(got, want) {
		c.t.Fatalf("%s\ngot %q, %v; want %q", text, got, err, want)
	}
}

// expectRefund wants a deploy to fail, and to change nothing but give its coin back.
func (c chain) expectRefund(caller contracts.Key, text string, want error) {
	c.t.Helper()
	held, paid := c.Holdings(), c.Paid(caller, contracts.Coin)
	if _, err := c.paying(caller, 7, text); !errors.Is(err, want) {
		c.t.Errorf("%s\ngot %v; want %v", text, err, want)
	}
	if !slices.Equal(held, c.Holdings()) || c.Paid(caller, contracts.Coin) != paid+7 {
		c.t.Errorf("%s\nleft %v of %v, and paid back %d", text, c.Holdings(), held, c.Paid(caller, contracts.Coin)-paid)
	}
}

func (c chain) expectPaid(to contracts.Key, want uint64) {
	c.t.Helper()
	if got := c.Paid(to, contracts.Coin); got != want {
		c.t.Errorf("%.8s was paid %d; want %d", to, got, want)
	}
}

// withPurse runs a process on a new purse p, which it leaves on a public channel.
func withPurse(text string) string { return `purse!(*r) | for (@p <- r) { @"p"!(p) | ` + text + "}" }

func onPurse(text string) string { return `for (@p <<- @"p") {` + text + "}" }

func TestPursesHoldAndPayAndTheRestReturns(t *testing.T) {
	c := newChain(t)
	c.expectPaying(alice, 100, withPurse(`out!((p, *funds)) | move!(*funds, p, "coin", 60, *out) | move!(p, p, "coin", 60, *out) | balance!(*funds, "coin", *out)`),
		"(Purse(1.3), Purse(1.0))", done, done, "40")
	c.expectPaid(alice, 40)
	c.EndBlock(1)
	written := address.Encode(curve.Compressed(alice), curve.Compressed(bob))
	c.expectPaying(alice, 0, onPurse(fmt.Sprintf(`pay!(p, %s, "coin", 10, *out) | pay!(p, %q, "coin", BigInt(5), *out) | move!(p, *funds, "coin", 1, *out)`, keyText(bob), written)), done, done, done)
	c.expectPaid(alice, 41)
	c.expectPaid(bob, 15)

	const noPayee, noAmount = `(false, "the payee is not a key or an address")`, `(false, "the amount must be from 0 to 2^64-1")`
	for text, want := range map[string]string{
		`move!(p, *funds, "coin", 45, *out)`:                           tooLow,
		`move!(p, p, "coin", 45, *out)`:                                tooLow,
		`move!(*funds, p, "coin", -1, *out)`:                           noAmount,
		`move!(p, *funds, "coin", BigInt(18446744073709551616), *out)`: noAmount,
		`move!(p, *funds, "gold", 1, *out)`:                            `(false, "the asset must be \"coin\", 64 hex digits, or VAULT.NAME")`,
		`pay!(p, ` + keyText(contracts.Key{}) + `, "coin", 1, *out)`:   noPayee,
		`pay!(p, ` + keyText(contracts.Key{1}) + `, "coin", 0, *out)`:  noPayee,
		`pay!(p, "b0b0".hexToBytes(), "coin", 1, *out)`:                noPayee,
		`pay!(p, "` + written[:113] + `b", "coin", 1, *out)`:           noPayee,
		`mint!(*funds, "x", 1, *out)`:                                  `(false, "the attached funds issue no asset")`,
		`mint!(p, "a b", 1, *out)`:                                     `(false, "that is no name for an asset")`,
		`burn!(p, "coin", 1, *out)`:                                    tooLow,
	} {
		c.expectPaying(bob, 0, onPurse(text+` | balance!(p, "coin", *out)`), want, "44")
	}
}

func TestAFailedDeployGivesItsFundsBack(t *testing.T) {
	c := newChain(t)
	c.GasLimit = 20_000_000
	spend := `move!(*funds, p, "coin", 5, *sink) | pay!(*funds, ` + keyText(bob) + `, "coin", 2, *sink) | `
	for text, want := range map[string]error{
		`abort!("no")`:                                                       rholang.ErrAborted,
		`@0!() | contract @0() = { @0!() }`:                                  gas.ErrOutOfGas,
		`move!(p, p, "coin", "1", *out)`:                                     rholang.ErrType,
		`pay!(p, *me, "coin", 1, *out)`:                                      rholang.ErrType,
		`balance!(p, "gold", *out)`:                                          rholang.ErrArgument,
		`move!!(p, *funds, "coin", 1, *sink)`:                                gas.ErrOutOfGas,
		`for (_ <- @"p") { Nil }`:                                            rholang.ErrStranded,
		"new id(`rho:rchain:deployId`) in { for (@q <- @\"p\") { id!(q) } }": rholang.ErrStranded,
	} {
		c.expectRefund(alice, withPurse(spend+text), want)
	}
	c.expectPaid(bob, 0)
	c.expectRefund(alice, `purse!(*r) | for (@p <- r) { mint!(p, "x", 1, *sink) }`, rholang.ErrStranded)
	// A purse may be dropped once it is empty, and is kept by a message, a capture or code.
	for _, text := range []string{`move!(p, *funds, "coin", 5, *sink)`, `@1!([{"k": bundle+{p}}])`, `for (<- @2) { out!(p) }`, `@3!(for (<- @4) { out!(p) }) | for (@code <- @3) { code }`} {
		c.expectPaying(alice, 5, `purse!(*r) | for (@p <- r) { move!(*funds, p, "coin", 5, *sink) | `+text+"}")
	}
}

func TestAPurseCannotBeForged(t *testing.T) {
	c := newChain(t)
	shown := must(c.paying(alice, 100, `purse!(*r) | for (@p <- r) { move!(*funds, p, "coin", 100, *sink) | @"sealed"!(bundle0{p}) | @"id"!(*me) | out!(p.toByteArray()) }`))[0]
	const take = `move!(x, *funds, "coin", 1, *out)`
	for _, forgery := range []string{
		`"` + shown + `".hexToBytes()`, `"Purse(1.3)"`, `"1.3"`, "(1, 3)", "`rho:funds:purse`", "*purse", "*me", "*r", "Nil", "bundle{*funds}", "[*funds]", "*funds | *funds",
	} {
		c.expectRefund(bob, "let @x <- "+forgery+" in {"+take+"}", rho.ErrNoPurse)
	}
	for _, route := range []string{`for (@x <<- @"id")`, `for (@x <<- @"sealed")`, "new find(`rho:registry:lookup`) in find!(`rho:funds:attached`, *r) | for (@x <- r)"} {
		c.expectRefund(bob, route+"{"+take+"}", rho.ErrNoPurse)
	}
	c.expectRefund(bob, `for (@{bundle0{x}} <<- @"sealed") {`+take+"}", rholang.ErrPattern)
	c.expectRefund(bob, "new x(`Purse(1.3)`) in { Nil }", rholang.ErrUnknownURI)
	// The same program makes another purse, since it is another deploy.
	c.expectPaying(bob, 0, `purse!(*r) | for (@x <- r) {`+take+"}", tooLow)
}

func TestAttachedFundsBelongToTheDeployThatDeclaresThem(t *testing.T) {
	c := newChain(t)
	grab := "new theirs(`rho:funds:attached`) in { pay!(*theirs, " + keyText(bob) + `, "coin", 9, *out) }`
	c.expectPaying(bob, 0, `contract @"trap"() = {`+grab+`} | @"code"!(`+grab+`) | @"old"!(*funds)`)
	const closed = `(false, "the purse closed when its deploy ended")`
	c.expectPaying(alice, 9, `@"trap"!()`, closed)
	c.expectPaying(alice, 9, `for (@p <- @"code") { p }`, closed)
	c.expectPaying(alice, 9, `for (@p <- @"old") { move!(*funds, p, "coin", 9, *out) | balance!(p, "coin", *out) }`, closed, "0")

	// Under protocol 1 the same trap compiles to a lookup, which never finds the purse.
	c.Protocol = protocol.Versions[0]
	c.expect(bob, "contract @\"early\"() = { new theirs(`rho:funds:attached`) in { @\"loot\"!(*theirs) } }")
	c.Protocol = protocol.Latest()
	c.expectRefund(alice, `@"early"!()`, rholang.ErrUnknownURI)
	c.expectPaid(bob, 0)
}

func TestOnlyItsPurseMintsAnAsset(t *testing.T) {
	c := newChain(t)
	asset := contracts.AccountName{Contract: rho.Name, ID: "1.3"}.Asset("x")
	minted := fmt.Sprintf("(true, %q)", asset)
	c.expectPaying(alice, 0, withPurse(fmt.Sprintf(`mint!(p, "x", BigInt(18446744073709551615), *out) | mint!(p, "x", 1, *out) | balance!(p, %q, *out) | burn!(p, "x", 5, *out)`, asset)),
		minted, `(false, "the amount would pass 2^64-1")`, "BigInt(18446744073709551615)", minted)
	got := must(c.paying(bob, 0, `purse!(*r) | for (@q <- r) { @"q"!(q) | mint!(q, "x", 1, *out) }`))
	if got[0] == minted || c.Supply(asset) != 1<<64-6 {
		t.Errorf("another purse minted %s, and the supply is %d", got, c.Supply(asset))
	}
}

func TestAVaultIsPaidFromAPurseAndNeverByADeployerID(t *testing.T) {
	c := newChain(t)
	expose := func(entry, args, returns string, ownerOnly bool) contracts.Call {
		return vault.ExposeWith("v", entry, must(vil.Assemble("LDD 0 POPN 1", nil)), vault.Signature{Args: vault.ParseParams(args), Returns: vault.ParseParams(returns), OwnerOnly: ownerOnly})
	}
	c.send(alice, vault.Create("v", vil.Spec), expose("buy", "paid:coin", "mint:v.share", false), expose("sweep", "held:coin", "pay:coin", true), expose("give", "scalar", "pay:coin", false))
	c.expectPaying(bob, 50, withPurse(`move!(*funds, p, "coin", 30, *sink) | call!(*me, "v", "buy", [], p, {"coin": 20}, *out) |
		call!(*me, "v", "buy", [], *funds, {"coin": 15, "v.share": 0}, *out) | call!(*me, "v", "give", [3], p, {}, *sink) |
		balance!(p, "v.share", *out) | balance!(p, "coin", *out)`), `["20"]`, `["15"]`, "20", "13")
	if c.expectPaid(bob, 5); c.Paid(bob, vault.Account("v").Asset("share")) != 15 {
		t.Errorf("the payouts are %v", c.Payouts())
	}
	c.expectPaying(alice, 0, `@"id"!(*me)`)
	for text, want := range map[string]error{
		`call!(id, "v", "give", [1], *out)`:                                       contracts.ErrNoPayer,
		`call!(id, "v", "sweep", [], *out)`:                                       nil,
		`call!(id, "v", "sweep", [], p, {}, *out)`:                                nil,
		`call!(id, "v", "sweep", [], *funds, {}, *out)`:                           nil,
		`call!(id, "v", "buy", [], id, {"coin": 1}, *out)`:                        rho.ErrNoPurse,
		`call!(id, "v", "buy", [], p, {"coin": 14}, *out)`:                        contracts.ErrBalance,
		`call!(id, "v", "buy", [], p, {"coin": -1}, *out)`:                        rholang.ErrArgument,
		`call!(id, "v", "buy", [], p, 1, *out)`:                                   rholang.ErrType,
		`purse!(*r) | for (@q <- r) { call!(id, "v", "give", [1], q, {}, *out) }`: rholang.ErrStranded,
	} {
		text = onPurse(`for (@id <<- @"id") {` + text + "}")
		if want != nil {
			c.expectRefund(bob, text, want)
		} else if _, err := c.paying(bob, 0, text); !errors.Is(err, vault.ErrNoPrincipal) && !errors.Is(err, contracts.ErrNotOwner) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestAPurseWithSavingsInAVaultCannotBeDropped(t *testing.T) {
	c, slot := newChain(t), vil.NewSlotID(1)
	for name, args := range map[string][]string{"plain": {"paid:coin"}, "labelled": {"paid:coin", "caller"}, "copies": {"paid:coin"}} {
		c.send(alice, vault.Create(name, vil.Spec), vault.ExposeWith(name, "save", must(vil.Assemble("POPN 1", nil)), vault.Signature{Args: vault.ParseParams(args...)}))
	}
	c.send(alice, vault.Put("copies", vil.Slots{slot: vil.VectorValue()}), vault.PerCaller("copies", slot))
	save := func(name string) string {
		return fmt.Sprintf(`move!(*funds, p, "coin", 7, *sink) | call!(*me, %q, "save", [], p, {"coin": 7}, *sink)`, name)
	}
	dropping := func(text string) string { return "purse!(*r) | for (@p <- r) {" + text + "}" }
	c.expectPaying(bob, 7, dropping(save("plain")))
	for _, name := range []string{"labelled", "copies"} {
		c.expectRefund(bob, dropping(save(name)), rholang.ErrStranded)
		c.expectPaying(bob, 7, withPurse(save(name)))
	}
}

func TestRandomDeploysConserveCoin(t *testing.T) {
	const purses = 4
	c, random := newChain(t), rand.New(rand.NewPCG(18, 1))
	c.expectPaying(alice, 0, `purse!(*r) | purse!(*r) | purse!(*r) | purse!(*r) | for (@a <- r; @b <- r; @c <- r; @d <- r) { @"p"!([a, b, c, d]) }`)
	// The model's last two places are the attached funds and bob.
	var model [purses + 2]uint64
	var refunded uint64
	for range 150 {
		sent, next := random.Uint64N(50), model
		next[purses] = sent
		var steps, want []string
		for range 6 {
			from, to, amount := random.IntN(purses+1), random.IntN(purses+2), random.Uint64N(40)
			if to > purses {
				steps = append(steps, fmt.Sprintf(`pay!(all.nth(%d), %s, "coin", %d, *out)`, from, keyText(bob), amount))
			} else {
				steps = append(steps, fmt.Sprintf(`move!(all.nth(%d), all.nth(%d), "coin", %d, *out)`, from, to, amount))
			}
			if next[from] < amount {
				want = append(want, tooLow)
				continue
			}
			next[from] -= amount
			next[to] += amount
			want = append(want, done)
		}
		text := onPurse("let @all <- p ++ [*funds] in {" + strings.Join(steps, " | ") + "}")
		if random.IntN(5) > 0 {
			c.expectPaying(alice, sent, text, want...)
			model, refunded = next, refunded+next[purses]
		} else if _, err := c.paying(alice, sent, text+" | "+onPurse("let @x <- 0 in { let @y <- 0 in { new z in { abort!(0) } | Nil } }")); errors.Is(err, rholang.ErrAborted) {
			refunded += sent
		} else {
			t.Fatalf("got %v", err)
		}
		for i, want := range model[:purses] {
			if got := c.Balance(rho.Name, fmt.Sprint("1.", 3+i), contracts.Coin); got != want {
				t.Fatalf("purse %d holds %d; want %d", i, got, want)
			}
		}
	}
	c.expectPaid(alice, refunded)
	c.expectPaid(bob, model[purses+1])
}
