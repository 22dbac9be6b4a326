package rho_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

// inTurn makes each call PATTERN <- NAME!(ARGUMENTS) once the last has replied,
// and prints the replies of those without a pattern.
func inTurn(steps ...string) string {
	var text strings.Builder
	for _, step := range steps {
		pattern, call, binds := strings.Cut(step, " <- ")
		show := ""
		if !binds {
			pattern, call, show = "@v", step, "out!(v) | "
		}
		fmt.Fprintf(&text, "new r in { %s, *r) | for (%s <- r) { %s", strings.TrimSuffix(call, ")"), pattern, show)
	}
	return "new find(`rho:registry:lookup`), address(`rho:rev:address`) in {" + text.String() + "Nil" + strings.Repeat("}}", len(steps)) + "}"
}

// withVaults binds the library vaults, alice's and bob's addresses, and their vaults.
func withVaults(steps ...string) string {
	return inTurn(slices.Concat([]string{
		"@(_, vaults) <- find!(`rho:rchain:revVault`)",
		`@alice <- address!("fromPublicKey", ` + keyText(alice) + ")", `@(true, hers) <- @vaults!("findOrCreate", alice)`,
		`@bob <- address!("fromPublicKey", ` + keyText(bob) + ")", `@(true, his) <- @vaults!("findOrCreate", bob)`,
	}, steps)...)
}

const ownKey = `@key <- @vaults!("deployerAuthKey", *me)`

func TestRevVaultHoldsRealCoin(t *testing.T) {
	c := newChain(t)
	c.expectPaying(alice, 100, withVaults(`@hers!("balance")`, `@hers!("deposit", *funds, 101)`, `@hers!("deposit", *funds, 90)`, `@vaults!("findOrCreate", "1")`),
		"0", `(false, "Insufficient funds")`, done, `(false, "Invalid address length")`)
	c.expectPaid(alice, 10)
	c.EndBlock(1)
	c.expectPaying(alice, 0, withVaults(ownKey, `@hers!("setLog", "log", key)`, `@his!("setLog", "log", key)`,
		`@hers!("transfer", "0", 0, Nil)`, `@hers!("transfer", bob, 0, Nil)`, `@hers!("transfer", bob, 91, Nil)`, `@hers!("transfer", bob, 91, key)`,
		`@hers!("transfer", bob, 30, key)`, `@hers!("transfer", alice, 60, key)`, `@his!("withdraw", *funds, 1, key)`, `@hers!("balance")`),
		"true", "false", `(false, "Invalid Base58 encoding")`, `(false, "Amount must be positive value")`, `(false, "Invalid AuthKey")`, `(false, "Insufficient funds")`,
		done, done, `(false, "Invalid AuthKey")`, "60")
	c.expectPaying(bob, 0, `for (@["transfer", _, 30, result, height, _] <- @"log") { out!((result, height)) }`, "((true, Nil), 2)")
	c.expectPaying(bob, 0, withVaults(ownKey, `@his!("withdraw", *funds, 25, key)`, `@his!("balance")`), done, "5")
	c.expectPaid(bob, 25)
	if held := c.Holdings(); len(held) != 2 || held[0].Amount+held[1].Amount != 65 {
		t.Errorf("the accounts are %v", held)
	}
}

func TestADeployerIDThatWasHandedOutOpensNoRevVault(t *testing.T) {
	c := newChain(t)
	c.expectPaying(alice, 50, `@"id"!(*me) | `+withVaults(`@hers!("deposit", *funds, 50)`), done)
	const refused = `(false, "Invalid AuthKey")`
	theft := withVaults(`@key <- @vaults!("deployerAuthKey", id)`, `@hers!("transfer", bob, 1, key)`)
	c.expectPaying(bob, 0, `for (@id <<- @"id") { contract @"trap"() = {`+theft+`} | @"code"!(`+theft+`) | `+theft+"}", refused)
	// It does not work even while alice's own deploy is running.
	c.expectPaying(alice, 0, `@"trap"!() | for (@code <- @"code") { code }`, refused, refused)
	for _, forged := range []string{`@key <- @vaults!("unforgeableAuthKey", id)`, `@key <- @vaults!("unforgeableAuthKey", alice)`, `@key <- @maker!("make", alice)`} {
		c.expectPaying(bob, 0, `for (@id <<- @"id") {`+withVaults("@(_, maker) <- find!(`rho:rchain:authKey`)", forged, `@hers!("transfer", bob, 1, key)`)+"}", refused)
	}
}

