package cli

import (
	"crypto/rand"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gasreport "github.com/quintet-chain/quintet/internal/gastool/report"
)

func gasWriteFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestExamplesCostWhatTheirSnapshotSays(t *testing.T) {
	if out := quintet(t, "gas", "snapshot", "../examples/gas/gas.scenarios", "--check"); out.status != 0 {
		t.Errorf("%s%s(make gas-update accepts the changes)", out.stdout, out.stderr)
	}
}

func TestGasSnapshotRecordsAndCompares(t *testing.T) {
	dir := t.TempDir()
	scenarios := gasWriteFile(t, dir, "my.scenarios", "sum: rho run sum.rho\n")
	program := gasWriteFile(t, dir, "sum.rho", "@0!(1 + 2)")
	quintetFails(t, "there is no record", "gas", "snapshot", scenarios, "--check")
	recorded := quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", scenarios)
	if want := quintetJSON[receiptFields](t, "rho", "run", program).GasUsed; recorded.Scenarios["sum"].Gas != want {
		t.Errorf("recorded %v, and the program takes %d", recorded.Scenarios, want)
	}
	quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", scenarios, "--check")

	gasWriteFile(t, dir, "sum.rho", "@0!(1 + 22)")
	if changes := quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", scenarios, "--diff").Changes; len(changes) != 1 || changes[0].New.Gas <= changes[0].Old.Gas {
		t.Errorf("changes: %+v", changes)
	}
	quintetJSON[gasSnapshotJSON](t, "gas", "snapshot", scenarios, "--check", "--tolerance", "20%")
	quintetFails(t, "gas differs", "gas", "snapshot", scenarios, "--check", "--tolerance", "0.01")
	if failed := failureOf(t, "gas", "snapshot", scenarios, "--check", "--json"); failed.Error.Name != "GasDiffers" {
		t.Errorf("a failed check gave %+v", failed)
	}
	quintetFails(t, "not a percentage", "gas", "snapshot", scenarios, "--check", "--tolerance", "NaN")
	quintetFails(t, "not a snapshot", "gas", "snapshot", scenarios, "--snapshot", program)

	for line, want := range map[string]string{
		"a: key new eve": "reported no gas", "a: gas snapshot": "cannot run 'gas snapshot'", "a:": "a command must follow",
		"\na: rho run gone.rho": "line 2, column 1", "a: rho run --help": "printed no result",
	} {
		quintetFails(t, want, "gas", "snapshot", gasWriteFile(t, dir, "my.scenarios", line))
	}
	if kept, err := os.ReadFile(recorded.File); err != nil || string(kept) != string(recorded.Scenarios.Encode()) {
		t.Errorf("the record became %q, %v", kept, err)
	}
}

