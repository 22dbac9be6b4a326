package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The pages whose commands run here. The walk-throughs of policy.md and vil.md
// run beside their commands, which also check the refusals that they show.
var pages = []string{"README.md", "docs/wallet.md", "docs/drafts.md", "docs/light-client.md", "docs/zkvm.md", "docs/filtervm.md", "docs/datasets.md", "docs/rholang.md", "docs/rpc.md"}

var (
	shellBlock  = regexp.MustCompile("(?s)```(?:sh|console)\n(.*?)```")
	runnable    = regexp.MustCompile(`^(\$ )?(quintet |curl |\w+=\$\()`)
	placeholder = regexp.MustCompile(` (URL|HASH)\b`)
)

// script joins a page's commands, which share a shell and a folder.
func script(t *testing.T, page, rpc string) string {
	text, err := os.ReadFile(filepath.Join("../../..", page))
	must(t, err)
	commands := "set -eux -o pipefail\n"
	for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
		for line := range strings.Lines(strings.ReplaceAll(block[1], "\\\n", "")) {
			if runnable.MatchString(line) && !placeholder.MatchString(line) && !strings.Contains(line, "quintet testnet") {
				commands += strings.TrimPrefix(line, "$ ")
			}
		}
	}
	if strings.Count(commands, "\n") < 2 {
		t.Fatalf("%s shows no command", page)
	}
	// The test's network has other ports, and nobody is there to answer a question.
	return strings.NewReplacer("http://127.0.0.1:26650", rpc, "quintet tx sign ", "quintet tx sign --yes ").Replace(commands)
}

// census stands in for the public table that the walk-throughs use.
func census() string {
	table := "age,education_num,hours_per_week,capital_gain,sex,income\n"
	for i := range 40 {
		table += fmt.Sprintf("%d,%d,%d,%d,%s,%s\n", 40+i%20, i%2, 46+i%10, i%4, []string{"Female", "Male"}[i%2], []string{"<=50K", ">50K"}[i%3/2])
	}
	return table
}

func TestTheManualsCommandsWork(t *testing.T) {
	u := newUser(t)
	_, info := u.startTestnet("--validators", "1")
	examples, err := filepath.Abs("../../../examples")
	must(t, err)
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			commands, dir := script(t, page, info.RPC[0]), t.TempDir()
			if _, err := exec.LookPath("curl"); err != nil && strings.Contains(commands, "curl") {
				t.Skip("curl is not installed")
			}
			must(t, os.Symlink(examples, filepath.Join(dir, "examples")))
			must(t, os.Symlink(binary, filepath.Join(dir, "quintet")))
			must(t, os.WriteFile(filepath.Join(dir, "adult.csv"), []byte(census()), 0o600))
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			shell := exec.CommandContext(ctx, "bash", "-c", commands)
			shell.Dir, shell.Env = dir, append(u.command(ctx).Env, "PATH="+dir+string(os.PathListSeparator)+os.Getenv("PATH"))
			// An RPC failure is an ordinary answer to curl.
			out, err := shell.CombinedOutput()
			if err != nil || regexp.MustCompile(`"error":|"code": ?[1-9]|"total_count":"0"`).Match(out) {
				t.Errorf("%v\n%s", err, out[max(0, len(out)-3000):])
			}
		})
	}
}
