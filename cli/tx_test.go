package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/pprof/profile"
)

func TestTxFromFileToTrace(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	file, bad, pprof := filepath.Join(home, "pay.tx"), filepath.Join(home, "bad.tx"), filepath.Join(home, "gas.pprof")
	built := quintetJSON[sentJSON](t, "--home", home, "send", "alice", "bob", "250", "--out", file)
	simulated := quintetJSON[sentJSON](t, "--home", home, "tx", "show", file)
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds})

	raw, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	raw[len(raw)-40] ^= 1
	for content, want := range map[string]string{"": "is empty", "garbage": "malformed", string(raw): "proof", string(make([]byte, 3<<20)): "too large"} {
		if err := os.WriteFile(bad, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		quintetFails(t, want, "--home", home, "tx", "submit", bad)
	}
	if err := os.WriteFile(bad, []byte(`{"version": 1,`), 0o600); err != nil {
		t.Fatal(err)
	}
	quintetFails(t, "malformed transaction draft", "--home", t.TempDir(), "tx", "show", bad)
	quintetFails(t, "transaction not found", "--home", home, "tx", "show", built.Hash)
	quintetFails(t, "neither a file nor a hash", "--home", home, "tx", "show", built.Hash[1:])

	sent := quintetJSON[sentJSON](t, "--home", home, "tx", "submit", file)
	if sent.Hash != built.Hash || sent.TxID != built.TxID || sent.Fee != built.Fee || sent.GasUsed != simulated.GasUsed {
		t.Errorf("built %+v, simulated %+v, sent %+v", built, simulated, sent)
	}
	quintetFails(t, "cannot be replayed", "--home", home, "tx", "submit", file)
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds + 250})
	for _, argument := range []string{sent.Hash, "0x" + strings.ToLower(sent.Hash), sent.TxID, file} {
		if shown := quintetJSON[sentJSON](t, "--home", home, "tx", "show", argument); shown != sent {
			t.Errorf("%s shows %+v, want %+v", argument, shown, sent)
		}
	}

	trace := quintetJSON[txTrace](t, "--home", home, "tx", "trace", sent.Hash, "--pprof", pprof)
	var grouped, profiled uint64
	for _, group := range trace.Gas {
		grouped += group.Gas
	}
	encoded, err := os.ReadFile(pprof)
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := profile.ParseData(encoded)
	if err != nil {
		t.Fatal(err)
	}
	for _, sample := range parsed.Sample {
		profiled += uint64(sample.Value[0])
	}
	if grouped != sent.GasUsed || profiled != sent.GasUsed {
		t.Errorf("the trace has %d gas, the profile %d and the block %d", grouped, profiled, sent.GasUsed)
	}
	if first, last := trace.Steps[0], trace.Steps[len(trace.Steps)-1]; len(first.Stack) != 1 || len(last.Stack) != 0 || last.GasUsed <= first.GasUsed {
		t.Errorf("from %+v to %+v", first, last)
	}
}

func TestTxSwapBetweenTwoHomes(t *testing.T) {
	t.Parallel()
	alice, bob, file := testHome(t), testHome(t), filepath.Join(t.TempDir(), "swap.json")
	address := func(home, name string) string {
		return quintetJSON[keyJSON](t, "--home", home, "key", "show", name).Address
	}
	issued := quintetJSON[struct {
		sentJSON
		Asset string
	}](t, "--home", alice, "asset", "issue", "gold", "20", "--from", "alice")
	step := func(stage, home, key string, args ...string) {
		t.Helper()
		if got := quintetJSON[struct{ Stage string }](t, append([]string{"--home", home, "--from", key, "tx"}, args...)...); got.Stage != stage {
			t.Fatalf("after %q the draft is %s, not %s", args, got.Stage, stage)
		}
	}
	step("building", alice, "alice", "draft", file, "--pay", address(bob, "bob")+":5:gold")
	quintetFails(t, "not closed yet", "--home", alice, "tx", "sign", file, "--from", "alice")
	quintetFails(t, "TO:AMOUNT", "--home", bob, "tx", "draft", file, "--from", "bob", "--pay", "alice")
	quintetFails(t, "no such contract", "--home", bob, "tx", "draft", file, "--from", "bob", "--call", "none.get:{}", "--close")
	step("committing", bob, "bob", "draft", file, "--pay", address(alice, "alice")+":100", "--close")
	quintetFails(t, "takes no more parts", "--home", bob, "tx", "draft", file, "--from", "carol", "--close")
	quintetFails(t, "needs no signature", "--home", bob, "tx", "sign", file, "--from", "carol", "--yes")

	declined := quintet(t, "--home", alice, "tx", "sign", file, "--from", "alice")
	for _, want := range []string{"spends    20 gold", "net       -5 gold", "net       +100 coin", "5 gold to " + address(bob, "bob"), "not signed"} {
		if declined.status != 1 || !strings.Contains(declined.stderr, want) {
			t.Errorf("without an answer: %+v; want %q", declined, want)
		}
	}
	step("committing", bob, "bob", "sign", file, "--yes")
	step("signing", alice, "alice", "sign", file, "--yes")
	quintetFails(t, "round 2 of 2", "--home", bob, "tx", "submit", file)
	step("complete", bob, "bob", "sign", file, "--yes")
	sent := quintetJSON[sentJSON](t, "--home", bob, "tx", "submit", file)
	wantBalances(t, alice, "alice", map[string]uint64{"coin": testFunds - issued.Fee + 100, "gold": 15})
	wantBalances(t, bob, "bob", map[string]uint64{"coin": testFunds - sent.Fee - 100, issued.Asset: 5})
}
