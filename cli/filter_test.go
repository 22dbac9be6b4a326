package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func filterTestFile(t *testing.T) string {
	t.Helper()
	const text = "Age;Sex;Rent;Born;Kids\n25;Female;9,50;1999-05-01;0\n41;Female;12,25;1983-01-31;2\n67;Male;8,00;1957-12-24;\n52;Female;4,75;1972-07-04;1\n"
	return tempFile(t, "people.csv", text)
}

func TestFilterCompile(t *testing.T) {
	for _, expression := range []string{"field[0] > 18 and field[1] < 100000", "age > 18 and salary < 100000", "age > 18 and lt(1, 100000)", `["AND", ["GT", 0, 18], ["LT", 1, 100000]]`} {
		got := quintetJSON[filterCompileJSON](t, "filter", "compile", expression, "--width", "32")
		if got.Bytecode != "0x010000020000100100010200011220" || !slices.Equal(got.Consts, []string{"18", "100000"}) || got.Depth != 6 || got.Gas == 0 {
			t.Errorf("%s: %+v", expression, got)
		}
	}
	if got := quintetJSON[filterCompileJSON](t, "filter", "compile", ""); got.Bytecode != "0x" || got.Consts == nil {
		t.Errorf("empty filter: %+v", got)
	}
	got := quintetJSON[filterCompileJSON](t, "filter", "compile", `rent > 5 and sex == "Male"`, "--csv", filterTestFile(t))
	if got.Bytecode != "0x010002020000100100010200011420" || !slices.Equal(got.Consts, []string{"500", "1"}) {
		t.Errorf("with a table: %+v", got)
	}
	quintetFails(t, "add --csv", "filter", "compile", `sex == "Male"`)
	quintetFails(t, "column 6", "filter", "compile", "age >")
	quintetFails(t, "--width", "filter", "compile", "age > 1", "--width", "65")
	quintetFails(t, "too many rows", "filter", "compile", "age > 1", "--rows", "1000000")
}

func TestFilterDisasm(t *testing.T) {
	const bytecode = "0x010000020000100100010200011220"
	if got := quintetJSON[filterDisasmJSON](t, "filter", "disasm", bytecode); got.Expression != "field[0] > const[0] and field[1] < const[1]" || strings.Count(got.Text, "\n") != 7 {
		t.Errorf("without constants: %+v", got)
	}
	if out := quintet(t, "filter", "disasm", bytecode, "--consts", "18,5"); !strings.Contains(out.stdout, "PUSH_CONST 1   ; 5\n") || !strings.Contains(out.stdout, "field[1] < 5") {
		t.Errorf("with constants: %+v", out)
	}
	quintetFails(t, "FilterVMUnknownOpcode", "filter", "disasm", "0x0100000200000010")
	quintetFails(t, "FilterVMStackUnderflow", "filter", "disasm", "02000010")
	quintetFails(t, "FilterVMInvalidConstantIndex", "filter", "disasm", bytecode, "--consts", "18")
	quintetFails(t, "hex digits", "filter", "disasm", "0x010")
}

func TestFilterRun(t *testing.T) {
	path := filterTestFile(t)
	for _, c := range []struct {
		want string
		args []string
	}{
		{"17", []string{"--op", "sum", "--field", "rent", "--where", `age >= 40 and sex == "Female"`}},
		{"4", []string{"--op", "count"}},
		{"3", []string{"--op", "count", "--bytecode", "0x01000002000010", "--consts", "25"}},
		{"8.5", []string{"--op", "avg", "--field", "2", "--divisor", "4", "--round", "0.5"}},
		{"20.25", []string{"--op", "sum", "--field", "rent", "--clamp-max", "20.25"}},
		{"254", []string{"--op", "weighted-sum", "--weights", "age=1,rent=2"}},
		{"185", []string{"--op", "weighted-sum", "--weights", "1,0,0,0,0"}},
		{"1957-12-24", []string{"--op", "min", "--field", "born"}},
		{"0", []string{"--op", "min", "--field", "sex", "--where", "age > 200"}},
		{"2", []string{"--op", "max", "--field", "kids", "--skip-bad-rows"}},
	} {
		if got := quintetJSON[filterRunJSON](t, append([]string{"filter", "run", path}, c.args...)...); got.Result != c.want {
			t.Errorf("%v: got %+v, want %s", c.args, got, c.want)
		}
	}
	out := quintet(t, "filter", "run", path, "--op", "count", "--where", "sex == Male", "--trace")
	if out.stdout != "1\n" || !strings.Contains(out.stderr, "1 of 4 rows match") || !strings.Contains(out.stderr, `Sex == "Male"`) {
		t.Errorf("plain output: %+v", out)
	}
}

