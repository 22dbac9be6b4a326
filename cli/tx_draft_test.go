package cli

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/zkvm/cosign"
)

func TestTxDraftSaysWhatItHolds(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	draft := func(payment string) []string {
		return []string{"--home", home, "tx", "draft", filepath.Join(home, "d.json"), "--from", "alice", "--pay", payment}
	}
	quintetJSON[sentJSON](t, "--home", home, "asset", "issue", "gold", "1000", "--from", "alice")
	quintetJSON[struct{}](t, draft("bob:5:gold")...)
	quintetFails(t, "needs 7 gold, and the draft already holds 1000 of the key's 1000", draft("carol:7:gold")...)
	quintetFails(t, "in one command", draft("carol:7:gold")...)
	quintetFails(t, "would not be enough", draft("carol:1001:gold")...)
}

func TestTxSignDraftedElsewhere(t *testing.T) {
	t.Parallel()
	home, file := testHome(t), filepath.Join(t.TempDir(), "d.json")
	quintetJSON[struct{}](t, "--home", home, "tx", "draft", file, "--from", "alice", "--pay", "bob:5", "--close")
	// What is left is a home with the same keys that never saw the draft.
	if err := os.RemoveAll(filepath.Join(home, "wallets")); err != nil {
		t.Fatal(err)
	}
	sign := []string{"--home", home, "tx", "sign", file, "--from", "alice", "--yes"}
	quintetFails(t, "pass --drafted-elsewhere", sign...)
	signed := quintet(t, append(sign, "--drafted-elsewhere")...)
	if signed.status != 0 || !strings.Contains(signed.stderr, "cannot check whom it pays") {
		t.Fatalf("with the flag: %+v", signed)
	}
	quintetJSON[sentJSON](t, "--home", home, "tx", "submit", file)
	wantBalances(t, home, "bob", map[string]uint64{"coin": testFunds + 5})
}

func TestTxSignACallDraftedElsewhere(t *testing.T) {
	t.Parallel()
	home, file := testHome(t), filepath.Join(t.TempDir(), "d.json")
	quintetJSON[struct{}](t, "--home", home, "tx", "draft", file, "--from", "alice", "--call", "none.get:{}")
	quintetJSON[struct{}](t, "--home", home, "tx", "draft", file, "--from", "bob", "--pay", "alice:5")
	// No node would price this call, so the draft is closed without a fee.
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	draft, err := cosign.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(draft.Prove(), os.WriteFile(file, draft.Bytes(), 0o600), os.RemoveAll(filepath.Join(home, "wallets"))); err != nil {
		t.Fatal(err)
	}
	sign := []string{"--home", home, "tx", "sign", file, "--from", "alice", "--yes"}
	quintetFails(t, "pass --drafted-elsewhere", sign...)
	if signed := quintet(t, append(sign, "--drafted-elsewhere")...); signed.status != 0 || !strings.Contains(signed.stderr, "did not draft the call none.get") {
		t.Fatalf("with the flag: %+v", signed)
	}
}
