package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/policy"
)

const policyExamples = "../examples/policy/"

func policyManual(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../docs/policy.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// playPolicyManual runs the first console block under a heading, and returns
// the last command's output. Each line shown must appear in the output, with …
// for any text; a command must fail exactly if it is marked "# fails".
func playPolicyManual(t *testing.T, heading string, rename *strings.Replacer, flags ...string) (last string) {
	t.Helper()
	_, section, _ := strings.Cut(policyManual(t), "## "+heading+"\n")
	_, block, found := strings.Cut(section, "```console\n$ quintet ")
	if block, _, _ = strings.Cut(block, "```"); !found {
		t.Fatalf("no commands under %q", heading)
	}
	asTyped := strings.NewReplacer("examples/policy/", policyExamples, "'", "")
	for entry := range strings.SplitSeq(rename.Replace(block), "$ quintet ") {
		line, shown, _ := strings.Cut(entry, "\n")
		line, refused := strings.CutSuffix(line, "# fails")
		out := quintet(t, append(strings.Fields(asTyped.Replace(line)), flags...)...)
		if refused != (out.status != 0) {
			t.Fatalf("%s: %+v", line, out)
		}
		for want := range strings.Lines(shown) {
			pattern := "(?m)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(want, "\n")), "…", ".*") + "$"
			if !regexp.MustCompile(pattern).MatchString(out.stdout + out.stderr) {
				t.Errorf("%s: %+v lacks %q", line, out, want)
			}
		}
		last = out.stdout
	}
	return last
}

func TestPolicyManualOffline(t *testing.T) {
	manual := policyManual(t)
	// A context that each policy of the manual allows, and one that it denies.
	contexts := [][2]string{
		{`{"action": {"op": "sum", "round": 10}}`, `{"action": {"op": "avg", "round": 9}}`},
		{`{}`, `{"resource": {"expires": 5}, "request": {"time": 5}}`},
		{`{"action": {"columns": ["age", "hours"], "filter_columns": ["age"]}}`, `{"action": {"columns": ["age", "pay"]}}`},
		{
			`{"resource": {"risk": "severe", "carrier": "rail", "seals": [{"intact": true}, {"intact": true}]}}`,
			`{"resource": {"risk": "severe", "carrier": "rail", "seals": [{"intact": true}, {"intact": false}]}}`,
		},
	}
	blocks := regexp.MustCompile("(?s)```policy\n(.*?)```").FindAllStringSubmatch(manual, -1)
	if len(blocks) != len(contexts) {
		t.Fatalf("%d policies and %d pairs of contexts", len(blocks), len(contexts))
	}
	for i, block := range blocks {
		for j, want := range []string{"allow", "deny"} {
			got := quintetJSON[policyDecision](t, "policy", "eval", "--strict", tempFile(t, "p.policy", block[1]), "--context", tempFile(t, "c.json", contexts[i][j]))
			if got.Decision != want || got.Error != "" {
				t.Errorf("%s on %s: %+v", block[1], contexts[i][j], got)
			}
		}
	}
	for _, field := range guard.Fields() {
		if !strings.Contains(manual, "`"+strings.Replace(field, ".0", "[0]", 1)+"`") {
			t.Errorf("the manual lacks the field %s", field)
		}
	}
}

func TestPolicyBinaryFormDecidesAlike(t *testing.T) {
	text, context, binary := policyExamples+"documents.policy", policyExamples+"documents.json", filepath.Join(t.TempDir(), "out")
	compiled := quintetJSON[struct{ Policies []policy.Policy }](t, "policy", "compile", text, "-o", binary)
	if len(compiled.Policies) != 2 {
		t.Errorf("compiled %+v", compiled)
	}
	want := quintet(t, "policy", "eval", text, "--context", context, "--json")
	for _, tier := range []string{"interpreter", "baseline", "native"} {
		if got := quintet(t, "policy", "eval", binary, "--context", context, "--json", "--tier", tier); got != want || got.status != 0 {
			t.Errorf("%s: got %+v, want %+v", tier, got, want)
		}
	}
	if got := quintet(t, "policy", "disasm", binary); got != quintet(t, "policy", "disasm", text) || !strings.Contains(got.stdout, "LoadField has(resource.hold)") {
		t.Errorf("disassembled to %+v", got)
	}
	traced := quintetJSON[policyDecision](t, "policy", "eval", binary, "--context", context, "--trace")
	if last := traced.Trace[len(traced.Trace)-1]; last.GasUsed != traced.GasUsed || !strings.HasPrefix(last.Text, "Return deny") {
		t.Errorf("the trace ends in %+v, of %d gas", last, traced.GasUsed)
	}
}

func TestPolicyErrorIsADenial(t *testing.T) {
	got := quintetJSON[policyDecision](t, "policy", "eval", tempFile(t, "p.policy", "\ufeffrequires\r\nresource.levle != 1\r\n"),
		"--context", policyExamples+"documents.json", "--explain")
	if got.Decision != "deny" || got.Error != "PolicyMissingField" || got.Reason != `missing field: resource.levle; did you mean "level"?` ||
		len(got.Explain) != 1 || !got.Explain[0].Failed || got.Explain[0].Line != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestPolicyBadInput(t *testing.T) {
	good, context := tempFile(t, "good.policy", "requires n > $least"), tempFile(t, "c.json", "{\n\"n\": 1,}")
	quintetFails(t, "bad.policy: line 1, column 12: unexpected \"&&\"; write \"and\"\n  requires a && b\n             ^",
		"policy", "compile", tempFile(t, "bad.policy", "requires a && b"))
	quintetFails(t, "$least has no value", "policy", "compile", good)
	quintetFails(t, "write NAME=VALUE", "policy", "compile", good, "--param", "least")
	quintetFails(t, "would overwrite the source", "policy", "compile", good, "--param", "least=1", "-o", good)
	quintetFails(t, "give --context", "policy", "eval", good, "--param", "least=1")
	quintetFails(t, "c.json: line 2, column 8", "policy", "eval", good, "--param", "least=1", "--context", context)
	quintetFails(t, "not a tier", "policy", "eval", good, "--tier", "fast")
	quintetFails(t, "upgrade quintet", "policy", "disasm", tempFile(t, "newer.bin", "\x7fQPL\x02"))
}