func TestFilterRunOnRealTables(t *testing.T) {
	path := tempFile(t, "shop.csv", "item,stock,year,at\n=1+1,-2,2023,2024-05-01 08:00\ntea,**,2024,2024-05-01 17:30\ntea,3,2024,\n,1,2024,2024-05-02 09:00\n")
	for _, c := range []struct{ args, stdout, stderr string }{
		{"--op sum --field stock --group-by item --csv -", "item,sum of stock\n'=1+1,-2\ntea,3\n,1\n", `"**" is read as missing`},
		{"--op avg --field stock --group-by year", "year  avg of stock\n2023  -2\n2024  2\n", "3 of 4 rows"},
		{"--op count --where at>=2024-05-01T12:00", "2\n", ""},
		{"--op median --field item --where stock>3", "0\n", "no row was kept"},
		{"--op max --field item", "tea\n", "ordered by spelling; --type item=category:A,B,C"},
	} {
		out := quintet(t, append([]string{"filter", "run", path}, strings.Fields(c.args)...)...)
		if out.stdout != c.stdout || !strings.Contains(out.stderr, c.stderr) {
			t.Errorf("%s: %+v", c.args, out)
		}
	}
	quintetFails(t, "is signed; --type stock=category", "filter", "run", path, "--op", "count", "--where", "stock = plenty")
	quintetFails(t, "would overwrite", "filter", "run", path, "--op", "count", "--csv", path)
}

func TestSpreadsheetsSeeNoFormula(t *testing.T) {
	for cell, want := range map[string]string{
		"-1.5": "-1.5", "a-b": "a-b", "-1+1": "'-1+1", "@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "a;=1": "a;'=1", "a\n+1": "a\n'+1", "＝1": "'＝1",
	} {
		if got := spreadsheetText(cell); got != want {
			t.Errorf("%q: got %q, want %q", cell, got, want)
		}
	}
}

func TestFilterRunRefusals(t *testing.T) {
	path := filterTestFile(t)
	for want, args := range map[string]string{
		"say what to compute":      "",
		`did you mean "sum"`:       "--op summ",
		"needs --field":            "--op sum",
		"takes no --divisor":       "--op sum --field age --divisor 2",
		"CannotDivideByZero":       "--op avg --field age --divisor 0",
		`did you mean "Rent"`:      "--op sum --field rnt",
		"InvalidFieldIndex":        "--op sum --field 5",
		"NotSummable":              "--op sum --field sex",
		"InvalidClampRange":        "--op count --clamp-min 2 --clamp-max 1",
		"--round":                  "--op count --round 0.5",
		"WeightsLengthMismatch":    "--op weighted-sum --weights 1,2",
		"two weights":              "--op weighted-sum --weights age=1,AGE=2",
		"every weight, or of none": "--op weighted-sum --weights age=1,2",
		"goes with --bytecode":     "--op count --consts 1",
		"FilterVMStackUnderflow":   "--op count --bytecode 22",
		`did you mean "Female"`:    "--op count --where sex==Femal",
		`row 3, column "Kids"`:     "--op count --where kids>0 --type age=uint --type kids=bool",
		"UnknownProfile":           "--op count --profile tiny",
	} {
		quintetFails(t, want, append([]string{"filter", "run", path}, strings.Fields(args)...)...)
	}
}

func TestFilterRunCensusInterop(t *testing.T) {
	vectors, required := os.LookupEnv("QUINTET_VECTORS")
	if !required {
		vectors = "../../shared/vectors"
	}
	path := filepath.Join(vectors, "..", "data", "adult.csv")
	if _, err := os.Stat(path); err != nil && !required {
		t.Skip("no census data; set QUINTET_VECTORS")
	}
	got := quintetJSON[filterRunJSON](t, "filter", "run", path, "--op", "sum", "--field", "capital_gain", "--where", `age >= 40 and hours_per_week > 45 and sex == "Female"`)
	if got.Result != "1369141" || got.Matched != 835 || got.Rows != 48842 {
		t.Errorf("got %+v", got)
	}
}
