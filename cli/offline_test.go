package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEveryVMWritesExamplesAndBytecodeAlike(t *testing.T) {
	for _, c := range []struct{ vm, compile, file string }{
		{"zkvm", "asm", "tour.zkasm"},
		{"vil", "asm", "lib/total.vil"},
		{"policy", "compile", "documents.policy"},
		{"rho", "compile", "hello.rho"},
	} {
		t.Run(c.vm, func(t *testing.T) {
			dir := t.TempDir()
			source, out := filepath.Join(dir, c.file), filepath.Join(dir, "out")
			if files := quintetJSON[struct{ Files []string }](t, c.vm, "examples", dir).Files; !slices.Contains(files, source) {
				t.Fatalf("wrote %q", files)
			}
			quintetFails(t, "is not empty", c.vm, "examples", dir)
			quintetFails(t, "would overwrite the source", c.vm, c.compile, source, "-o", source)
			got := quintetJSON[bytecodeJSON](t, c.vm, c.compile, source, "-o", out)
			if code, err := os.ReadFile(out); err != nil || got.Size != len(code) || got.Bytecode != fmt.Sprintf("0x%x", code) {
				t.Errorf("printed %+v and wrote %x (%v)", got, code, err)
			}
			if again := quintetJSON[bytecodeJSON](t, c.vm, c.compile, source); again != got {
				t.Errorf("without -o: %+v", again)
			}
			if quintetJSON[struct{ Text string }](t, c.vm, "disasm", out).Text == "" {
				t.Error("the listing is empty")
			}
		})
	}
}

func TestEveryVMTracesAndStopsAlike(t *testing.T) {
	table := tempFile(t, "people.csv", "age\n17\n40\n")
	const examples = "../examples/"
	for _, args := range [][]string{
		{"zkvm", "run", zkvmTour},
		{"vil", "run", examples + "vil/quote.vil", "--slots", examples + "vil/market.csv", "--slots", examples + "vil/index.csv", "--slots", examples + "vil/lib"},
		{"filter", "run", table, "--op", "count", "--where", "age >= 18"},
		{"policy", "eval", examples + "policy/documents.policy", "--context", examples + "policy/documents.json"},
		{"rho", "run", examples + "rholang/hello.rho"},
	} {
		t.Run(args[0], func(t *testing.T) {
			type step struct {
				Text    string
				GasUsed uint64 `json:"gas_used"`
			}
			steps := quintetJSON[struct{ Trace []step }](t, append(args, "--trace")...).Trace
			if len(steps) == 0 || steps[len(steps)-1].GasUsed == 0 {
				t.Fatalf("the trace is %+v", steps)
			}
			if shown := quintet(t, append(args, "--trace")...).stderr; !strings.Contains(shown, "instruction") || !strings.Contains(shown, steps[0].Text) {
				t.Errorf("stderr has %.300q", shown)
			}
			if out := quintet(t, append(args, "--gas", "1")...); !strings.Contains(out.stdout+out.stderr, "out of gas") {
				t.Errorf("with one gas: %+v", out)
			}
		})
	}
}

func TestATraceStopsAtItsLimit(t *testing.T) {
	trace := traceLog[int]{stack: func(depth int) []string { return make([]string, depth) }}
	record := trace.tracer(runFlags{trace: true})
	for _, depth := range []int{maxTraced - 2, 0, 0, 0} {
		record(depth)
	}
	var stderr strings.Builder
	if steps := trace.finish(&cli{json: true, process: process{stderr: &stderr}}, nil); len(steps) != 2 || stderr.String() != "the trace shows the first 2 of 4 steps\n" {
		t.Errorf("%d steps and %q", len(steps), stderr.String())
	}
}
