package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// sentJSON holds the fields that every submitting command prints.
type sentJSON struct {
	Hash, TxID string
	Height     int64
	GasUsed    uint64 `json:"gas_used"`
	Fee        uint64 `json:"fee,string"`
}

func balancesOf(t *testing.T, home, name string, flags ...string) map[string]uint64 {
	t.Helper()
	balances := map[string]uint64{}
	for asset, text := range quintetJSON[struct{ Balances map[string]string }](t, append(flags, "--home", home, "balance", name)...).Balances {
		amount, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		balances[asset] = amount
	}
	return balances
}

func wantBalances(t *testing.T, home, name string, want map[string]uint64) {
	t.Helper()
	if got := balancesOf(t, home, name); !maps.Equal(got, want) {
		t.Errorf("%s has %v, want %v", name, got, want)
	}
}

func TestSendCommand(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	dave := quintetJSON[keyJSON](t, "--home", home, "key", "new", "dave")
	wantBalances(t, home, "dave", map[string]uint64{"coin": 0})
	estimate := quintetJSON[sentJSON](t, "--home", home, "send", "alice", "dave", "250", "--dry-run")
	sent := quintetJSON[sentJSON](t, "--home", home, "send", "alice", dave.Address, "250")
	if len(sent.Hash) != 64 || len(sent.TxID) != 64 || sent.Height == 0 || estimate != (sentJSON{GasUsed: sent.GasUsed, Fee: sent.Fee}) {
		t.Errorf("estimated %+v, sent %+v", estimate, sent)
	}
	for want, args := range map[string][]string{
		"insufficient funds":   {"dave", "bob", "250"},
		"cannot be negative":   {"alice", "bob", "-5"},
		`"0" is not`:           {"alice", "bob", "0"},
		`"1.5" is not`:         {"alice", "bob", "1.5"},
		`"1,000" is not`:       {"alice", "bob", "1,000"},
		"to 18446744073709551": {"alice", "bob", "18446744073709551616"},
		`did you mean "carol"`: {"alice", "carl", "1"},
		"has 113 characters":   {"alice", dave.Address[:113], "1"},
		"unknown asset":        {"alice", "bob", "1", "--asset", "gold"},
		"usage":                {"alice", "bob"},
	} {
		quintetFails(t, want, append([]string{"--home", home, "send"}, args...)...)
	}
	wantBalances(t, home, dave.Address, map[string]uint64{"coin": 250})
	wantBalances(t, home, "alice", map[string]uint64{"coin": testFunds - 250 - sent.Fee})
}

func TestAssetCommands(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	type issuedJSON struct {
		sentJSON
		Asset string
	}
	var fees uint64
	run := func(args ...string) issuedJSON {
		t.Helper()
		result := quintetJSON[issuedJSON](t, append(args, "--home", home)...)
		fees += result.Fee
		return result
	}
	gold := run("asset", "issue", "gold", "1000", "--from", "alice").Asset
	run("asset", "issue", "gold", "50", "--from", "alice", "--to", "bob")
	run("send", "alice", "bob", "5", "--asset", gold)
	run("asset", "retire", "gold", "100", "--from", "alice")
	wantBalances(t, home, "alice", map[string]uint64{"coin": testFunds - fees, "gold": 895})

	quintetFails(t, "already names", "--home", home, "asset", "issue", "gold", "1", "--from", "bob")
	quintetFails(t, "native asset", "--home", home, "asset", "issue", "coin", "1", "--from", "bob")
	quintetFails(t, "needs 56 gold, and the key has 55", "--home", home, "asset", "retire", "gold", "56", "--from", "bob")
	estimated, merged := run("asset", "merge", "gold", "--from", "bob", "--dry-run"), run("asset", "merge", "gold", "--from", "bob")
	if estimated.GasUsed != merged.GasUsed || estimated.Fee != merged.Fee || estimated.Height != 0 {
		t.Errorf("the merge was estimated as %+v, and was %+v", estimated, merged)
	}
	quintetFails(t, "nothing to merge", "--home", home, "asset", "merge", "gold", "--from", "bob")
	run("asset", "name", "au", gold)
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds - merged.Fee, "au": 55})
	if got := quintetJSON[struct{ Assets map[string]string }](t, "--home", home, "asset", "list").Assets; !maps.Equal(got, map[string]string{"coin": "coin", "gold": gold, "au": gold}) {
		t.Errorf("listed %v", got)
	}
}

func TestSendsFromSeveralProcesses(t *testing.T) {
	t.Parallel()
	const sends = 5
	home := testHome(t)
	var fees atomic.Uint64
	var senders sync.WaitGroup
	for i := range sends {
		senders.Go(func() {
			var sent sentJSON
			out, err := quintetProcess(t, "--home", home, "--json", "send", "alice", "bob", fmt.Sprint(1<<i)).CombinedOutput()
			if err != nil || json.Unmarshal(out, &sent) != nil {
				t.Errorf("%v: %s", err, out)
			}
			fees.Add(sent.Fee)
		})
	}
	senders.Wait()
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds + 1<<sends - 1})
	wantBalances(t, home, "alice", map[string]uint64{"coin": testFunds - (1<<sends - 1) - fees.Load()})
}

func TestKilledSendsLoseNothing(t *testing.T) {
	t.Parallel()
	const kills = 12
	home := testHome(t)
	send := []string{"--home", home, "send", "alice", "bob", "1"}
	fee := quintetJSON[sentJSON](t, append(send, "--dry-run")...).Fee
	start := time.Now()
	if err := quintetProcess(t, send...).Run(); err != nil {
		t.Fatal(err)
	}
	lifetime := time.Since(start)
	for i := range time.Duration(kills) { // at moments spread over a send's life
		process := quintetProcess(t, send...)
		if err := process.Start(); err != nil {
			t.Fatal(err)
		}
		timer := time.AfterFunc(lifetime*i/kills, func() { _ = process.Process.Kill() })
		_ = process.Wait()
		timer.Stop()
	}
	// This needs both of alice's outputs, so it follows all that is still pooled.
	last := quintetJSON[sentJSON](t, "--home", home, "send", "alice", "carol", fmt.Sprint(testFunds*3/4))
	paid := balancesOf(t, home, "bob")["coin"] - testFunds
	want := map[string]uint64{"coin": testFunds/4 - last.Fee - paid*(1+fee)}
	wantBalances(t, home, "alice", want)
	if got := balancesOf(t, home, "alice", "--rescan=true"); !maps.Equal(got, want) {
		t.Errorf("after a rescan: %v, want %v", got, want)
	}
}
