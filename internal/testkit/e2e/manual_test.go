package e2e

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/quintet-chain/quintet/testnet"
)

const checkout = "../../.."

// goFirst lists the pages that show what only a young chain gives, such as job
// number 1. The others follow in order of name.
var goFirst = []string{"README.md", "docs/wallet.md", "docs/drafts.md", "docs/datasets.md"}

// continues names the page whose keys and assets another page goes on with.
var continues = map[string]string{"docs/drafts.md": "docs/wallet.md"}

// TestTheManualsCommandsWork follows each page as a reader would, on one
// testnet. CONTRIBUTING.md has the conventions.
func TestTheManualsCommandsWork(t *testing.T) {
	reader := newUser(t)
	_, info := reader.startTestnet("--validators", "1")
	followed := map[string]bool{}
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			steps, skipped := readPage(t, page)
			for _, block := range skipped {
				t.Logf("not run: %s", block)
			}
			if earlier, ok := continues[page]; ok && !followed[earlier] { // -run left it out
				before, _ := readPage(t, earlier)
				steps = append(before, steps...)
			}
			followed[page] = true
			must(t, user{t: t, home: reader.home}.follow(steps, info))
		})
	}
}

func manualPages(t *testing.T) []string {
	pages := slices.Concat(goFirst, []string{"CONTRIBUTING.md"})
	docs, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	must(t, err)
	for _, doc := range docs {
		if page := "docs/" + filepath.Base(doc); !slices.Contains(pages, page) {
			pages = append(pages, page)
		}
	}
	return pages
}

func readPage(t *testing.T, page string) (steps []shownCommand, skipped []string) {
	text, err := os.ReadFile(filepath.Join(checkout, page))
	must(t, err)
	steps, skipped, err = parsePage(page, string(text))
	must(t, err)
	return steps, skipped
}

// An RPC failure is an ordinary answer to curl.
var rpcFailure = regexp.MustCompile(`"error":|"code": ?[1-9]|"total_count":"0"`)

// follow runs commands in one shell, beside a copy of examples/, and reports
// the first that does not do what its page shows.
func (u user) follow(steps []shownCommand, info testnet.Info) error {
	dir, outputs, bin := u.t.TempDir(), u.t.TempDir(), u.t.TempDir()
	must(u.t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(checkout, "examples"))))
	must(u.t, os.Symlink(binary, filepath.Join(bin, "quintet")))
	file := func(step int, kind string) string { return filepath.Join(outputs, strconv.Itoa(step)+kind) }

	// The test's network has other ports, and nobody is there to answer a question.
	changes := []string{"quintet tx sign ", "quintet tx sign --yes "}
	ports := testnetAddresses(info)
	for _, shown := range slices.Sorted(maps.Keys(ports)) {
		changes = append(changes, shown, ports[shown])
	}
	adapt, script := strings.NewReplacer(changes...), "set -o pipefail\n"
	for i, step := range steps {
		script += fmt.Sprintf("{ %s\n} >%q 2>&1\nstatus=$?\necho $status >%q\n[ $status = %d ] || exit\n",
			adapt.Replace(step.text), file(i, ".out"), file(i, ".status"), step.status)
	}

	ctx, cancel := context.WithTimeout(u.t.Context(), patience)
	defer cancel()
	shell := exec.CommandContext(ctx, "bash", "-c", script)
	shell.Dir, shell.Env = dir, append(u.command(ctx).Env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	// Its own process group, so that what a page leaves running can be stopped.
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	must(u.t, shell.Start())
	ended := shell.Wait()
	_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) // fails if nothing is left

	for i, step := range steps {
		out, _ := os.ReadFile(file(i, ".out"))
		status, err := os.ReadFile(file(i, ".status"))
		var problem string
		switch missing, found := step.missingLine(string(out)); {
		case err != nil:
			problem = fmt.Sprintf("did not finish (%v)", ended)
		case string(status) != fmt.Sprintln(step.status):
			problem = fmt.Sprintf("exited with %s, not %d", strings.TrimSpace(string(status)), step.status)
		case found:
			problem = fmt.Sprintf("did not print %q", missing)
		case len(step.output) == 0 && strings.Contains(step.text, "curl ") && rpcFailure.Match(out):
			problem = "got an error for an answer"
		default:
			continue
		}
		return fmt.Errorf("%s: the command %s\n$ %s\n%s", step.place, problem, step.text, out[max(0, len(out)-3000):])
	}
	return nil
}

// testnetAddresses maps the default addresses that a page may show to those of
// a running testnet.
func testnetAddresses(info testnet.Info) map[string]string {
	var rpc string
	if len(info.RPC) > 0 {
		rpc = info.RPC[0]
	}
	return map[string]string{
		"127.0.0.1:26650": strings.TrimPrefix(rpc, "http://"),
		"127.0.0.1:26748": strings.TrimPrefix(info.WalletAPI, "http://"),
		"127.0.0.1:26749": strings.TrimPrefix(info.Explorer, "http://"),
	}
}

func TestAPageThatMisleadsIsCaught(t *testing.T) {
	for name, c := range map[string]struct{ page, want string }{
		"a true page": {"```sh\ncat > f <<'END'\n$ one\n\ntwo\nEND\nword=$(tail -1 \\\n f)\n```\n" +
			"```console\n$ cat f; echo $word 3\n…one\n…\n… 3\n$ grep three f # fails\n```\n", ""},
		"an unknown command":        {"```sh\ntrue\nquintett\n```\n", "page:3: the command exited with 127"},
		"a failure within a list":   {"```sh\nfalse && true\n```\n", "exited with 1, not 0"},
		"a failure that passes":     {"```console\n$ true # fails\n```\n", "exited with 0, not 1"},
		"other output":              {"```console\n$ echo 1720\n172\n```\n", `did not print "172"`},
		"output out of order":       {"```console\n$ echo a; echo b\nb\na\n```\n", `did not print "a"`},
		"output with no command":    {"```console\ntrue\n```\n", "before any command"},
		"an open here-document":     {"```sh\ncat <<END\n```\n", "does not end"},
		"commands in a plain block": {"```\nquintet key list\n```\n", "sh or console"},
		"an indented block":         {"1. Run:\n\n   ```bash\n   false\n   ```\n", "page:4: the command exited with 1"},
		"a marked block":            {"<!-- not run: it takes minutes -->\n```sh\nfalse\n```\n", ""},
		"a marker covers one block": {"<!-- not run: it takes minutes -->\n```sh\ntrue\n```\n```sh\nfalse\n```\n", "page:6"},
		"a marker with no reason":   {"<!-- not run: -->\n```sh\nfalse\n```\n", "exited with 1"},
		"an example host":           {"```sh\necho a.example; false\n```\n", ""},
		"beside a placeholder":      {"```sh\nfalse --node URL\nfalse\n```\n", "page:3"},
		"another address":           {"```sh\necho http://127.0.0.1:1\n```\n", "127.0.0.1:1 is not"},
		"a server":                  {"```sh\necho quintet testnet\n```\n", "until it is interrupted"},
	} {
		steps, _, err := parsePage("page", c.page)
		if err == nil {
			err = newUser(t).follow(steps, testnet.Info{})
		}
		if (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v; want %q", name, err, c.want)
		}
	}
}
