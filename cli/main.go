// Package cli is the quintet command: it runs a node or a testnet, manages keys
// and payments, and assembles, runs and deploys programs for the five VMs.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/scenario"
)

// Main runs the command line of this process, and exits. Its nodes can host the
// extra contracts beside the built-in ones, and its new chains do.
func Main(extra ...contracts.Contract) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one kills a command that is slow to stop.
	context.AfterFunc(ctx, stop)
	status := run(ctx, process{extra: extra, stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}, os.Args[1:])
	stop()
	os.Exit(status)
}

// process is a command's surroundings. Commands go by it and not by the real
// process, so that one process can run many.
type process struct {
	dir     string // of relative paths; the working directory if empty
	stdin   io.Reader
	stdout  io.Writer
	stderr  io.Writer
	extra   []contracts.Contract
	probe   *probe.Probe      // nil outside a test
	sandbox *scenario.Sandbox // likewise
}

// cli is what every command shares: its surroundings and the global flags.
type cli struct {
	process
	transcript *transcript
	spelt      assetNames // the VAULT.NAME of each asset that this command has met

	home string
	node string
	json bool

	maxFee      uint64
	verify      bool
	trustHeight int64
	trustHash   string
}

// run executes one command line and returns the exit status.
func run(ctx context.Context, p process, args []string) int {
	c := &cli{process: p}
	if err := execute(c.record(ctx), c.rootCommand(), args); err != nil {
		c.json = c.json || asksForJSON(args)
		c.printFailure(err)
		return 1
	}
	return 0
}

func (c *cli) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "quintet",
		Short:         "A chain with confidential payments and four contract VMs",
		Example:       "  quintet testnet\n  quintet send alice bob 250",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetIn(c.stdin)
	root.SetOut(c.stdout)
	root.SetErr(c.stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	c.home = c.path(defaultHome())
	flags.Var(homeFlag{c}, "home", "directory for keys and node data (QUINTET_HOME)")
	flags.StringVar(&c.node, "node", os.Getenv("QUINTET_NODE"), "RPC URL of a node; the home's testnet by default (QUINTET_NODE)")
	flags.BoolVar(&c.json, "json", false, "print one JSON object on stdout")
	flags.Uint64Var(&c.maxFee, "max-fee", 0, "most coin to pay for one transaction (default 10000, or 1000000 with a job)")
	flags.BoolVar(&c.verify, "verify", false, "check what is read against headers that the validators signed; trusts the home's genesis")
	flags.Int64Var(&c.trustHeight, "trust-height", 0, "with --verify, trust this block instead of the genesis")
	flags.StringVar(&c.trustHash, "trust-hash", "", "the hash of the block at --trust-height")
	if c.sandbox != nil {
		c.confine(root)
		return root
	}
	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	section("Networks", c.demoCommand(), c.testnetCommand(), c.devCommand(), c.nodeCommand(), c.govCommand(), c.faucetCommand())
	section("Money", c.keyCommand(), c.balanceCommand(), c.sendCommand(), c.historyCommand(), c.assetCommand(), c.txCommand(), c.serveCommand(), c.tokenCommand())
	section("Virtual machines and contracts", c.zkvmCommand(), c.vilCommand(), c.vaultCommand(), c.filterCommand(),
		c.datasetCommand(), c.jobCommand(), c.policyCommand(), c.rhoCommand(), c.contractCommand())
	section("Testing and measuring", c.initCommand(), c.testCommand(), c.gasCommand(), c.loadCommand())
	root.AddCommand(c.versionCommand())
	c.addCompletion(root)
	c.readIntegersAsTyped(root)
	return root
}

func defaultHome() string {
	if home := os.Getenv("QUINTET_HOME"); home != "" {
		return home
	}
	user, err := os.UserHomeDir()
	if err != nil {
		return ".quintet"
	}
	return filepath.Join(user, ".quintet")
}
