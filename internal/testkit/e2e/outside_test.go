package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestAContractFromOutside builds the program of docs/contracts.md as a module of
// its own, and follows the page's transcript on that program's testnet.
func TestAContractFromOutside(t *testing.T) {
	t.Parallel()
	const page = "docs/contracts.md"
	text, err := os.ReadFile(filepath.Join(checkout, page))
	must(t, err)
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```").FindSubmatch(text)
	transcript := regexp.MustCompile("(?s)```console\n\\$ \\./quintet .*?```").Find(text)
	if program == nil || transcript == nil {
		t.Fatalf("%s lacks the program or its transcript", page)
	}
	built, u := buildOutside(t, program[1]), newUser(t)

	start := u.command(t.Context(), "testnet", "--validators", "1", "--base-port", "0")
	start.Path = built
	network := u.watch(start)
	info := u.awaitTestnet(network)
	steps, _, err := parsePage(page, strings.NewReplacer("./quintet", built, "--home chain", "").Replace(string(transcript)))
	if must(t, err); len(steps) < 3 {
		t.Fatalf("the transcript has only %d commands", len(steps))
	}
	must(t, u.follow(steps, info))

	// The stock binary knows neither the contract nor its code, and still reaches both.
	out, _ := u.try("contract", "call", "counter", "add", `{"amount": 41}`, "--from", "carol", "--gas", "5000000", "--json")
	if !strings.Contains(out, `"code":10000`) || !strings.Contains(out, `"hash":`) {
		t.Errorf("a call that fails in a block printed %s", out)
	}
	if total := u.run("contract", "query", "counter", "total"); total != "60\n" {
		t.Errorf("after a failed call the total is %q", total)
	}
	network.interrupt(t)
	u.fails(`hosts the contract "counter"`, "testnet", "--base-port", "0")
}

// buildOutside builds a main.go without the network, on the checkout's dependencies.
func buildOutside(t *testing.T, source []byte) string {
	const module = "github.com/quintet-chain/quintet"
	dir := t.TempDir()
	root, err := filepath.Abs(checkout)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "main.go"), source, 0o600))
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	for _, args := range [][]string{
		{"mod", "edit", "-module=counter", "-require=" + module + "@v0.0.0", "-replace=" + module + "=" + root},
		{"build", "-ldflags=-s -w", "-o", "quintet", "."},
	} {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
		}
	}
	return filepath.Join(dir, "quintet")
}
