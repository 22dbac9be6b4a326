package cli

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/golden"
)

// spellings find the public names that are strings in the source, and no part of
// the Go API. Each match of the pattern makes a line. If a name only moves, change
// its row here. The events of policy, and gov's other ones, take the names of
// methods and states.
var spellings = []struct{ line, files, pattern string }{
	{"dev chain: rpc $1($2)", "devchain/*.go", `"(\w+)": +route\([\w.]+, "(.*)"\)`},
	{"dev chain: control $1", "internal/devcontrol/*.go", `case "(\w+)":`},
	{"dev chain: controls at $1", "internal/devcontrol/*.go", `"(/\w+/)"`},
	{"environment: $1", "cli/*.go policy/*.go internal/crypto/*/*.go internal/crypto/*/*/*.go", `Getenv\("(QUINTET_\w+)"`},
	{"explorer: GET $1", "internal/explorer/*.go", `"(/.*)": +\(\*visit\)`},
	{"explorer: $1", "internal/explorer/*.go", `HandleFunc\("(\w+ .*?)"`},
	{"explorer: POST $1", "internal/explorer/faucet/*.go", `"(/api/\w+)"`},
	{"metrics: $1", "internal/node/metrics.go", `"(GET .*?)"`},
	{"metrics: namespace $1", "internal/node/metrics.go", `Namespace: "(\w+)"`},
	{"metrics: $1 $2", "internal/node/metrics.go", `(counter|gauge)\("(\w+)"`},
	{"wallet API: event $1", "internal/walletapi/*.go", `\.event\("(\w+)"`},
	{"json: a VIL value has $1", "vil/json.go", `json:"(\w+)`},
	{"json: a job has $1", "contracts/dataset/job.go", `json:"(\w+)`},

	{"chain: event $1", "app/*.go", `\{Type: "(\w+)"`},
	{"chain: attribute $1", "app/*.go", attributeKey},
	{"host: event CONTRACT_$1", "contracts/*.go", `Type: name \+ "_(\w+)"`},
	{"host: event funds_$1", "contracts/*.go", `\.(?:report|update|resupply)\("(\w+)"`},
	{"host: attribute $1", "contracts/*.go", `(?:Attribute|\{)\{"(\w+)", `},
	{"dataset: method $1", "contracts/dataset/contract.go", `"(\w+)"(?:: +state\.| && )`},
	{"dataset: event $1", "contracts/dataset/*.go", `\.(?:emit|announce|announceJob)\("(\w+)"`},
	{"dataset: attribute $1", "contracts/dataset/*.go", `[,\t] ?"(\w+)", (?:strconv\.|[dj]\.|string\()`},
	{"gov: event $1", "internal/governance/*.go", `Emit\("(\w+)"`},
	{"gov: attribute $1", "internal/governance/*.go", `\b(?:attribute|number)\("(\w+)"`},
	{"policy: method $1", "contracts/guard/*.go", methodName},
	{"policy: attribute $1", "contracts/guard/*.go", attributeKey},
	{"rho: method $1", "contracts/rho/*.go", methodName},
	{"rho: event $1", "contracts/rho/*.go", `Emit\("(\w+)"`},
	{"rho: attribute $1", "contracts/rho/*.go", attributeKey},
	{"vault: method $1", "contracts/vault/*.go", methodName},
	{"vault: event $1", "contracts/vault/*.go", `\.(?:emit|save|forEachSlot)\("(\w+)"`},
	{"vault: attribute $1", "contracts/vault/*.go", attributeKey},
}

const (
	attributeKey = `\{Key: "(\w+)"`
	methodName   = `\bmethod\w+ += "(\w+)"`
)

// jsonTypes are the internal types of files that users write, and of HTTP bodies.
var jsonTypes = []struct{ line, path, name string }{
	{"node.json: ", "internal/node", "Config"},
	{"upgrade file: ", "internal/node", "Upgrade"},
	{"dev chain: a control takes ", "internal/devcontrol", "Request"},
	{"dev chain: a control answers ", "internal/devcontrol", "Answer"},
	{"explorer: the faucet takes ", "internal/explorer/faucet", "Request"},
	{"explorer: the faucet grants ", "internal/explorer/faucet", "Grant"},
	{"explorer: the faucet refuses with ", "internal/explorer/faucet", "Refusal"},
}

func TestTheListOfOtherNamesLosesNothing(t *testing.T) {
	var lines []string
	for _, s := range spellings {
		pattern, source := regexp.MustCompile(s.pattern), readSource(t, s.files)
		matches := pattern.FindAllStringSubmatchIndex(source, -1)
		if len(matches) == 0 {
			t.Errorf("%s no longer spells %q as %s", s.files, s.line, s.pattern)
		}
		for _, match := range matches {
			lines = append(lines, string(pattern.ExpandString(nil, s.line, source, match)))
		}
	}
	p, err := checkThisPackage()
	if err != nil {
		t.Fatal(err)
	}
	for _, j := range jsonTypes {
		imported, err := p.compiled.Import("github.com/quintet-chain/quintet/" + j.path)
		if err != nil {
			t.Fatal(err)
		}
		for _, field := range jsonFields("", imported.Scope().Lookup(j.name).Type(), nil) {
			lines = append(lines, j.line+field)
		}
	}
	golden.Promised(t, "testdata/names.txt", lines)
}

var (
	stringConstant = regexp.MustCompile(`(?m)^(?:const |\t)(\w+) += ("\w*")`)
	firstArgument  = regexp.MustCompile(`\(\w+`)
)

// readSource joins the files that match, tests apart. Where a call starts with a
// string constant of theirs, its value takes the place of its name.
func readSource(t *testing.T, globs string) string {
	var source strings.Builder
	for glob := range strings.FieldsSeq(globs) {
		paths, _ := filepath.Glob(filepath.Join("..", glob)) // the caller fails if there are none
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			source.Write(text)
		}
	}
	values := map[string]string{}
	for _, match := range stringConstant.FindAllStringSubmatch(source.String(), -1) {
		values["("+match[1]] = "(" + match[2]
	}
	return firstArgument.ReplaceAllStringFunc(source.String(), func(name string) string { return cmp.Or(values[name], name) })
}
