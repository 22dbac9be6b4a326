package cli

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/vault"
)

type paidJSON struct {
	sentJSON
	PaidOut  map[string]string `json:"paid_out"`
	Warnings []string
}

func TestAFrozenFundTakesAndPaysCoin(t *testing.T) {
	t.Parallel()
	home, files := testHome(t), t.TempDir()
	command := func(line string) []string {
		args := strings.Fields(line)
		for i, arg := range args {
			if name, ok := strings.CutPrefix(arg, "@"); ok {
				args[i] = filepath.Join(files, name)
			}
		}
		return append(args, "--home", home)
	}
	// want checks what was paid out, and that each warning, and no other, was given.
	want := func(line string, paid map[string]string, warnings ...string) paidJSON {
		t.Helper()
		got := quintetJSON[paidJSON](t, command(line)...)
		if !maps.Equal(got.PaidOut, paid) || (got.PaidOut == nil) != (paid == nil) || !slices.EqualFunc(got.Warnings, warnings, strings.Contains) {
			t.Errorf("%s: got %+v", line, got)
		}
		return got
	}
	type amounts = map[string]string
	want("vil examples @", nil)
	want("vault create pool --from alice", nil)
	quintetJSON[vaultChange](t, append(command("vault put pool --from alice"), tempFile(t, "quote.json", `{"quote": [1, 99500, 1]}`))...)
	want("vault expose pool deposit @deposit.vil --args paid:coin,held:coin,supply:pool.share --returns mint:pool.share,pay:coin --from alice", nil)
	want("vault expose pool income @income.vil --args paid:coin --owner-only --from alice", nil)
	want("vault expose pool income @income.vil --args paid:coin --from alice --dry-run", nil, "was yours alone")
	want("vault expose pool redeem @redeem.vil --args paid:pool.share,held:coin,supply:pool.share --returns burn:pool.share,pay:coin --from alice", nil)
	want("vault call pool deposit --pay 1000 --from bob --dry-run", amounts{"coin": "5", "pool.share": "10"}, "is not frozen")
	want("vault freeze pool --from alice", nil)

	deposit := want("vault call pool deposit --pay 1000 --min-out 10:pool.share --from bob", amounts{"coin": "5", "pool.share": "10"})
	want("vault call pool income --pay 205 --from alice", amounts{})
	sent := want("send bob carol 4 --asset pool.share", nil)
	want("vault call pool redeem --pay 7 --from carol --dry-run", amounts{"coin": "7"}, "does not take")
	want("vault call pool redeem --from carol --dry-run", amounts{}, "without --pay")
	redeemed := want("vault call pool redeem --pay 4:pool.share --min-out 480 --from carol", amounts{"coin": "480"})
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds - 995 - deposit.Fee - sent.Fee, "pool.share": 6})
	wantBalances(t, home, "carol", map[string]uint64{"coin": testFunds + 480 - redeemed.Fee})
	if shown := quintetJSON[vaultShowResult](t, command("vault show pool")...); !shown.Frozen || shown.Balances["coin"] != "720" || shown.Supply["pool.share"] != "6" {
		t.Errorf("vault show: %+v", shown)
	}
	for line, lines := range map[string][]string{
		"tx show " + deposit.Hash:             {"Sends: 1000 coin", "paid out  10 pool.share to "},
		"tx trace --no-steps " + deposit.Hash: {"paid in   1000 coin", "paid out  5 coin to ", "funds.payout"},
	} {
		if out := quintet(t, command(line)...); slices.ContainsFunc(lines, func(text string) bool { return !strings.Contains(out.stdout, text) }) {
			t.Errorf("%s: %+v", line, out)
		}
	}

	redeem := vault.Call("pool", "redeem")
	want("tx draft @redeem.json --call vault.call:@"+tempFile(t, "args", string(redeem.Args))+" --funds 1:pool.share --min-out 120 --close --from bob", nil)
	signing := quintet(t, command("tx sign @redeem.json --yes --from bob")...).stderr
	if !strings.Contains(signing, "sends     1 pool.share") || !strings.Contains(signing, "at least 120 coin") {
		t.Errorf("the signer is shown %s", signing)
	}

	for message, line := range map[string]string{
		"it pays 120, and at least 121 coin":    "vault call pool redeem --pay 1:pool.share --min-out 121 --from bob",
		"funds that were sent have come back":   "vault call pool income --pay 50 --gas 5000000 --from bob",
		"needs 7 pool.share, and the key has 6": "vault call pool redeem --pay 7:pool.share --from bob",
		"money goes in --pay":                   "vault call pool deposit 1000 --from bob",
		"repeats an asset":                      "vault call pool deposit --pay 1 --pay 2:coin --from bob",
		"takes AMOUNT or AMOUNT:ASSET":          "vault call pool deposit --pay coin:5 --from bob",
		"the vault is frozen":                   "vault hide pool redeem --from alice",
		"needs an asset of the vault's own":     "vault expose pool e @income.vil --returns mint:coin --from alice",
		"there is none":                         "tx draft @d.json --pay bob:1 --funds 5 --from alice",
	} {
		quintetFails(t, message, command(line)...)
	}
}

func TestPerCallerSlotsAndAFreezeThatStrands(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	command := func(line string, more ...string) []string {
		return slices.Concat([]string{"--home", home, "vault"}, strings.Fields(line), more)
	}
	quintetJSON[vaultChange](t, command("create jar --from alice")...)
	quintetJSON[vaultChange](t, command("put jar --per-caller --from alice", tempFile(t, "given.json", `{"given": [0]}`))...)
	quintetJSON[vaultChange](t, command("expose jar tip --args paid:coin --from alice", tempFile(t, "tip.vil", `LDV "given" ADD 1 STV "given"`))...)
	quintetJSON[paidJSON](t, command("call jar tip --pay 9 --from bob")...)
	for caller, want := range map[string]string{"bob": "given = [9]", "carol": "given = [0]"} {
		if out := quintet(t, command("get jar given --verify --caller "+caller)...); !strings.Contains(out.stdout, want) {
			t.Errorf("%s's copy: %+v", caller, out)
		}
	}
	if got := quintetJSON[paidJSON](t, command("freeze jar --dry-run --from alice")...); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "pays out coin") {
		t.Errorf("the freeze warns %q", got.Warnings)
	}
	quintetJSON[paidJSON](t, command("freeze jar --from alice")...)
	for line, want := range map[string]string{
		"copies jar": "[9]",
		"show jar":   "before the freeze",
		"call jar tip --pay 1 --dry-run --from carol": "before the freeze",
	} {
		if out := quintet(t, command(line)...); !strings.Contains(out.stdout+out.stderr, want) {
			t.Errorf("%s: %+v", line, out)
		}
	}
}
