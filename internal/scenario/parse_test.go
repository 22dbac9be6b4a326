package scenario

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/internal/source"
)

var commands = []string{"rho", "vil", "filter"}

func TestAPlainFileTakesAnyNameAndExpandsNothing(t *testing.T) {
	text := "# costs\r\n\r\n test old age : quintet filter run C:\\a.csv \\\r\n  --where='sex == \"F\"' \"\" # why\rrho $x:vil run “a b.vil” a#b $y"
	script, err := Parse("gas.scenarios", text, commands)
	if err != nil || !script.Plain {
		t.Fatal(err)
	}
	var got []string
	for _, s := range script.Scenarios() {
		got = append(got, fmt.Sprintf("%s=%q", s.Name, s.Args))
	}
	if want := []string{`test old age=["filter" "run" "C:\\a.csv" "--where=sex == \"F\"" ""]`, `rho $x=["vil" "run" "a b.vil" "a#b" "$y"]`}; !slices.Equal(got, want) {
		t.Errorf("got %s", got)
	}
}

func TestSweepsMakeATestOfEachPoint(t *testing.T) {
	script, err := Parse("a.txtar", "test it's: fine # why\n rho read rho:id:x\nsweep n 1 2\nsweep v 'a b' c\n  sum/$v: vil run $v.vil \"${n}0\" '$n' $1", commands)
	if err != nil {
		t.Fatal(err)
	}
	got := []string{script.tests[0].name}
	for _, test := range script.tests[1:] {
		values := map[string]string{"n": test.point[0].value, "v": test.point[1].value}
		got = append(got, test.name+"|"+test.steps[0].nameAt(test.point)+"|"+strings.Join(expandAll(test.steps[0].words[2:], values), ","))
	}
	if want := []string{
		"it's: fine", "sweep n=1 v=a b|sum/a b/1|a b.vil,10,$n,$1", "sweep n=1 v=c|sum/c/1|c.vil,10,$n,$1",
		"sweep n=2 v=a b|sum/a b/2|a b.vil,20,$n,$1", "sweep n=2 v=c|sum/c/2|c.vil,20,$n,$1",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

var mistakes = map[string]string{
	"rho 'x":                             "1:5 not closed",
	"rho x\n  exepct a 1":                `2:3 did you mean "expect"`,
	"a: rho x\n\na: rho y":               "3:1 on line 1 too",
	"a:":                                 "1:1 a command must follow",
	"a\tb: rho x":                        "1:1 control character",
	strings.Repeat("n", 201) + ": rho x": "1:1 1 to 200 bytes",
	"a: warp 1h":                         "1:1 takes no name",
	"expect a 1":                         "1:1 none has come",
	"rho x\ntest t\n expect a 1":         "3:2 none has come",
	"rho x\nexpect a":                    "2:1 FIELD VALUE",
	"rho x\nexpect a ==":                 "2:10 must follow",
	"rho x\nexpect a (1, 2)":             "2:10 in quotes",
	"rho x\nexpect a == (1, 2)":          "2:13 in quotes",
	"fails rho run x":                    "1:7 name the code",
	"fails OutOfGass rho x":              `1:7 did you mean "OutOfGas"`,
	"fails Denied rho x":                 `1:7 did you mean "PolicyDenied"`,
	"fails 2":                            "1:1 CODE COMMAND",
	"warp 5":                             "1:6 length of time",
	"warp 1 day":                         "1:1 one argument",
	"mine -1":                            "1:6 whole number",
	"rho é $x":                           "1:7 sets $x",
	"test a\n rho x\n let v f\ntest b\n rho $v": "5:6 sets $v",
	"rho x\nlet v f\nn$v: rho x":                "3:2 only the variables of its sweep",
	"let 1 f":                                   "1:1 NAME FIELD",
	"test":                                      "1:1 needs a name",
	"test a\ntest b\n rho x":                    "1:1 no step follows",
	"test a\n rho x\ntest a\n rho x":            "3:1 on line 1 too",
	"test a\n rho x\nrho y":                     "3:1 indent it",
	"test a\n rho x\n sweep n 1\n rho y":        "3:2 comes before",
	"sweep n":                                   "1:1 NAME VALUE",
	"sweep n 1 1":                               "1:11 twice",
	"sweep n 1\nsweep n 2":                      "2:7 set already",
	"sweep a 1 2 3 4 5 6 7 8 9 0\nsweep b 1 2 3 4 5 6 7 8 9 0\nsweep c 1 2 3 4 5 6 7 8 9 0\nsweep d 1 2 3 4 5 6 7 8 9 0\nsweep e 1 2": "5:11 more than 10000",
	strings.Repeat("rho x\n", maxSteps+1):                        "10001:1 at most 10000",
	numbered("sweep v%d 1\n", maxSweeps+1):                       "17:1 at most 16 sweeps",
	"sweep n " + strings.Repeat("x", maxTitleBytes) + "\n rho x": "1:1 at most 1000 bytes",
	"rho x\n" + numbered("-- %d --\n", maxFiles+1):               "1002:1 at most 1000 files",
	"rho x\n-- --":                  "2:1 needs a name",
	"rho x\n--a.rho--":              "2:1 a file starts with",
	"rho x\n-- a --\n1\n-- ../b --": "4:1 stays in the folder",
	"rho x\n-- a -- \t\n-- a/b --":  "3:1 has this name",
}

func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestMistakesHaveALineAndAColumn(t *testing.T) {
	for text, want := range mistakes {
		place, message, _ := strings.Cut(want, " ")
		_, err := Parse("a.txtar", text, commands)
		if got, ok := errors.AsType[*source.Error](err); !ok || fmt.Sprintf("%d:%d", got.Line, got.Column) != place || !strings.Contains(got.Message, message) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
	if _, err := Parse("a.txtar", "# nothing\n-- a --\n", commands); err == nil {
		t.Error("a script without steps was taken")
	}
}

// Whatever names a script allows, its snapshot reads back the same.
func FuzzParse(f *testing.F) {
	for text := range mistakes {
		f.Add(text[:min(len(text), 200)], true)
	}
	f.Add("a b: rho run 'x y' \\\n z\n=1+1: vil run #", false)
	f.Add("warp 1w2d3h\nmine 5\ntest a\n rho x\n let v a.0\n expect b >= $v\n-- d/f -- \n", true)
	f.Add("sweep n 1 a:b ' '\n $n/x: fails 2 rho \"${n}\"\n-- f --\n", true)
	f.Fuzz(func(t *testing.T, text string, isTest bool) {
		script, err := Parse(map[bool]string{true: "a.txtar"}[isTest], text, commands)
		if err != nil {
			return
		}
		want := snapshot.Snapshot{}
		for _, test := range append(script.tests, test{steps: script.setup}) {
			for _, st := range test.steps {
				if st.name != nil {
					want[st.nameAt(test.point)] = snapshot.Cost{Gas: 7}
				}
			}
		}
		if got, err := snapshot.Parse(string(want.Encode())); err != nil || !maps.Equal(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	})
}
