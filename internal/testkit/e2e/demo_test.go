package e2e

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// demoCommand gives the demo its own temporary directory, to see what it leaves.
func demoCommand(t *testing.T, args ...string) (cmd *exec.Cmd, leftovers func() []os.DirEntry) {
	u, temporary := newUser(t), t.TempDir()
	cmd = u.command(t.Context(), append([]string{"demo"}, args...)...)
	cmd.Env, cmd.Dir = append(cmd.Env, "TMPDIR="+temporary), temporary
	return cmd, func() []os.DirEntry {
		inHome, err := os.ReadDir(u.home)
		must(t, err)
		inTemporary, err := os.ReadDir(temporary)
		must(t, err)
		return append(inHome, inTemporary...)
	}
}

func TestTheDemoToursEveryVMAndLeavesNothing(t *testing.T) {
	cmd, leftovers := demoCommand(t, "--json")
	var narration strings.Builder
	cmd.Stderr = &narration
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &narration)
	}
	var result struct {
		PIDs  []int
		Books []struct {
			Before, After, Fees int64 `json:",string"`
		}
		Steps []struct {
			VM, Command string
			Result, Txs []string
			GasUsed     uint64 `json:"gas_used"`
		}
	}
	must(t, json.Unmarshal(stdout, &result))
	var vms []string
	// The narration wraps long lines.
	told := strings.Join(strings.Fields(strings.ReplaceAll(narration.String(), "\\\n", "")), " ")
	for _, step := range result.Steps {
		if step.GasUsed > 0 {
			vms = append(vms, step.VM)
		}
		if (len(step.Txs) > 0) != (step.GasUsed > 0) || !strings.Contains(told, "$ "+step.Command+" "+step.Result[0]) {
			t.Errorf("the step %+v does not match its gas, or the narration:\n%s", step, &narration)
		}
	}
	if want := []string{"ZkVM", "VIL", "Policy VM", "Filter VM", "Rholang", "VIL", "ZkVM"}; !slices.Equal(slices.Compact(vms), want) {
		t.Errorf("it spent gas in %q", vms)
	}
	var lost, fees int64
	for _, b := range result.Books {
		lost, fees = lost+b.Before-b.After, fees+b.Fees
	}
	if fees == 0 || lost != fees {
		t.Errorf("the books lose %d coin, and the fees are %d: %+v", lost, fees, result.Books)
	}
	if len(result.PIDs) != 4 || slices.ContainsFunc(result.PIDs, alive) || len(leftovers()) > 0 {
		t.Errorf("of the validators %v some live on, or it left %v", result.PIDs, leftovers())
	}
}

func TestAnInterruptedDemoLeavesNothing(t *testing.T) {
	cmd, leftovers := demoCommand(t)
	stderr, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	var said string
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		said += lines.Text() + "\n"
		if strings.Contains(lines.Text(), "is up") {
			must(t, cmd.Process.Signal(os.Interrupt))
		}
	}
	if err := cmd.Wait(); err == nil || !strings.Contains(said, "interrupted") || len(leftovers()) > 0 {
		t.Fatalf("it ended with %v, left %v and said:\n%s", err, leftovers(), said)
	}
}
