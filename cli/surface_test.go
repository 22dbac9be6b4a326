package cli

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/golden"
)

func newRoot() *cobra.Command {
	return (&cli{process: process{stdout: io.Discard, stderr: io.Discard}}).rootCommand()
}

func TestTheCommandLineLosesNothing(t *testing.T) {
	var lines []string
	root := newRoot()
	outputs := readOutputs(t, root)
	eachCommand(root, func(cmd *cobra.Command) {
		lines = append(lines, cmd.CommandPath())
		for _, field := range outputs.of(cmd) {
			lines = append(lines, cmd.CommandPath()+" prints "+field)
		}
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s", cmd.CommandPath(), flag.Name, flag.Value.Type()))
			if flag.Shorthand != "" {
				lines = append(lines, cmd.CommandPath()+" -"+flag.Shorthand)
			}
		})
	})
	golden.Promised(t, "testdata/commands.txt", lines)
}

// A command whose output the type checker cannot see would promise nothing.
func TestEveryCommandsJSONIsFound(t *testing.T) {
	root := newRoot()
	outputs := readOutputs(t, root)
	eachCommand(root, func(cmd *cobra.Command) {
		silent := regexp.MustCompile(`^quintet (help|completion|node start)`).MatchString(cmd.CommandPath())
		if !cmd.HasSubCommands() && !silent && len(outputs.of(cmd)) == 0 {
			t.Errorf("%s passes no value of a concrete type to c.print or in a report", cmd.CommandPath())
		}
	})
}

// This binary links every package that declares a code.
func TestResultCodesAreKeptAndDocumented(t *testing.T) {
	var lines []string
	table := "| Code | Name | Meaning |\n|---|---|---|\n"
	for _, f := range fault.All() {
		lines = append(lines, fmt.Sprintf("%03d %s", f.Code, f.Name))
		table += fmt.Sprintf("| %d | %s | %s |\n", f.Code, f.Name, strings.ReplaceAll(f.Message, "|", `\|`))
	}
	golden.Promised(t, "testdata/codes.txt", lines)
	golden.Section(t, "../docs/rpc.md", "codes", table)
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	flags := regexp.MustCompile(` --([a-z][a-z-]*)`)
	root := newRoot()
	eachCommand(root, func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s lacks a summary, or an example of itself", cmd.CommandPath())
		}
		for line := range strings.Lines(strings.ReplaceAll(cmd.Example, "\\\n", "")) {
			words := strings.Fields(line)
			if wrapped := strings.Replace(line, "gas estimate ", "", 1); len(words) > 4 { // a command, not a file
				words = strings.Fields(wrapped)
			}
			if len(words) < 2 || words[0] != "quintet" || strings.Count(line, "quintet ") > 1 {
				continue
			}
			shown, _, err := root.Find(words[1:])
			if err != nil {
				t.Errorf("%s: %v", line, err)
				continue
			}
			for _, flag := range flags.FindAllStringSubmatch(line, -1) {
				if shown.Flag(flag[1]) == nil {
					t.Errorf("%s has no flag --%s", shown.CommandPath(), flag[1])
				}
			}
		}
	})
}

func TestCompletionOffersKeyNames(t *testing.T) {
	t.Setenv("QUINTET_HOME", t.TempDir())
	quintet(t, "key", "new", "savings")
	for _, words := range [][]string{{"send"}, {"send", "savings"}, {"balance"}, {"vault", "create", "v", "--from"}} {
		if out := quintet(t, append(append([]string{cobra.ShellCompRequestCmd}, words...), "")...); !strings.Contains(out.stdout, "savings\n") {
			t.Errorf("after %v: %+v", words, out)
		}
	}
	if out := quintet(t, "completion", "bash"); !strings.Contains(out.stdout, "__start_quintet") {
		t.Errorf("%.200v", out)
	}
}

func TestVersion(t *testing.T) {
	if got := quintetJSON[map[string]any](t, "version"); got["database_format"] != 1.0 || got["platform"] == "" {
		t.Error(got)
	}
}
