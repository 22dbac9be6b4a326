package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPolicyStrictWritesNothing(t *testing.T) {
	file, out := tempFile(t, "p.policy", `requires resource.tier < "gold"`), filepath.Join(t.TempDir(), "out")
	context := tempFile(t, "c.json", `{"resource": {"tier": "tin"}}`)
	for _, args := range [][]string{{"policy", "compile", file}, {"policy", "eval", file, "--context", context}} {
		if got := quintetJSON[warned](t, args...); !got.only("p.policy: line 1: resource.tier") {
			t.Errorf("%v: %v", args, got)
		}
		quintetFails(t, "--strict", append(args, "--strict")...)
	}
	quintetFails(t, "--strict", "policy", "compile", file, "--strict", "-o", out)
	if _, err := os.Stat(out); err == nil {
		t.Error("the binary form was written")
	}
}

func TestPolicyNamesACountedFieldOnce(t *testing.T) {
	out := quintet(t, "policy", "compile", tempFile(t, "p.policy", "requires count(s in seals where s.intact) > action.args[1].length"))
	if !strings.Contains(out.stdout, "reads: action.args.1.length, seals, seals[…].intact\n") {
		t.Errorf("%+v", out)
	}
}

func TestExamplePoliciesHaveNoWarnings(t *testing.T) {
	params := map[string][]string{
		policyExamples + "research.policy": {"--param", "buyers=[bob]", "--param", "until=2040-01-01"},
		policyExamples + "trading.policy":  {"--param", "traders=[bob, carol]"},
	}
	files, _ := filepath.Glob("../examples/*/*.policy")
	for _, file := range append(files, "../internal/demo/files/partners.policy") {
		quintetJSON[struct{}](t, append([]string{"policy", "compile", "--strict", file}, params[file]...)...)
	}
	quintetJSON[struct{}](t, "policy", "eval", "--strict", policyExamples+"documents.policy", "--context", policyExamples+"documents.json")
}

// A comparison draws a warning exactly if rounding can change its answer.
func TestPolicyWarnsOfInexactComparisons(t *testing.T) {
	compare := map[string]func(x, n float64) bool{
		"<": func(x, n float64) bool { return x < n }, "<=": func(x, n float64) bool { return x <= n },
		">": func(x, n float64) bool { return x > n }, ">=": func(x, n float64) bool { return x >= n },
		"==": func(x, n float64) bool { return x == n }, "!=": func(x, n float64) bool { return x != n },
	}
	for field, round := range map[string]func(float64) float64{"min": math.Floor, "max": math.Ceil, "sum": math.Ceil} {
		for op, holds := range compare {
			for _, n := range []float64{0, 2} {
				inexact := false
				for x := 0.0; x < 4; x += 0.5 {
					inexact = inexact || holds(x, n) != holds(round(x), n)
				}
				text := fmt.Sprintf("requires action.args[1].%s %s %v", field, op, n)
				if got := quintetJSON[warned](t, "policy", "compile", tempFile(t, "p.policy", text)); got.only("is rounded") != inexact {
					t.Errorf("%s: %v", text, got)
				}
			}
		}
	}
}

func TestPolicyIsCheckedAgainstItsDataset(t *testing.T) {
	u, name := newPolicyUser(t), uniquePolicyName()
	rules := func(condition string) string { return tempFile(t, "rules.policy", "requires "+condition) }
	u.ok("dataset publish --k 1 --from alice --name "+name, tempFile(t, "t.csv", "Day Rate,years\n1.5,2\n2.5,3\n"))
	u.fails("--strict", "policy deploy --strict --from alice", rules(`action.op < "sum"`))
	u.ok("policy deploy --strict --from alice", rules(`"day-rate" not in action.columns`))
	attach := "policy attach rules --from alice --dataset " + name
	u.fails("--strict", attach+" --strict")
	if got := quintetJSON[warned](t, u.args(attach)...); !got.only(`spells the column "day-rate" as "Day Rate"`) {
		t.Errorf("got %v", got)
	}
	for condition, want := range map[string]string{
		`action.field != "yeats"`:                                `no column that matches "yeats"; did you mean "years"`,
		`only(action.filter_columns, [years, town])`:             `no column that matches "town"`,
		`count(c in action.columns where c == "Years") == 0`:     `as "years"`,
		`not starts_with(action.field, "day")`:                   `no column that matches "day"`,
		`action.round >= 10`:                                     "1 means 0.1;",
		`action.op != "average"`:                                 `no job has the operation "average"`,
		`action.field in ["", "Day Rate"] and action.round >= 5`: "",
	} {
		got := quintetJSON[warned](t, u.args("policy replace --dry-run --from alice", rules(condition))...)
		if want == "" && len(got.Warnings) > 0 || want != "" && !got.only(want) {
			t.Errorf("%s: %v", condition, got)
		}
	}
}

func TestPolicyAdmitsOnlyTheCallersOwnLabel(t *testing.T) {
	u, name := newPolicyUser(t), uniquePolicyName()
	u.fails("request.caller_label", "policy deploy --strict --from alice", tempFile(t, "own.policy", "requires contains(action.args[0].labels, caller)"))
	playPolicyManual(t, "Compare an argument with the caller", strings.NewReplacer("lockers", name), "--home", u.home)
	u.fails("argument 1", "vault call "+name+" open key=nobody --from bob")
	u.fails("only in a vault", "vil run 0x key=bob")
}