func TestGasEstimateIsWhatTheChainCharges(t *testing.T) {
	home, dir := testHome(t), t.TempDir()
	gasWriteFile(t, dir, "open.policy", "requires request.height > 0")
	gasWriteFile(t, dir, "double.vil", "LDD 0 ADD 1 SWAP 1 POPN 1")
	gasWriteFile(t, dir, "slots.json", `{"prices": ["1.5", "2"]}`)
	gasWriteFile(t, dir, "keep.rho", "new c in { c!(1) }")
	gasWriteFile(t, dir, "flags.csv", "flag\n0\n1\n1\n")
	expand := strings.NewReplacer("NAME", "gas-"+rand.Text()[:8], "DIR/", dir+string(filepath.Separator))
	command := func(line string) []string {
		args := append(strings.Fields(line), "--home", home)
		for i := range args {
			args[i] = expand.Replace(args[i])
		}
		return args
	}
	both := func(line string) (estimate, charged receiptFields) {
		estimate = quintetJSON[receiptFields](t, slices.Concat([]string{"gas", "estimate"}, command(line), []string{"--dry-run=false"})...)
		if !estimate.DryRun {
			t.Fatalf("estimating %q submitted it", line)
		}
		return estimate, quintetJSON[receiptFields](t, command(line)...)
	}
	exact := func(line string, estimate, charged receiptFields) {
		if estimate.GasUsed == 0 || estimate.GasUsed != charged.GasUsed || estimate.JobGasUsed != charged.JobGasUsed || estimate.Fee != charged.Fee {
			t.Errorf("%s: estimated %+v, charged %+v", line, estimate, charged)
		}
	}
	// An upload is many transactions, each on a state that the last one makes.
	if estimate, charged := both("dataset publish DIR/flags.csv --name NAME --from alice"); estimate.GasUsed < charged.GasUsed*98/100 || estimate.GasUsed > charged.GasUsed*102/100 {
		t.Errorf("publishing: estimated %d, charged %d", estimate.GasUsed, charged.GasUsed)
	}
	for _, line := range []string{
		"send alice bob 250", "asset issue gold 9 --from alice", "send alice bob 2 --asset gold", "asset retire gold 1 --from alice",
		"policy deploy DIR/open.policy --name NAME --from alice", "policy replace DIR/open.policy --name NAME --from alice",
		"vault create NAME --from alice", "vault put NAME DIR/slots.json --from alice", "vault exec NAME DIR/double.vil 2 --from alice",
		"vault expose NAME double DIR/double.vil --args scalar --policy NAME --from alice", "vault call NAME double 4 --from bob",
		"vault hide NAME double --from alice", "vault remove NAME prices --from alice",
		"rho deploy DIR/keep.rho --from bob",
		"policy attach NAME --dataset NAME --from alice",
		"job open NAME --op count --where flag==1 --buyer bob --from alice", "job request NAME --op max --field flag --from bob",
		"policy detach --dataset NAME --from alice", "dataset delete NAME --from alice",
	} {
		estimate, charged := both(line)
		exact(line, estimate, charged)
		if strings.HasPrefix(line, "job") {
			newest := quintetJSON[struct{ Jobs []struct{ Job json.Number } }](t, command("job list")...).Jobs[0].Job
			quintetJSON[struct{}](t, command("job result "+newest.String()+" --from bob")...) // the queue is part of the state
		}
	}
	quintetJSON[struct{}](t, command("send alice bob 1 --out DIR/pay.tx")...)
	exact("a file", quintetJSON[receiptFields](t, command("gas estimate DIR/pay.tx")...), quintetJSON[receiptFields](t, command("tx submit DIR/pay.tx")...))
	quintetFails(t, "would fail", command("gas estimate DIR/pay.tx")...)
	quintetFails(t, "no transaction to estimate", command("gas estimate key new eve")...)
	quintetFails(t, "neither a command nor a file", command("gas estimate sned")...)
	quintetFails(t, "dry-run", command("gas estimate send alice bob 1 --out DIR/other.tx")...)
}

func TestGasReportOfOneVM(t *testing.T) {
	dir := t.TempDir()
	scenarios := gasWriteFile(t, dir, "my.scenarios", "=pay: send alice bob 1")
	report := quintetJSON[gasreport.Report](t, "gas", "report", "policy", "--quick", "--out", dir, "--scenarios", scenarios, "--home", testHome(t), "--from", "alice")
	if len(report.Operations) != 3 || report.Operations[0].NS == 0 || report.Scenarios["=pay"].Gas == 0 {
		t.Errorf("got %+v", report)
	}
	if w := report.Workloads; len(w) < 2 || w[0].VMGas == 0 || w[1].VMGas <= w[0].VMGas || w[1].Gas <= w[1].VMGas {
		t.Errorf("workloads: %+v", w)
	}
	for name, want := range map[string]string{"gas.html": "Policies by size", "gas.csv": "scenario,,'=pay", "gas.json": `"policy.eval"`, "gas.svg": "policy.eval"} {
		if data, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.Contains(string(data), want) {
			t.Errorf("%s lacks %q (%v)", name, want, err)
		}
	}
	quintetFails(t, `did you mean "rho"`, "gas", "report", "rh0")
}
