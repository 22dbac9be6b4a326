package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/load"
	"github.com/quintet-chain/quintet/testnet"
)

type loadFlags struct {
	load.Options
	file  string
	from  string
	count int
	lanes int
}

func (c *cli) loadCommand() *cobra.Command {
	var f loadFlags
	cmd := &cobra.Command{
		Use:   "load",
		Short: "Measure how many payments a network commits a second",
		Long: "Proves distinct confidential payments, sends them to the testnet's validators\n" +
			"or to --node, and reports throughput and latency. It spends fees from a key.\n" +
			"Proving takes far longer than sending, so for long runs prepare a file once.",
		Example: "  quintet load\n  quintet load --count 5000 --rate 300\n" +
			"  quintet load prepare big.load --count 30000\n  quintet load init big.load --home ./bench\n" +
			"  quintet testnet --home ./bench &\n  quintet load --file big.load --home ./bench",
		Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.file != "" && !cmd.Flags().Changed("count") {
				f.count = 0
			} else if f.count < 1 || f.count > load.MaxPayments {
				return fmt.Errorf("--count is from 1 to %d, not %d", load.MaxPayments, f.count)
			}
			return c.loadRun(cmd.Context(), f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.file, "file", "", "send the load that 'load prepare' saved in `FILE`")
	flags.StringVar(&f.from, "from", "alice", "the key that funds the payments")
	flags.IntVar(&f.count, "count", 2000, "number of payments; with --file, all of them by default")
	flags.IntVar(&f.lanes, "lanes", 500, "independent chains of payments, each funded with two outputs")
	flags.IntVar(&f.Rate, "rate", 0, "payments a second to send; 0 sends as fast as they commit")
	flags.IntVar(&f.Concurrency, "concurrency", 2000, "most payments in flight, at most one in each lane")
	flags.DurationVar(&f.Patience, "timeout", 30*time.Second, "give up when no payment commits for this long")
	cmd.MarkFlagsMutuallyExclusive("file", "from")
	cmd.MarkFlagsMutuallyExclusive("file", "lanes")
	cmd.AddCommand(c.loadPrepareCommand(), c.loadInitCommand())
	return cmd
}

func (c *cli) loadRun(ctx context.Context, f loadFlags) error {
	if err := f.Check(); err != nil {
		return err
	}
	nodes, err := c.loadNodes(ctx)
	if err != nil {
		return err
	}
	payments, err := c.loadPayments(ctx, f)
	if err != nil {
		return err
	}
	c.notef("sending %d payments", len(payments.Payments))
	f.Progress = c.progress("committed")
	r, failure := payments.Run(ctx, nodes, f.Options)
	if r == nil {
		return failure
	}
	return c.printAndFail(failure, r, func(w io.Writer) {
		fmt.Fprintf(w, "throughput  %.0f payments a second, over %.1f s\n", r.TxPerSecond, r.Seconds)
		fmt.Fprintf(w, "latency     p50 %.0f ms, p90 %.0f ms, p99 %.0f ms, max %.0f ms\n", r.Latency.P50, r.Latency.P90, r.Latency.P99, r.Latency.Max)
		fmt.Fprintf(w, "payments    %d submitted, %d committed, %d lost\nnodes       %d\n", r.Submitted, r.Committed, r.Lost, r.Nodes)
	})
}

// loadNodes returns --node, or else the testnet's validators that answer.
func (c *cli) loadNodes(ctx context.Context) ([]*client.Client, error) {
	first, err := c.client(ctx)
	switch {
	case err != nil:
		return nil, err
	case first.Verifies():
		return nil, errors.New("a load cannot verify what it reads, as it would measure the proofs; leave out --verify")
	case c.node != "":
		return []*client.Client{first}, nil
	}
	info, err := testnet.ReadInfo(c.home)
	if err != nil {
		return nil, err
	}
	nodes := []*client.Client{first}
	for i, url := range info.RPC {
		if url == first.URL() {
			continue
		}
		if node, err := connectTo(ctx, url, info.ChainID); err != nil {
			c.notef("leaving out validator %d: %v", i, err)
		} else {
			nodes = append(nodes, node)
		}
	}
	return nodes, nil
}

// loadPayments opens the saved load, or funds and proves a new one.
func (c *cli) loadPayments(ctx context.Context, f loadFlags) (*load.Load, error) {
	if f.file != "" {
		saved, err := load.Open(c.path(f.file))
		switch {
		case err != nil:
			return nil, err
		case f.count > len(saved.Payments):
			return nil, fmt.Errorf("%s holds %d payments, not %d; 'quintet load prepare' adds more", f.file, len(saved.Payments), f.count)
		case f.count > 0:
			saved.Payments = saved.Payments[:f.count]
		}
		return saved, nil
	}
	payer, err := c.wallet(ctx, f.from)
	if err != nil {
		return nil, err
	}
	c.notef("funding and proving %d payments", f.count)
	fresh, err := load.Fund(ctx, payer, f.lanes, f.count, c.progress("funding"))
	if err != nil {
		return nil, err
	}
	return fresh, fresh.Prove(ctx, f.count, c.progress("proving"))
}
