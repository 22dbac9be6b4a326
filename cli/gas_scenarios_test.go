package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
)

func TestASnapshotSeesADecisionChange(t *testing.T) {
	dir := t.TempDir()
	scenarios := gasWriteFile(t, dir, "gas.scenarios", "over: policy eval p.policy --context c.json")
	gasWriteFile(t, dir, "c.json", `{"n": 99}`)
	gasWriteFile(t, dir, "p.policy", "requires n < 10")
	recorded := quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", scenarios)
	gasWriteFile(t, dir, "p.policy", "requires n > 10")
	if out := quintet(t, "gas", "snapshot", scenarios, "--check", "--tolerance", "50"); out.status != 1 || !strings.Contains(out.stdout, "deny → allow") {
		t.Errorf("got %+v", out)
	}
	gas, _, _ := strings.Cut(recorded.Scenarios["over"].String(), ",")
	gasWriteFile(t, dir, "gas.snapshot", "quintet gas snapshot, version 1\nover: "+gas+"\n")
	if out := quintet(t, "gas", "snapshot", scenarios, "--check"); out.status != 0 || !strings.Contains(out.stderr, "record it again") {
		t.Errorf("with an older record: %+v", out)
	}
}

func TestScenariosBuildOnEachOtherOrOnTheUsersChain(t *testing.T) {
	dir, home := t.TempDir(), testnettest.StartConfig(t, testnet.Config{Dev: true}).Home
	gasWriteFile(t, dir, "p.vil", "IMMS 1")
	record := func(name, text string, flags ...string) gasSnapshotJSON {
		return quintetJSON[gasSnapshotJSON](t, append([]string{"gas", "snapshot", gasWriteFile(t, dir, name, text), "--home", home}, flags...)...)
	}
	both := "make: vault create v --from alice\nuse: vault exec v p.vil --from alice"
	own := record("own.scenarios", both).Scenarios
	if own["make"].CallGas == 0 || own["use"].CallGas == 0 {
		t.Errorf("got %v", own)
	}
	quintetJSON[struct{}](t, "vault", "create", "v", "--from", "alice", "--home", home)
	record("own.scenarios", both, "--check")
	users := record("users.scenarios", "use: vault exec v p.vil --from alice")
	if data, _ := os.ReadFile(users.File); users.Scenarios["use"].Gas != own["use"].Gas || !strings.Contains(string(data), "version 1") {
		t.Errorf("on the user's chain: %s", data)
	}
}

func TestAnExpectedFailureIsRecordedWithItsGas(t *testing.T) {
	dir := t.TempDir()
	gasWriteFile(t, dir, "p.vil", "DIV 1")
	quintetFails(t, "put 'fails VILDivisionByZero' before", "gas", "snapshot", gasWriteFile(t, dir, "a", "refused: vil run p.vil 0 1"), "--home", dir)
	text := "fine: vil run p.vil 2 1\nis refused: fails VILDivisionByZero vil run p.vil 0 1\nvault create v --from alice\nchain: fails 201 vault exec v p.vil 0 1 --from alice"
	got := quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", gasWriteFile(t, dir, "a", text)).Scenarios
	if refused := got["is refused"]; refused.Outcome != "fails VILDivisionByZero" || refused.Gas == 0 || refused.Gas >= got["fine"].Gas || got["chain"].CallGas <= refused.Gas {
		t.Errorf("got %v", got)
	}
	quintetJSON[struct{}](t, "gas", "snapshot", filepath.Join(dir, "a"), "--check")
}

func TestCallGasDoesNotDependOnFunding(t *testing.T) {
	text := `key new dave
vault create v --from alice
vault expose v take p.vil --args paid:coin --from alice
test whole
  send alice dave 9000
  whole: vault call v take --pay 7000 --from dave
test pieces
` + strings.Repeat("  send alice dave 3000\n", 3) + `  pieces: vault call v take --pay 7000 --from dave
-- p.vil --
POPN 1`
	got := quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", tempFile(t, "a.txtar", text)).Scenarios
	if whole, pieces := got["whole"], got["pieces"]; whole.CallGas == 0 || whole.CallGas != pieces.CallGas || whole.Gas >= pieces.Gas {
		t.Errorf("got %v", got)
	}
}
