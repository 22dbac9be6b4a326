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

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quintet-chain/quintet/internal/demo"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/testnet"
)

func (c *cli) demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "demo", Short: "Tour all five VMs on a throwaway testnet", Args: argCount(0, 0),
		Long: "Start four validators in a temporary home, and tell one story through all five VMs.\n" +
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
	Seconds float64     `json:"seconds"`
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
	steps, err := d.Tell(ctx, c.demoNarrator())
	result := demoResult{Info: d.Info, Steps: steps, Seconds: time.Since(started).Round(time.Millisecond).Seconds()}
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
	fmt.Fprintf(w, "\nAll %d steps gave the right result, in %.0f s.\n", len(r.Steps), r.Seconds)
	if r.Home == "" {
		fmt.Fprintln(w, "The network and its files are gone. Next, try 'quintet demo --keep' or 'quintet testnet'.")
		return
	}
	fmt.Fprintf(w, "The network runs until Ctrl-C. Explore it at %s, or in another terminal:\n  cd %s && export QUINTET_HOME=$PWD\n", r.Explorer, r.Home)
}

// demoNarrator prints the steps as they happen.
type demoNarrator struct {
	out    io.Writer
	styled bool
	vm     string // of the last step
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

func (n *demoNarrator) Before(step demo.Step) error {
	var text string
	if step.VM != n.vm {
		n.vm, text = step.VM, "\n"+n.line(demoHeading, "== "+step.VM+" ==")
	}
	if step.Story != "" {
		text += "\n" + step.Story + "\n"
	}
	_, err := io.WriteString(n.out, text+n.line(demoTyped, "  $ "+step.Command))
	return err
}

func (n *demoNarrator) After(step demo.Step) error {
	gas := "no gas"
	if step.GasUsed > 0 {
		gas = fmt.Sprintf("%d gas", step.GasUsed)
	}
	if step.JobGasUsed > 0 {
		gas += fmt.Sprintf(" and %d job gas", step.JobGasUsed)
	}
	const indent = "    "
	_, err := io.WriteString(n.out, n.line(demoAnswer, indent+strings.Join(step.Result, "\n"+indent))+n.line(demoAside, indent+gas))
	return err
}
