package e2e

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/testnet"
)

// shownCommand is one shell command of the manual, with what the page says it does.
type shownCommand struct {
	place  string // page and line
	text   string
	status int
	output []string
}

var (
	fencedBlock = regexp.MustCompile("(?ms)^(?: *<!-- not run: (\\w[^\n]*) -->\n+)?( *)```(\\w*)[^\n]*\n(.*?)^ *```$")
	commandLine = regexp.MustCompile(`(?m)^ *(\$ )?(quintet|curl|make) `)
	failsMark   = regexp.MustCompile(`(?m)# fails\b`)
	exampleHost = regexp.MustCompile(`\w\.example\b`)
	placeholder = regexp.MustCompile(` --[\w-]+ (URL|HASH)\b`)
	address     = regexp.MustCompile(`(?:https?|wss?|tcp)://([^/\s'"]+)|((?:localhost|\d+\.\d+\.\d+\.\d+):\d+)`)
	server      = regexp.MustCompile(`quintet (testnet|serve|node start)\b`)
)

// parsePage returns the commands that a page shows, and says which it leaves
// out and why.
func parsePage(page, text string) (commands []shownCommand, skipped []string, err error) {
	for _, at := range fencedBlock.FindAllStringSubmatchIndex(text, -1) {
		group := func(n int) string { return text[max(0, at[2*n]):max(0, at[2*n+1])] }
		reason, indent, language, body := group(1), group(2), group(3), group(4)
		line := 1 + strings.Count(text[:at[8]], "\n")
		if reason == "" && exampleHost.MatchString(body) {
			reason = "it needs other hosts"
		}
		switch shell := slices.Contains([]string{"sh", "bash", "shell", "console"}, language); {
		case !shell && commandLine.MatchString(body):
			return nil, nil, fmt.Errorf("%s:%d: a block of commands must be marked sh or console", page, line)
		case !shell:
			continue
		case reason != "":
			skipped = append(skipped, fmt.Sprintf("%s:%d: %s", page, line, reason))
			continue
		}
		var lines []string
		for l := range strings.Lines(body) {
			lines = append(lines, strings.TrimPrefix(strings.TrimSuffix(l, "\n"), indent))
		}
		block, err := parseBlock(page, line, lines, language == "console")
		if err != nil {
			return nil, nil, err
		}
		for _, command := range block {
			if placeholder.MatchString(command.text) {
				skipped = append(skipped, command.place+": it has a placeholder")
				continue
			}
			if err := command.checkContained(); err != nil {
				return nil, nil, fmt.Errorf("%s: %w; put <!-- not run: REASON --> above the block", command.place, err)
			}
			commands = append(commands, command)
		}
	}
	return commands, skipped, nil
}

// parseBlock splits a block into commands. In a transcript they follow a
// prompt, and the other lines are output.
func parseBlock(page string, firstLine int, lines []string, transcript bool) (commands []shownCommand, err error) {
	for i := 0; i < len(lines); i++ {
		place := fmt.Sprintf("%s:%d", page, firstLine+i)
		text, prompted := strings.CutPrefix(lines[i], "$ ")
		switch trimmed := strings.TrimSpace(text); {
		case trimmed == "":
		case transcript && !prompted:
			if len(commands) == 0 {
				return nil, fmt.Errorf("%s: output comes before any command; start commands with \"$ \"", place)
			}
			last := &commands[len(commands)-1]
			last.output = append(last.output, text)
		case !strings.HasPrefix(trimmed, "#"):
			for !isWholeCommand(text) {
				if i++; i == len(lines) {
					return nil, fmt.Errorf("%s: the command does not end", place)
				}
				text += "\n" + lines[i]
			}
			command := shownCommand{place: place, text: text}
			if failsMark.MatchString(text) {
				command.status = 1
			}
			commands = append(commands, command)
		}
	}
	return commands, nil
}

// isWholeCommand asks the shell, which knows its own quotes, loops and
// here-documents. The brace is out of place if any of them is still open.
func isWholeCommand(text string) bool {
	return !strings.HasSuffix(text, `\`) && exec.Command("bash", "-n", "-c", "{ "+text+"\n}").Run() == nil
}

// checkContained keeps a page from reaching past the test's own network, or
// listening on the default ports.
func (c shownCommand) checkContained() error {
	if name := server.FindString(c.text); name != "" {
		return fmt.Errorf("%s runs until it is interrupted", name)
	}
	for _, match := range address.FindAllStringSubmatch(c.text, -1) {
		if _, known := testnetAddresses(testnet.Info{})[match[1]+match[2]]; !known {
			return fmt.Errorf("%s is not an address of the test's network", match[0])
		}
	}
	return nil
}

// missingLine finds the first shown line that the output lacks. The lines must
// come in order, others may lie between them, and … stands for any text.
func (c shownCommand) missingLine(output string) (line string, found bool) {
	printed := strings.Split(output, "\n")
	for _, shown := range c.output {
		if shown == "…" {
			continue
		}
		pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(shown), "…", ".*") + " *$")
		at := slices.IndexFunc(printed, pattern.MatchString)
		if at < 0 {
			return shown, true
		}
		printed = printed[at+1:]
	}
	return "", false
}
