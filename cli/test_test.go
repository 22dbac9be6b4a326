package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
)

func TestTheExamplesPassTheirTests(t *testing.T) {
	if out := quintet(t, "test", "../examples", "--strict"); out.status != 0 {
		t.Errorf("%s%s", out.stdout, out.stderr)
	}
}

func readBack(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestANewProjectPassesWithAndWithoutCoverage(t *testing.T) {
	home, dir := t.TempDir(), t.TempDir()
	t.Setenv("QUINTET_HOME", home)
	t.Setenv("QUINTET_NODE", "not a node")
	quintetJSON[struct{}](t, "init", dir)
	quintetFails(t, "not empty", "init", dir)
	plain, covered := quintetJSON[testResult](t, "test", dir, "--strict"), quintetJSON[testResult](t, "test", dir, "--coverage")
	if plain.Passed != 10 || !reflect.DeepEqual(plain.Tests, covered.Tests) || len(covered.Coverage) != 5 {
		t.Errorf("got %+v\nand %+v", plain, covered)
	}
	for _, file := range covered.Coverage {
		if file.LinesCovered != file.Lines || file.BranchesCovered != file.Branches {
			t.Errorf("got %+v", file)
		}
	}
	if left, _ := os.ReadDir(home); len(left) > 0 {
		t.Errorf("the home has %v", left)
	}
	if got := quintetJSON[testResult](t, "test", dir, "--run", "stranger|who=bob"); got.Passed != 2 {
		t.Errorf("got %+v", got)
	}
	quintetFails(t, "no test's name matches", "test", dir, "--run", "nothing like it")
	quintetFails(t, "is something else", "test", "--cover", filepath.Join(dir, "tests", "shop.txtar"))
	quintetFails(t, "no .txtar file", "test", home)
}

func TestTestsAreIsolatedAndFailWithTheirPlace(t *testing.T) {
	dir := t.TempDir()
	gasWriteFile(t, dir, "a.txtar", `vault create v --from alice
test first
  key new dave
  vault create w --from alice
  send alice dave 5 --out a.txtar
  tx submit a.txtar
  warp 1d
test second
  key new dave
  vault create w --from alice
  expect height 3
test value
  balance bob
  expect balances.coin 5
test field
  balance bob
  expect balances.gold != 5
test code
  fails PolicyDenied vault create v --from bob
test success
  fails PolicyDenied balance bob
test home
  gas estimate send alice bob 1 --home .
test output
  send alice bob 1 --out ../tx
test unanswered
  rho deploy c.rho --from alice
  rho deploy typo.rho --from bob
-- c.rho --
contract @"till"(@"add", @n) = { Nil }
-- typo.rho --
@"till"!("ad", 1) | @"till"!("add", 1)
`)
	gasWriteFile(t, dir, "b.txtar", "balance nobody\ntest one\n  balance bob\ntest two\n  balance bob")
	gasWriteFile(t, dir, "c.txtar", "\n  testnet")
	out := quintet(t, "test", dir, "--strict", "--json")
	var got testResult
	if err := json.Unmarshal([]byte(out.stdout), &got); err != nil || out.status != 1 || got.Passed != 2 || got.Failed != 10 || !strings.Contains(out.stdout, "TestsFailed") {
		t.Fatalf("got %+v, %v", out, err)
	}
	for _, test := range got.Tests {
		want := map[string]string{
			"value": "line 14, column 3|want: 5|got:  1000000000", "field": "line 17|has no balances.gold", "code": "line 19|want: PolicyDenied|already exists",
			"success": "got:  success", "home": "takes no --home", "output": "only in its own folder", "unanswered": `line 28: @"till"!("ad", 1) is left waiting`,
			"one": "line 1,|nobody", "two": "line 1,|nobody", "c.txtar": "line 2, column 3|not a command",
		}[test.Name]
		for part := range strings.SplitSeq(want, "|") {
			if !strings.Contains(test.Failure, part) || test.Passed != (want == "") {
				t.Errorf("%s: got %q, want %q", test.Name, test.Failure, part)
			}
		}
	}
	if !strings.HasPrefix(readBack(t, dir, "a.txtar"), "vault create") {
		t.Error("a test wrote outside its sandbox")
	}
	quintetFails(t, "1 of 1", "test", filepath.Join(dir, "a.txtar"), "--run", "second", "--timeout", "1ns")
}

func TestCoverageCountsWhatRanOnce(t *testing.T) {
	dir := t.TempDir()
	gasWriteFile(t, dir, "p.policy", "requires request.is_owner\n  or request.height > 99")
	gasWriteFile(t, dir, "p.vil", "IMMS 1\nDIV 1\nIMMS 2")
	script := gasWriteFile(t, dir, "a.txtar", `vault create v --from alice
policy deploy p.policy --from alice
vault expose v e p.vil --args scalar --policy p --from alice
vault call v e 1 --from alice
fails VILDivisionByZero vault call v e 0 --from alice
rho deploy c.rho --from alice
rho deploy call.rho --from bob
rho run call.rho
-- c.rho --
contract @"c"(@n) = { match n {
  1 => @"one"!(n)
  2 => @"two"!(n) } }
-- call.rho --
@"c"!(2)
`)
	quintetJSON[struct{}](t, "test", script, "--cover", filepath.Join(dir, "lcov"))
	want := `TN: SF:a.txtar BRF:0 BRH:0 DA:10,1 DA:11,0 DA:12,1 DA:14,2 LF:4 LH:3 end_of_record
		TN: SF:p.policy BRDA:1,0,0,2 BRDA:1,0,1,0 BRDA:2,0,0,0 BRDA:2,0,1,0 BRF:4 BRH:1 DA:1,2 DA:2,0 LF:2 LH:1 end_of_record
		TN: SF:p.vil BRF:0 BRH:0 DA:1,2 DA:2,2 DA:3,1 LF:3 LH:3 end_of_record`
	if got := strings.ReplaceAll(readBack(t, dir, "lcov"), dir+string(filepath.Separator), ""); !reflect.DeepEqual(strings.Fields(got), strings.Fields(want)) {
		t.Errorf("got %s", strings.Fields(got))
	}
}

func TestASweepGivesATableCSVJSONAndAPlot(t *testing.T) {
	dir := t.TempDir()
	out := quintet(t, "test", "--report", dir, tempFile(t, "a.txtar", `sweep n 10 100
sweep v old =<new>
  sum: rho run $v.rho --param n=$n
-- old.rho --
@0!($n + 1 + 1)
-- =<new>.rho --
@0!($n)
`))
	if table := strings.Join(strings.Fields(out.stdout), " "); out.status != 0 || !strings.Contains(table, "n v GAS CHANGE 10 old") || strings.Count(table, "%") != 2 {
		t.Errorf("got %+v", out)
	}
	for file, want := range map[string]string{"sweeps.csv": ",100,'=<new>\n", "sweeps.json": `"name": "sum/100/old"`, "sweep-1.svg": "=&lt;new&gt;"} {
		if got := readBack(t, dir, file); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q: %s", file, want, got)
		}
	}
}

// parrot is a contract from outside, which returns its arguments.
type parrot struct{}

func (parrot) Name() string { return "parrot" }

func (parrot) Call(_ *contracts.Context, _ string, args []byte) ([]byte, error) { return args, nil }

func (p parrot) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	return p.Call(ctx, method, args)
}

func TestATestsChainHostsOutsideContractsAndHasOneMember(t *testing.T) {
	script := tempFile(t, "a.txtar", `contract call parrot say hello --from alice
expect result hello
gov propose --set gas_per_coin=1000 --from operator0
gov show 1
expect state passed`)
	var out strings.Builder
	if run(t.Context(), process{stdout: &out, stderr: &out, extra: []contracts.Contract{parrot{}}}, []string{"test", script}) != 0 {
		t.Error(out.String())
	}
}
