// Package hosttest runs contracts on the real host and store, without
// transactions or consensus around them.
package hosttest

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/zkvm"
)

// Chain is a host with one block in progress.
type Chain struct {
	ChainID  string
	Protocol protocol.Rules // the newest, unless a test changes it
	Prices   *gas.Schedule  // nil for the defaults of the protocol
	Height   int64
	Time     uint64
	// GasLimit and JobGasLimit apply to each transaction and query.
	GasLimit, JobGasLimit uint64

	t         testing.TB
	host      *contracts.Host
	store     *store.Store
	state     *store.Batch
	txs       uint64
	outbox    contracts.Outbox
	delivered []contracts.Payout
}

// Outcome is what a transaction's calls did.
type Outcome struct {
	Returns             [][]byte
	Events              []contracts.Event
	GasUsed, JobGasUsed uint64
	// Payouts hold the refunds if a call failed.
	Payouts []contracts.Payout
}

// Key returns a caller's key, the same for the same name.
func Key(name string) contracts.Key {
	return contracts.Key(zkvm.SecretKey(sha256.Sum256([]byte(name))).Predicate())
}

// New starts a chain whose genesis has no contract parameters.
func New(t testing.TB, hosted ...contracts.Contract) *Chain {
	t.Helper()
	return NewWithGenesis(t, nil, hosted...)
}

// NewWithGenesis starts a chain with parameters for its contracts.
func NewWithGenesis(t testing.TB, parameters map[string]json.RawMessage, hosted ...contracts.Contract) *Chain {
	t.Helper()
	return NewAt(t, protocol.Latest(), parameters, hosted...)
}

// NewAt starts a chain at a protocol version.
func NewAt(t testing.TB, rules protocol.Rules, parameters map[string]json.RawMessage, hosted ...contracts.Contract) *Chain {
	t.Helper()
	c := &Chain{t: t, ChainID: "hosttest", Protocol: rules, Time: 1_800_000_000, GasLimit: 1_000_000_000, JobGasLimit: gas.Unlimited}
	var err error
	c.host, err = contracts.NewHost(hosted...)
	c.must(err)
	c.store, err = store.Open(t.TempDir(), store.Options{})
	c.must(err)
	c.begin()
	t.Cleanup(func() {
		c.state.Base().Close()
		c.must(c.store.Close())
	})
	c.must(c.host.Genesis(c.env(), parameters))
	c.commit(0)
	return c
}

func (c *Chain) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *Chain) begin() {
	view, err := c.store.View()
	c.must(err)
	c.state = view.Begin()
}

func (c *Chain) commit(seconds uint64) {
	c.outbox.Deliver(c.state)
	c.delivered, c.outbox = append(c.delivered, c.outbox.Since(0)...), contracts.Outbox{}
	staged, err := c.store.Stage(c.state, c.Height, c.Time)
	c.must(err)
	c.must(staged.Commit())
	c.state.Base().Close()
	c.begin()
	c.Height++
	c.Time += seconds
}

func (c *Chain) env() contracts.Env {
	prices := cmp.Or(c.Prices, c.Protocol.DefaultPrices())
	return contracts.Env{
		ChainID: c.ChainID, Protocol: c.Protocol, Height: c.Height, Time: c.Time, State: c.state, Outbox: &c.outbox,
		TxID:  sha256.Sum256([]byte(store.Number(c.txs))),
		Meter: prices.NewMeter(c.GasLimit), JobMeter: prices.NewMeter(c.JobGasLimit),
	}
}

// Call runs a transaction with one call.
func (c *Chain) Call(caller contracts.Key, contract, method string, args []byte) (Outcome, error) {
	return c.Calls(contracts.Call{Caller: caller, Contract: contract, Method: method, Args: args})
}

// Calls runs the calls as one transaction. Their funds come from nowhere, and
// the gas that those cost in advance is on top of GasLimit.
func (c *Chain) Calls(calls ...contracts.Call) (Outcome, error) {
	c.txs++
	env := c.env()
	for _, call := range calls {
		if err := call.CheckFunds(); err != nil {
			return Outcome{}, err
		}
	}
	advance, earlier := gas.NewMeter(gas.Unlimited), c.outbox.Len()
	_ = contracts.ChargeFunds(advance, calls) // the meter has no limit
	returns, events, err := c.host.Execute(env, calls)
	return Outcome{returns, events, advance.Used() + env.Meter.Used(), env.JobMeter.Used(), c.outbox.Since(earlier)}, err
}

// Query asks a contract. It sees the block in progress, but for its blobs.
func (c *Chain) Query(contract, method string, args []byte) ([]byte, error) {
	return c.host.Query(c.env(), contract, method, args)
}

// Read runs work on a read-only context, as [Chain.Query] does.
func (c *Chain) Read(contract string, work func(*contracts.Context) error) error {
	return c.host.Read(c.env(), contract, work)
}

// Hook runs unmetered work on a contract's storage, as the end of a block does.
func (c *Chain) Hook(contract string, work func(*contracts.Context) error) ([]contracts.Event, error) {
	env := c.env()
	env.Meter = gas.NewMeter(gas.Unlimited)
	return c.host.Hook(env, contract, work)
}

// Sponsor asks whether a call is free, judged on the last committed state.
func (c *Chain) Sponsor(call contracts.Call) (contracts.Sponsorship, error) {
	env := c.env()
	env.State = c.state.Base().Begin()
	return c.host.Sponsor(env, call)
}

// EndBlock runs the hooks, commits, and starts a block that many seconds later.
func (c *Chain) EndBlock(seconds uint64) []contracts.Event {
	env := c.env()
	env.Meter, env.TxID = gas.NewMeter(gas.Unlimited), [32]byte{}
	events := c.host.EndBlock(env)
	c.commit(seconds)
	return events
}

// Hash returns the app hash of the last committed block.
func (c *Chain) Hash() []byte { return c.state.Base().Head.Hash }
