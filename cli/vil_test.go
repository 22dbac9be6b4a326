package cli

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func TestVILAssemblesListsAndRuns(t *testing.T) {
	program := tempFile(t, "root.vil", "IMMS factor\r\nLDV from MUL 1 SQRT STV 2\r\n")
	slots := tempFile(t, "slots.json", `{"1": {"vector": ["1", 2]}, "3": {"labels": ["51"]}, "4": {"code": "0x20"}}`)
	params := []string{"--param", "factor=2", "--param", "from=1"}
	code := filepath.Join(t.TempDir(), "root.out")
	quintetJSON[struct{}](t, append([]string{"vil", "asm", program, "-o", code}, params...)...)
	if out := quintet(t, "vil", "disasm", code); out.stdout != "IMMS 2\nLDV 1\nMUL 1\nSQRT\nSTV 2\n" {
		t.Errorf("disassembly: %+v", out)
	}
	for dialect, root := range map[string]string{"spec": "1.414213562373095048", "stylus": "1.414213562"} {
		for _, file := range []string{program, code} {
			out := quintet(t, append([]string{"vil", "run", file, "--slots", slots, "--dialect", dialect, "--json"}, params...)...)
			want := `{"slots":{"1":{"vector":["1","2"]},"2":{"vector":["` + root + `","2"]},"3":{"labels":["51"]},"4":{"code":"0x20"}},"stack":[{"scalar":"2"}],"gas_used":`
			if !strings.HasPrefix(out.stdout, want) {
				t.Errorf("%s in %s: %+v", file, dialect, out)
			}
		}
	}
	quintetFails(t, "--param NAME=VALUE", "vil", "run", program)
	quintetFails(t, "line 2: LDV at offset 17: missing slot", append([]string{"vil", "run", program}, params...)...)
	quintetFails(t, "out of gas", append([]string{"vil", "run", program, "--gas", "10"}, params...)...)
	quintetFails(t, "overwrite the source", append([]string{"vil", "asm", program, "-o", program}, params...)...)
	quintetFails(t, "given twice", "vil", "run", code, "--slots", slots, "--slots", slots)
	quintetFails(t, "truncated code", "vil", "disasm", "0x5001")
	quintetFails(t, "truncated code", "vil", "run", tempFile(t, "cut", "\x50\x01"))
}

func TestVILArguments(t *testing.T) {
	table := tempFile(t, "update.csv", "asset;price\nETH;2,5\nBTC;1,5\n")
	result := quintetJSON[vilRunResult](t, "vil", "run", "0x", "7", "[1, 2]", "vector:", "label:BTC", "labels:1,ETH", `{"scalar": 3}`, "@"+table)
	if got := fmt.Sprint(result.Stack); got != "[7 [1 2] [] #BTC {1 ETH} 3 {BTC ETH} [1.5 2.5]]" {
		t.Errorf("the stack is %s", got)
	}
	quintetFails(t, "argument 1", "vil", "run", "0x", "1,000")
}

func TestVILExamplesRunAsWritten(t *testing.T) {
	dir := t.TempDir()
	quintetJSON[struct{}](t, "vil", "examples", dir)
	quintetFails(t, "not empty", "vil", "examples", dir)
	in := func(name string) string { return filepath.Join(dir, name) }
	out := quintet(t, "vil", "run", in("quote.vil"), "--slots", in("market.csv"), "--slots", in("index.csv"), "--slots", in("lib"), "--trace")
	if !strings.HasPrefix(out.stdout, "quote = [") || !strings.Contains(out.stderr, "  VMIN") || !strings.Contains(out.stderr, "(144 more)") {
		t.Errorf("%+v", out)
	}
}

type warned struct{ Warnings []string }

func (w warned) only(want string) bool {
	return len(w.Warnings) == 1 && strings.Contains(w.Warnings[0], want)
}

func TestVILNamesSkippedLabels(t *testing.T) {
	for _, join := range []string{"JUPD 2 1 3", "JADD 2 1 3", "JFLT 1 3"} {
		program := tempFile(t, "join.vil", "\n"+join)
		for second, want := range map[string]string{"AG,AU,ZN": "skipped AG, ZN,", "ZN,AU,au": "skipped ZN, au,", "AU,CU,PT": ""} {
			got := quintetJSON[warned](t, "vil", "run", program, "labels:"+second, "[1,2,3]", "labels:AU,CU,PT", "[4,5,6]")
			if want == "" && len(got.Warnings) > 0 || want != "" && !got.only("line 2: "+join[:4]+" at offset 0 "+want) {
				t.Errorf("%s of %s: %v", join, second, got)
			}
		}
	}
}

func TestVILPointsToTheOtherDialect(t *testing.T) {
	quintetFails(t, "runs with --dialect stylus", "vil", "run", tempFile(t, "a.vil", "VPOP POPN 2"), "[1]")
	quintetFails(t, "runs with --dialect spec", "vil", "run", tempFile(t, "b.vil", "VSUM POPN 2"), "[1]", "--dialect", "stylus")
	if out := quintet(t, "vil", "run", tempFile(t, "c.vil", "POPN 2")); out.status != 1 || strings.Contains(out.stderr, "dialect") {
		t.Errorf("%+v", out)
	}
}

func TestVILKeepsAVaultsDialect(t *testing.T) {
	u, name, root := newPolicyUser(t), uniquePolicyName(), tempFile(t, "root.vil", "IMMS 3 SQRT")
	u.ok("vault create --dialect stylus --from alice", name)
	saved := tempFile(t, "saved.json", u.ok("vault get --json", name).stdout)
	again := tempFile(t, "again.json", u.ok("vil run --json 0x --slots", saved).stdout)
	if got := quintetJSON[vilRunResult](t, "vil", "run", root, "--slots", again); fmt.Sprint(got.Stack) != "[1.732050807]" {
		t.Errorf("got %+v", got)
	}
	if got := quintetJSON[warned](t, "vil", "run", root, "--slots", saved, "--dialect", "spec"); !got.only("saved in the stylus dialect") {
		t.Errorf("got %+v", got)
	}
	quintetFails(t, "choose one", "vil", "run", root, "--slots", saved, "--slots", tempFile(t, "spec.json", `{"dialect": "spec", "slots": {}}`))
	quintetFails(t, "not a dialect", "vil", "run", root, "--slots", tempFile(t, "bad.json", `{"dialect": "x", "slots": {}}`))
	u.fails("created with --dialect spec", "vault exec --from alice", name, tempFile(t, "b.vil", "VSUM POPN 2"), "[1]")
}

func TestVaultsNameSkippedLabels(t *testing.T) {
	u, name := newPolicyUser(t), uniquePolicyName()
	program := tempFile(t, "set.vil", `LDL "metal" LDV "price" JUPD 2 1 3 STV "price"`)
	u.ok("vault create --from alice", name)
	u.ok("vault put --from alice", name, tempFile(t, "m.csv", "metal,price\nAU,1\n"))
	u.ok("vault expose --args labels,vector --from alice", name, "set", program)
	for _, command := range [][]string{{"exec", name, program}, {"call", name, "set"}} {
		if got := quintetJSON[warned](t, u.args("vault", append(command, "labels:AU,ZN", "[2,3]", "--from", "alice", "--dry-run")...)...); !got.only("skipped ZN,") {
			t.Errorf("%s: %v", command[0], got)
		}
	}
}
