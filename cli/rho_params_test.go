package cli

import (
	"slices"
	"strings"
	"testing"
)

type rhoPrinted struct{ Stdout, Returned, Warnings []string }

func TestRhoParamsStayValues(t *testing.T) {
	program := tempFile(t, "p.rho", "new id(`rho:rchain:deployId`) in { // $comment\n id!([$x, \"$x\"]) }")
	for given, want := range map[string]string{
		"5": "5", "-5": "-5", "true": "true", "007": `"007"`, "1.5": `"1.5"`, "": `""`, `"5"`: `"5"`, "José": `"José"`,
		`[1, "a", {"k": (Nil, 2)}]`: `[1, "a", {"k" : (Nil, 2)}]`, "rho:id:abc": "`rho:id:abc`", "$x": `"$x"`,
		`") | id!("stolen`: `"\") | id!(\"stolen"`, "1 | id!(2)": `"1 | id!(2)"`, "[*id]": `"[*id]"`, "[1 + 1]": `"[1 + 1]"`,
		"a\nb\\": `"a\nb\\"`, `"a" ++ "b"`: `"\"a\" ++ \"b\""`, "rho:id:`|`": "\"rho:id:`|`\"",
	} {
		got := quintetJSON[rhoPrinted](t, "rho", "run", program, "--param", "x="+given)
		if want = "[" + want + `, "$x"]`; !slices.Equal(got.Returned, []string{want}) {
			t.Errorf("%q gave %q, not %s", given, got.Returned, want)
		}
	}
	if got := quintetJSON[rhoPrinted](t, "rho", "run", program, "--param", "x=[a, b]"); len(got.Warnings) != 1 {
		t.Errorf("a list of bare words gave the warnings %q", got.Warnings)
	}
	quintetFails(t, "line 2, column 7: the parameter $x has no value", "rho", "run", program)
	quintetFails(t, "has no $comment", "rho", "deploy", program, "--param", "x=1", "--param", "comment=2", "--from", "alice")
	quintetFails(t, "once for each name", "rho", "run", program, "--param", "x=1", "--param", "x=2")
}

func TestRhoRunHasATimeAndADeployer(t *testing.T) {
	program := tempFile(t, "p.rho", "new t, id(`rho:rchain:deployId`), me(`rho:rchain:deployerId`), time(`rho:block:time`) in { time!(*t) | for (@now <- t) { id!(now, *me) } }")
	run := func(args ...string) []string {
		return quintetJSON[rhoPrinted](t, append([]string{"rho", "run", program, program, "--home", t.TempDir()}, args...)...).Returned
	}
	got := run("--time", "2026-03-01,1772366400", "--deployer", "alice,bob")
	first, alice, _ := strings.Cut(got[0], ", ")
	second, bob, _ := strings.Cut(got[1], ", ")
	if first != "1772323200000" || second != "1772366400000" || alice == bob {
		t.Errorf("got %q", got)
	}
	if got := run("--time", "2026-03-01T13:00:00+01:00", "--deployer", "bob"); got[0] != second+", "+bob || got[1] != got[0] {
		t.Errorf("got %q", got)
	}
	quintetFails(t, "not milliseconds", "rho", "run", program, "--time", "1772366400000")
	quintetFails(t, "2 values for 1 files", "rho", "run", program, "--deployer", "alice,bob")
}

func TestRhoRunWarnsOfAnUnansweredSend(t *testing.T) {
	contract := tempFile(t, "c.rho", "new out(`rho:io:stdout`) in { contract @\"till\"(@\"add\", @n) = { out!(n) } }")
	got := quintetJSON[rhoPrinted](t, "rho", "run", contract, tempFile(t, "a.rho", `@"till"!("ad", 1)`), tempFile(t, "b.rho", `@"till"!("add", 1)`))
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], `a.rho: @"till"!("ad", 1) is left waiting`) {
		t.Errorf("got %q", got.Warnings)
	}
}
