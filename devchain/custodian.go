package devchain

import (
	"context"
	"errors"
	"log/slog"
	"sync"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/worker"
)

// startCustodian answers jobs until stop is called, which waits for it.
func (c *Chain) startCustodian() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		// It fails only for a bad key, which the genesis has ruled out.
		_ = worker.Run(ctx, worker.Config{Key: c.custodian, Chain: custodianChain{c}, Log: slog.New(slog.DiscardHandler)})
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// custodianChain is the chain as its custodian sees it.
type custodianChain struct{ *Chain }

func (c custodianChain) CatchingUp() bool { return false }

func (c custodianChain) Read(work func(*contracts.Context) error) error {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.machine.App.Read(dataset.Name, work)
}

func (c custodianChain) Submit(ctx context.Context, report record.Report) error {
	raw, err := c.custodian.Transaction(c.chainID, uint64(c.Now().Unix()), report)
	if err != nil {
		return err
	}
	verdict, _, err := c.submit(ctx, raw)
	if err == nil && verdict.IsErr() {
		return errors.New(verdict.Log)
	}
	return err
}
