package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/rho"
)

type rhoResult struct {
	rho.Output
	GasUsed uint64            `json:"gas_used"`
	Height  int64             `json:"height"`
	Fee     uint64            `json:"fee,string"`
	PaidOut map[string]string `json:"paid_out"`
}

// rhoExamples writes the examples out, and returns a function from name to path.
func rhoExamples(t *testing.T) func(name string) string {
	dir := filepath.Join(t.TempDir(), "rho")
	quintetJSON[struct{}](t, "rho", "examples", dir)
	return func(name string) string { return filepath.Join(dir, name) }
}

func rhoFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program.rho")
	if err := os.WriteFile(path, []byte("new out(`rho:io:stdout`) in {\r\n"+text+"\r\n}"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRhoOffline(t *testing.T) {
	file := rhoExamples(t)
	if out := quintet(t, "rho", "run", file("hello.rho"), "--trace"); out.stdout != "\"Hello, world!\"\n" || !strings.Contains(out.stderr, "INTERPOLATE") {
		t.Errorf("got %+v", out)
	}
	if got := quintetJSON[rhoResult](t, "rho", "run", file("token.rho"), file("token_pay.rho"), "--pay", "250"); len(got.Stdout) != 2 || got.PaidOut[strings.Split(got.Stdout[0], `"`)[3]] != "250" || got.GasUsed == 0 {
		t.Errorf("got %+v", got)
	}
	quintetJSON[struct{}](t, "rho", "compile", file("philosophers.rho"), "-o", file("compiled"))
	if got := quintetJSON[rhoResult](t, "rho", "run", file("compiled"), "--workers", "3"); len(got.Stdout) != 16 {
		t.Errorf("got %+v", got)
	}
	if source, compiled := quintet(t, "rho", "disasm", file("philosophers.rho")), quintet(t, "rho", "disasm", file("compiled")); source != compiled || !strings.Contains(source.stdout, "CONSUME 2") {
		t.Errorf("got %+v and %+v", source, compiled)
	}
	if out := quintet(t, "rho", "run", rhoFile(t, "out!(1) | out!(1 / 0)")); out.status != 1 || out.stdout != "1\n" || !strings.Contains(out.stderr, "line 2 (DIV): division by zero") {
		t.Errorf("got %+v", out)
	}
	quintetFails(t, "program.rho: line 2, column 6: x is not bound\n  out!(x)\n       ^", "rho", "run", rhoFile(t, "out!(x)"))
	quintetFails(t, "raise --gas", "rho", "run", rhoFile(t, "@0!() | contract @0() = { @0!() }"), "--gas", "1000000")
	quintetFails(t, "`rho:vault:call` needs a chain", "rho", "run", file("desk.rho"), file("desk_order.rho"))
	quintetFails(t, "would overwrite the source", "rho", "compile", file("hello.rho"), "-o", file("hello.rho"))
	quintetFails(t, "is not empty", "rho", "examples", file(""))
	quintetFails(t, "the chain takes source text", "rho", "deploy", file("compiled"), "--from", "alice")
}

func TestRhoDeployAndRead(t *testing.T) {
	home := testHome(t)
	deploy := func(text string, flags ...string) rhoResult {
		return quintetJSON[rhoResult](t, append([]string{"--home", home, "rho", "deploy", rhoFile(t, text), "--from", "alice"}, flags...)...)
	}
	uri := deploy(`@"rho-cli"!("a\"b", 1) | @("rho-cli", 7)!!(2) | new insert(` + "`rho:registry:insertArbitrary`" + `) in { insert!(3, *out) }`).Stdout[0]
	if got := deploy(`for (@s, _ <- @"rho-cli") { out!(s) }`, "--dry-run"); !slices.Equal(got.Stdout, []string{`"a\"b"`}) || got.Height != 0 {
		t.Errorf("got %+v", got)
	}
	for name, want := range map[string]string{
		`@"rho-cli"`: "\"a\\\"b\", 1\n", "rho-cli": "\"a\\\"b\", 1\n", `@("rho-cli", 7)`: "2  (persistent)\n", strings.Trim(uri, "`"): "3\n", "rho-none": "",
	} {
		for _, verify := range []string{"--verify=false", "--verify"} {
			if out := quintet(t, "--home", home, "rho", "read", name, verify); out.status != 0 || out.stdout != want {
				t.Errorf("%s %s: got %+v; want %q", name, verify, out, want)
			}
		}
	}
	quintetFails(t, "expected a process", "--home", home, "rho", "read", "@(")
	quintetFails(t, "line 2 (MUL): integer overflow", "--home", home, "rho", "deploy", rhoFile(t, "out!(4611686018427387904 * 2)"), "--from", "bob")
}