func TestMultiSigPaysAtItsQuorum(t *testing.T) {
	c, carol := newChain(t), hosttest.Key("carol")
	const lookUp = "@(_, multi) <- find!(`rho:rchain:multiSigRevVault`)"
	keys := "[" + keyText(alice) + ", " + keyText(bob) + "]"
	c.expectPaying(alice, 100, withVaults(lookUp, `@(sealer, unsealer) <- @multi!("makeSealerUnsealer")`,
		`@multi!("create", `+keys+`, [unsealer], 4)`, `@multi!("create", `+keys+`, [], 0)`,
		`@(true, (joint, _, vault)) <- @multi!("create", `+keys+`, [unsealer], 3)`, `@box <- @sealer!(7)`, `@unsealer!(box)`, `@unsealer!(7)`,
		`@"joint"!(joint, sealer) | @vault!("deposit", *funds, 100)`),
		`(false, "invalid quorum size")`, `(false, "invalid quorum size")`, "(true, 7)", `(false, "Invalid box")`, done)
	as := func(signer contracts.Key, call, want string) {
		t.Helper()
		c.expectPaying(signer, 0, `for (@joint, @sealer <<- @"joint") {`+withVaults(lookUp, ownKey, `@auth <- @multi!("deployerAuthKey", *me)`, call)+"}", want)
	}
	as(carol, `@joint!("transfer", bob, 40, auth)`, `(false, "invalid auth")`)
	as(alice, `@joint!("transfer", bob, 40, key)`, `(false, "invalid auth")`)
	as(alice, `@joint!("transfer", bob, 40, auth)`, "(true, (true, 0))")
	as(bob, `@joint!("transfer", bob, 500, auth)`, "(true, (true, 1))")
	as(bob, `@joint!("confirm", bob, 40, auth, 2)`, `(false, "inactive transaction nonce")`)
	as(bob, `@joint!("confirm", bob, 41, auth, 0)`, `(false, "given data does not match stored data")`)
	as(alice, `@joint!("confirm", bob, 40, auth, 0)`, `(false, "already confirmed")`)
	as(bob, `@joint!("confirm", bob, 40, auth, 0)`, "(true, (true, 0))")
	as(alice, `@joint!("confirm", bob, 500, auth, 1)`, "(true, (true, 1))")
	sealed := func(inBox, amount, nonce int) string {
		return fmt.Sprintf(`new b in { @sealer!((joint, bob, %d, %d, *r), *b) | for (@box<-b) { @joint!("confirm", bob, %d, box, %[2]d, *r) } } | @0!(0)`, inBox, nonce, amount)
	}
	as(carol, sealed(41, 40, 0), `(false, "invalid auth")`)
	as(carol, sealed(500, 500, 1), `(false, "Insufficient funds")`)
	as(carol, sealed(40, 40, 0), `(true, (false, "done"))`)
	as(carol, sealed(40, 40, 0), `(false, "inactive transaction nonce")`)
	as(carol, `@joint!("balance")`, "60")
	as(carol, `@his!("balance")`, "40")
}

// mapGas fills a treeHashMap up to each size, and gives the gas of a deploy with
// one get, one set of an old key, and one set of a new key.
func mapGas(c chain, sizes ...int) (used [][3]uint64) {
	const lookUp = "@(_, maps) <- find!(`rho:lang:treeHashMap`)"
	run := func(text string) uint64 {
		defer c.EndBlock(1)
		call := rho.Deploy(prelude+`for (@maps, @m <<- @"map") { new r in {`+text+"} }", [32]byte{})
		return must(c.Call(alice, call.Contract, call.Method, call.Args)).GasUsed
	}
	c.expect(alice, inTurn(lookUp, `@m <- @maps!("init", 3)`, `_ <- @"map"!(maps, m) | @maps!("depth", m)`))
	filled := 0
	for i, size := range sizes {
		for ; filled < size; filled += min(1000, size-filled) {
			run(fmt.Sprintf(`new next in { next!(%d) | contract next(@i) = { if (i < %d) { @maps!("set", m, i, i, *r) | for (_ <- r) { next!(i + 1) } } } }`, filled, min(size, filled+1000)))
		}
		var gas [3]uint64
		for j, call := range []string{`"get", m, 7`, `"set", m, 7, 1`, fmt.Sprintf(`"set", m, -%d, 1`, i+1)} {
			gas[j] = run("@maps!(" + call + ", *r) | for (_ <- r) { Nil }")
		}
		used = append(used, gas)
	}
	return used
}

func TestTreeHashMapGasIsFlat(t *testing.T) {
	used := mapGas(newChain(t), 10, 2000)
	for i, small := range used[0] {
		if used[1][i] > small+small/100 {
			t.Errorf("the gas grew from %v to %v", used[0], used[1])
		}
	}
}

func BenchmarkTreeHashMap(b *testing.B) {
	for b.Loop() {
		for i, used := range mapGas(newChain(b), 1000, 100_000) {
			for j, op := range []string{"get", "set", "insert"} {
				b.ReportMetric(float64(used[j]), fmt.Sprintf("gas/%s@%s", op, []string{"1k", "100k"}[i]))
			}
		}
	}
}

func TestMultiSigWarnsOfSignersWhoCannotSign(t *testing.T) {
	c := newChain(t)
	for signers, want := range map[string]string{
		"[" + keyText(alice) + "], [unsealer]":                  "",
		"[" + keyText(alice) + `, "abcd"], []`:                  `no deployer can sign for "abcd"`,
		`["` + strings.Repeat("04", 65) + `".hexToBytes()], []`: "no deployer can sign for 0404",
		"[], [unsealer, sealer]":                                "no box can sign for",
	} {
		said := c.expect(alice, inTurn("@(_, multi) <- find!(`rho:rchain:multiSigRevVault`)",
			`@(sealer, unsealer) <- @multi!("makeSealerUnsealer")`, `_ <- @multi!("create", `+signers+`, 1)`)).Stderr
		if len(said) != min(1, len(want)) || !strings.Contains(strings.Join(said, ""), want) {
			t.Errorf("%s: got %q; want %q", signers, said, want)
		}
	}
}
