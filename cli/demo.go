package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quintet-chain/quintet/internal/demo"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/testnet"
)

func (c *cli) demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "demo", Short: "Tour all five VMs on a throwaway testnet", Args: argCount(0, 0),
		Long: "Start four validators in a temporary home, and follow a café's money through all five VMs.\n" +
			"Each step is a real command, and a wrong result fails the demo. Your own home is not touched.",
		Example: "  quintet demo\n  quintet demo --keep",
	}
	keep := cmd.Flags().Bool("keep", false, "keep the network up until Ctrl-C, and keep its home")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// Nothing may cut the clean-up short: not a second Ctrl-C, a closed
		// terminal or a closed pipe, which now only fails a write.
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
		defer stop()
		pipes := make(chan os.Signal, 1)
		signal.Notify(pipes, syscall.SIGPIPE)
		defer signal.Stop(pipes)

		err := c.demoRun(ctx, *keep)
		if err != nil && ctx.Err() != nil {
			return errors.New("the demo was interrupted")
		}
		return err
	}
	return cmd
}

type demoResult struct {
	testnet.Info
	Home    string      `json:"home,omitempty"` // if it is kept
	Steps   []demo.Step `json:"steps"`
	Books   demo.Books  `json:"books"`
	Seconds float64     `json:"seconds"`

	narrator *demoNarrator
}

func (c *cli) demoRun(ctx context.Context, keep bool) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	started := time.Now()
	c.notef("Starting four validators…")
	d, err := demo.Start(ctx, self)
	if err != nil {
		return err
	}
	c.notef("Chain %s is up. Watch it at %s", d.ChainID, d.Explorer)
	narrator := c.demoNarrator()
	steps, books, err := d.Tell(ctx, narrator)
	result := demoResult{Info: d.Info, narrator: narrator, Steps: steps, Books: books, Seconds: time.Since(started).Round(time.Millisecond).Seconds()}
	if !keep {
		if err := errors.Join(err, d.Discard()); err != nil {
			return err
		}
		return c.print(result, result.write)
	}
	if result.Home = d.Home; err == nil {
		if err = c.print(result, result.write); err == nil {
			<-ctx.Done()
		}
	}
	c.notef("The chain is kept; resume it with 'quintet testnet --home %s'", d.Home)
	return errors.Join(err, d.Stop())
}

func (r demoResult) write(w io.Writer) {
	fmt.Fprintln(w, "\n"+r.narrator.line(demoHeading, "== The books, read from the chain =="))
	r.Books.Write(w)
	fmt.Fprintf(w, "All %d steps gave the right result, in %.0f s.\n", len(r.Steps), r.Seconds)
	if r.Home == "" {
		fmt.Fprintln(w, "The network and its files are gone. Next, try 'quintet demo --keep' or 'quintet testnet'.")
		return
	}
	fmt.Fprintf(w, "The network runs until Ctrl-C. Explore it at %s, or in another terminal:\n  cd %s && export QUINTET_HOME=$PWD\n"+
		"  quintet job accept 2 --from carol\n", r.Explorer, r.Home)
}

// demoNarrator prints the steps as they happen.
type demoNarrator struct {
	out     io.Writer
	styled  bool
	chapter string // of the last step
}

func (c *cli) demoNarrator() *demoNarrator {
	out := c.stdout
	if c.json {
		out = c.stderr
	}
	file, ok := out.(*os.File)
	return &demoNarrator{out: out, styled: ok && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// The parameters of ANSI styles.
const (
	demoHeading = "1;35"
	demoTyped   = "1"
	demoAnswer  = "32"
	demoAside   = "2"
)

func (n *demoNarrator) line(style, text string) string {
	if n.styled {
		return "\x1b[" + style + "m" + human.Printable(text) + "\x1b[0m\n"
	}
	return human.Printable(text) + "\n"
}

// demoWidth is the column at which prose and commands are wrapped.
const demoWidth = 88

// demoWrap fills lines with parts, which it never splits.
func demoWrap(parts []string, lineBreak string) string {
	var text strings.Builder
	column := 0
	for i, part := range parts {
		switch length := utf8.RuneCountInString(part); {
		case i == 0:
			column = length
		case column+1+length > demoWidth:
			text.WriteString(lineBreak)
			column = len(lineBreak) + length
		default:
			text.WriteByte(' ')
			column += 1 + length
		}
		text.WriteString(part)
	}
	return text.String()
}

func demoProse(text string) string { return "\n" + demoWrap(strings.Fields(text), "\n") + "\n" }

func (n *demoNarrator) Before(step demo.Step) error {
	var text string
	if n.chapter == "" {
		text = demoProse(demo.Plot)
	}
	if step.Chapter != n.chapter {
		n.chapter = step.Chapter
		text += "\n" + n.line(demoHeading, "== "+step.Chapter+" ==")
	}
	if step.Story != "" {
		text += demoProse(step.Story)
	}
	// A long command is continued before a flag, so that it can still be pasted.
	parts := strings.Split(strings.ReplaceAll("  $ "+step.Command, " --", "\n--"), "\n")
	_, err := io.WriteString(n.out, text+n.line(demoTyped, demoWrap(parts, " \\\n        ")))
	return err
}

func (n *demoNarrator) After(step demo.Step) error {
	const indent = "    "
	lines := make([]string, len(step.Result))
	for i, line := range step.Result {
		lines[i] = indent + demoWrap(strings.Fields(line), "\n"+indent)
	}
	text := n.line(demoAnswer, strings.Join(lines, "\n"))
	if step.Fee > 0 {
		text = strings.TrimSuffix(text, "\n") + n.line(demoAside, fmt.Sprintf("  (fee %s)", step.Fee))
	}
	_, err := io.WriteString(n.out, text)
	return err
}
