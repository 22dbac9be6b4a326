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
