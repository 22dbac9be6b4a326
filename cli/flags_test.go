package cli

import (
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func eachIntegerFlag(visit func(cmd *cobra.Command, flag *pflag.Flag)) {
	eachCommand(newRoot(), func(cmd *cobra.Command) {
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if strings.Contains(flag.Value.Type(), "int") {
				visit(cmd, flag)
			}
		})
	})
}

func TestEveryIntegerFlagIsDecimal(t *testing.T) {
	eachIntegerFlag(func(cmd *cobra.Command, flag *pflag.Flag) {
		for text, want := range map[string]string{
			"10": "10", "010": "10", "0089": "89", "0_10": "10", "1_0": "10", "0x10": "16", "0o10": "8", "0b10": "2",
			"": "", "1.5": "", "1e3": "", "00x10": "", "ten": "", "99999999999999999999": "",
		} {
			if err := flag.Value.Set(text); (err != nil) != (want == "") || err == nil && flag.Value.String() != want {
				t.Errorf("%s --%s %q: %s, %v; want %q", cmd.CommandPath(), flag.Name, text, flag.Value, err, want)
			}
		}
	})
}

func TestAnExplicitZeroIsZeroOrExplained(t *testing.T) {
	zeroIsZero := []string{"at", "divisor", "k", "mintime", "protocol", "rate", "utxos"}
	eachIntegerFlag(func(cmd *cobra.Command, flag *pflag.Flag) {
		explained := unsetByZero[flag.Name] != "" || flag.Name == "max-fee"
		if flag.DefValue == "0" && explained == slices.Contains(zeroIsZero, flag.Name) {
			t.Errorf("%s --%s: list the flag either in unsetByZero or, if 0 means 0, here", cmd.CommandPath(), flag.Name)
		}
	})
	for _, zero := range []string{"0", "00", "0x0"} {
		quintetFails(t, `"--max-fee" flag: it must be at least 1`, "send", "alice", "bob", "1", "--max-fee", zero)
		out := quintet(t, "filter", "compile", "a > 1", "--csv", tempFile(t, "t.csv", "a\n1\n2\n"), "--header-row", zero)
		if out.status != 0 || !strings.Contains(out.stderr, "warning: --header-row 0 detects") {
			t.Errorf("--header-row %s: %+v", zero, out)
		}
	}
	quintetFails(t, "--patience must be positive", "zkvm", "example", "channel", "--patience", "0")
	program := tempFile(t, "p.rho", `new x in { x!(1) }`)
	quintetFails(t, "out of gas", "rho", "run", program, "--gas", "0")
}

func TestTildeIsTheUsersHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	paths := map[string]string{
		"~": home, "~/a/b": home + "/a/b", "./~": "/here/~", "a/~": "/here/a/~", "~$locked.csv": "/here/~$locked.csv", "/a": "/a",
	}
	if me, err := user.Current(); err == nil {
		paths["~"+me.Username+"/a"] = filepath.Join(me.HomeDir, "a")
	}
	for name, want := range paths {
		if got := (&cli{process: process{dir: "/here"}}).path(name); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	t.Setenv("QUINTET_HOME", "~/from-variable")
	quintet(t, "key", "new", "savings")
	quintet(t, "key", "new", "savings", "--home=~/from-flag")
	quintet(t, "vil", "examples", "~/examples")
	for _, name := range []string{"from-variable", "from-flag", "examples"} {
		if _, err := os.Stat(filepath.Join(home, name)); err != nil {
			t.Error(err)
		}
	}
}

func TestCommandsKeepToTheirDirectory(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	t.Chdir(elsewhere)
	for _, line := range []string{
		"key new savings --home net",
		"key show savings --home net",
		"vil examples fund",
		"vil run fund/quote.vil --slots fund/market.csv --slots fund/index.csv --slots fund/lib",
		"vil asm fund/lib/solve_bid.vil -o a=b.bin",
		"vil run a=b.bin 100 10000 1000 --slots 7=a=b.bin",
		"zkvm examples zk",
		"zkvm asm zk/tour.zkasm -o 0xtour",
		"zkvm disasm 0xtour",
		"policy examples rules",
		"filter compile age>=40 --csv rules/staff.csv",
		"load prepare few.load --count 1 --lanes 1",
		"node init --home keys --hosts a.example --out network",
		"load init few.load --home bench --validators 1",
	} {
		var out strings.Builder
		if run(t.Context(), process{dir: dir, stdin: strings.NewReader(""), stdout: &out, stderr: &out}, strings.Fields(line)) != 0 {
			t.Errorf("%s: %s", line, &out)
		}
	}
	if strays, _ := os.ReadDir(elsewhere); len(strays) > 0 {
		t.Errorf("the process's own directory holds %v", strays)
	}
}
