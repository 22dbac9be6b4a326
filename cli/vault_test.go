package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/vault"
)

func TestVaultCommands(t *testing.T) {
	home := testHome(t)
	command := func(line string, more ...string) []string {
		return slices.Concat([]string{"--home", home, "vault"}, strings.Fields(line), more)
	}
	export := tempFile(t, "export.csv", "Ticker;Name;Close\r\nETH;Ether;3.000,5\r\nBTC;Bitcoin;60.000,25\r\n")
	lookUp := tempFile(t, "look_up.vil", "LDL 1\nLDV 2 JFLT 1 2\nVSUM SWAP 2 POPN 2")

	quintetJSON[vaultChange](t, command("create quotes --dialect stylus --from alice")...)
	put := quintetJSON[vaultChange](t, command("put quotes --columns ticker,close --from alice", "1,2="+export)...)
	if got := fmt.Sprint(put.Slots); got != "[{1 labels 2 false} {2 vector 2 false}]" {
		t.Errorf("put stored %s", got)
	}
	quintetJSON[vaultChange](t, command("expose quotes total --args labels --from alice", lookUp)...)
	if got := quintetJSON[vaultRunResult](t, command("call quotes total BTC,ETH --dry-run --from bob")...); fmt.Sprint(got.Stack) != "[63000.75]" {
		t.Errorf("call returned %v", got.Stack)
	}
	quintetFails(t, "line 2: JFLT at offset 34: missing label: SOL", command("call quotes total SOL --from bob")...)
	quintetFails(t, "arguments [labels]", command("call quotes total --from bob")...)
	quintetFails(t, "only the owner", command("exec quotes --from bob", lookUp)...)
	quintetFails(t, "already exists", command("create quotes --from bob")...)
	quintetFails(t, "not found", command("expose quotes other --policy none --from alice", lookUp)...)
	quintetFails(t, "name the slots", command("get quotes --verify")...)

	shown := quintetJSON[vaultShowResult](t, command("show quotes")...)
	if listed := quintetJSON[struct{ Vaults []vault.Info }](t, command("list")...); !slices.Contains(listed.Vaults, shown.Info) || len(shown.Entries) != 1 {
		t.Errorf("show gave %+v, and list %+v", shown, listed)
	}
	if out := quintet(t, command("show quotes total")...); !strings.Contains(out.stdout, "JFLT 1 2\n") {
		t.Errorf("the entry point: %+v", out)
	}

	saved := quintet(t, command("get quotes --proof --json")...)
	offline := quintetJSON[vilRunResult](t, "vil", "run", lookUp, "labels:ETH", "--dialect", "stylus", "--slots", tempFile(t, "saved.json", saved.stdout))
	if fmt.Sprint(offline.Stack) != "[3000.5]" || !strings.Contains(saved.stdout, `"ics23":`) {
		t.Errorf("the saved vault %s gave %v", saved.stdout, offline.Stack)
	}

	quintetJSON[vaultChange](t, command("remove quotes 2 --from alice")...)
	quintetFails(t, "nothing is stored in slot 2", command("get quotes 2")...)
	quintetJSON[vaultChange](t, command("hide quotes total --from alice")...)
	quintetFails(t, "not found", command("call quotes total BTC --from bob")...)
}
