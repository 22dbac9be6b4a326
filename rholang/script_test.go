package rholang

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	dbm "github.com/cosmos/cosmos-db"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
)

// A file in testdata holds scripts. Each has a space of its own, and `out` bound
// to stdout:
//
//	--- title          starts a script; "(order)" in it says that the result
//	                   depends on the order of evaluation
//	+++ key            starts the script's next deploy, signed by that key
//	// => line         is expected on stdout
//	// fails: Name     is the expected failure, on the line that causes it
type script struct {
	title   string
	deploys []*scriptDeploy
}

type scriptDeploy struct {
	key, text   string
	stdout      []string
	failure     string
	failureLine int
}

func readScripts(t testing.TB) []script {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.rho")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	var scripts []script
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var d *scriptDeploy
		for line := range strings.Lines(string(data)) {
			key, starts := strings.CutPrefix(line, "+++ ")
			if title, ok := strings.CutPrefix(line, "--- "); ok {
				scripts = append(scripts, script{title: filepath.Base(path) + "/" + strings.TrimSpace(title)})
				key, starts = "alice", true
			}
			if starts {
				d = &scriptDeploy{key: strings.TrimSpace(key)}
				scripts[len(scripts)-1].deploys = append(scripts[len(scripts)-1].deploys, d)
				continue
			}
			d.text += line
			if _, want, ok := strings.Cut(line, "// => "); ok {
				d.stdout = append(d.stdout, strings.TrimSpace(want))
			}
			if _, want, ok := strings.Cut(line, "// fails: "); ok {
				d.failure, d.failureLine = strings.TrimSpace(want), strings.Count(d.text, "\n")
			}
		}
	}
	return scripts
}

func withOut(text string) string { return "new out(`rho:io:stdout`) in {" + text + "\n}" }

// spaces makes a space of each kind. The stored one is opened anew for each
// deploy, so nothing but its bytes carries over.
var spaces = map[string]func() func() *Space{
	"memory":     func() func() *Space { s := NewMemorySpace(); return func() *Space { return s } },
	"concurrent": func() func() *Space { s := NewConcurrentSpace(4); return func() *Space { return s } },
	"stored":     func() func() *Space { db := dbm.NewMemDB(); return func() *Space { return OpenSpace(db) } },
}

// deploy runs text by way of its encoded bytecode.
func deploy(text string, options Options) (Result, error) {
	program, err := Compile(text, options.Meter)
	if err != nil {
		return Result{}, err
	}
	encoded, err := program.Encode()
	if err != nil {
		return Result{}, err
	}
	if program, err = Decode(encoded, nil); err != nil {
		return Result{}, err
	}
	return Run(program, options)
}

func mustDeploy(t testing.TB, text string, options Options) Result {
	t.Helper()
	result, err := deploy(withOut(text), options)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return result
}

func TestScripts(t *testing.T) {
	for _, s := range readScripts(t) {
		for _, kind := range slices.Sorted(maps.Keys(spaces)) {
			if kind == "concurrent" && strings.Contains(s.title, "(order)") {
				continue
			}
			t.Run(s.title+"/"+kind, func(t *testing.T) {
				space := spaces[kind]()
				for _, d := range s.deploys {
					d.check(t, space(), strings.Contains(s.title, "(order)"))
				}
			})
		}
	}
}

func (d *scriptDeploy) check(t *testing.T, space *Space, ordered bool) {
	t.Helper()
	result, err := deploy(withOut(d.text), Options{
		Space: space, Deployer: []byte(d.key), Meter: gas.NewMeter(200_000_000),
		Block: Block{Height: 7, UnixMilli: 1234, Proposer: []byte{0xab}},
	})
	failure, line := "", d.failureLine
	if err != nil {
		failure = fault.Of(err).Name
	}
	if e, ok := errors.AsType[*SyntaxError](err); ok {
		line = e.Line
	} else if e, ok := errors.AsType[*Error](err); ok && e.Deploy == 0 && failure != "OutOfGas" {
		line = e.Line
	}
	if failure != d.failure || line != d.failureLine {
		t.Fatalf("got error %v; want %q on line %d of\n%s", err, d.failure, d.failureLine, d.text)
	}
	got, want := result.Stdout, slices.Clone(d.stdout)
	if !ordered {
		slices.Sort(got)
		slices.Sort(want)
	}
	if err == nil && !slices.Equal(got, want) {
		t.Fatalf("stdout:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
