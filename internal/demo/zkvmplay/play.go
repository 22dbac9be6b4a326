// Package zkvmplay acts out the worked contracts on a running chain, between three
// wallets. The contracts' keys live only in memory, so a play that is cut short
// strands the few coins that it had locked.
package zkvmplay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/examples/zkvm/contract"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Example is one contract's story.
type Example struct {
	Name, Summary string
	play          func(*stage)
}

// Examples lists the stories, simplest first.
func Examples() []Example {
	return []Example{
		{"lock", "lock coins under a key, with a hidden branch for an heir", lock},
		{"unlock", "open that branch once its time has come", unlock},
		{"payment", "pay an output whose openings the payee fixed", payment},
		{"offer", "sell an asset while offline, with hidden amounts", offer},
		{"partial-lift", "sell by the unit, and put the rest back on offer", partialLift},
		{"loan", "lend against collateral", loan},
		{"loan-interest", "repay with hidden interest that grows by the second", loanWithInterest},
		{"channel", "pay off the chain; close once by agreement, once in dispute", channel},
		{"routing", "pay over two hops through an untrusted router", routing},
		{"bridge", "import an asset into another chain and export it back", bridge},
	}
}

// Find returns the example with a name.
func Find(name string) (Example, error) {
	var names []string
	for _, e := range Examples() {
		names = append(names, e.Name)
	}
	i := slices.Index(names, name)
	if i < 0 {
		return Example{}, fmt.Errorf("no example is named %q%s", name, source.Suggest(name, names))
	}
	return Examples()[i], nil
}

// Cast is three funded wallets on one chain.
type Cast struct{ Alice, Bob, Carol *wallet.Wallet }

// Options sets the scene.
type Options struct {
	Cast
	// Far is the bridge's other side. If nil, the one chain plays both.
	Far *Cast
	// Patience is the time that a channel gives a posting to reach a block, and
	// so how long its dispute lasts. Zero means five seconds.
	Patience time.Duration
	// Narrate, if set, hears of each step; the receipt is nil off the chain.
	Narrate func(step string, receipt *client.Receipt)
}

// Play acts the story out, checking each outcome, and returns its transactions.
func (e Example) Play(ctx context.Context, opts Options) ([]*client.Receipt, error) {
	if opts.Far == nil {
		opts.Far = &opts.Cast
	}
	if opts.Patience <= 0 {
		opts.Patience = 5 * time.Second
	}
	s := &stage{Options: opts, ctx: ctx}
	e.play(s)
	return s.receipts, s.err
}

// stage runs steps until one fails, and then skips the rest, so that a story
// reads without error handling.
type stage struct {
	Options
	ctx      context.Context
	receipts []*client.Receipt
	err      error
}

func (s *stage) check(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *stage) say(step string, receipt *client.Receipt) {
	if s.err == nil && s.Narrate != nil {
		s.Narrate(step, receipt)
	}
}

// send returns the transaction as anyone can verify it from the block.
func (s *stage) send(w *wallet.Wallet, step string, request wallet.Request) *zkvm.Result {
	if s.err == nil {
		result, err := s.commit(w, step, request)
		if err == nil {
			return result
		}
		s.err = fmt.Errorf("%s: %w", step, err)
	}
	return &zkvm.Result{}
}

func (s *stage) commit(w *wallet.Wallet, step string, request wallet.Request) (*zkvm.Result, error) {
	status, err := w.Client().Status(s.ctx)
	if err != nil {
		return nil, err
	}
	receipt, err := w.Send(s.ctx, request)
	if err != nil {
		return nil, err
	}
	s.receipts = append(s.receipts, receipt)
	s.say(step, receipt)
	return zkvm.Verify(receipt.Tx, zkvm.Options{ChainID: status.ChainID, Schedule: status.Params.Prices})
}

// cheat sends a request that must fail for the given cause.
func (s *stage) cheat(w *wallet.Wallet, step string, request wallet.Request, cause error) {
	if s.err != nil {
		return
	}
	switch _, err := w.Send(s.ctx, request); {
	case err == nil:
		s.err = fmt.Errorf("%s: it was accepted", step)
	case !errors.Is(err, cause):
		s.err = fmt.Errorf("%s: %w", step, err)
	}
	s.say(fmt.Sprintf("%s, and fails: %v", step, cause), nil)
}

func (s *stage) found(out *zkvm.Output, err error) *zkvm.Output {
	s.check(err)
	return out
}

// collect finds a payment in a transaction and moves it into the payee's wallet.
func (s *stage) collect(w *wallet.Wallet, step string, result *zkvm.Result, p contract.Payment, payee zkvm.SecretKey) {
	s.send(w, step, p.Collect(s.found(p.Find(result)), payee))
}

// issueGold gives Alice an asset to trade, and returns its flavor.
func (s *stage) issueGold(quantity uint64) zkvm.Scalar {
	const name = "example-gold"
	s.send(s.Alice, fmt.Sprintf("alice issues %d gold", quantity), wallet.Request{Issue: []wallet.Issuance{{Name: name, Amount: quantity}}})
	return zkvm.Scalar(s.Alice.Key().Asset(name))
}

// now is the chain's time.
func (s *stage) now() uint64 {
	status, err := s.Alice.Client().Status(s.ctx)
	if s.check(err); err != nil {
		return 0
	}
	return status.Time
}

func (s *stage) waitUntil(t uint64) {
	if now := s.now(); now < t {
		s.say(fmt.Sprintf("%d s pass", t-now), nil)
	}
	for s.now() < t && s.err == nil {
		select {
		case <-s.ctx.Done():
			s.check(s.ctx.Err())
		case <-time.After(200 * time.Millisecond):
		}
	}
}
