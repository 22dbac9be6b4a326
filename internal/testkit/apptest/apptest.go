// Package apptest gives tests of the state machine's own rules the engine of the
// dev chain, with blocks of their choosing, valid or not.
package apptest

import (
	"cmp"
	"encoding/json"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/solo"
)

// ChainID is the id of a test chain, unless its config names another.
const ChainID = "apptest"

// Chain is a state machine and its clock.
type Chain struct {
	*solo.Machine
	ChainID string
	Now     uint64 // the time of the next block
	Height  int64  // of the last block

	t testing.TB
}

// Config describes a chain; its zero value is the default one.
type Config struct {
	ChainID string
	Genesis api.Genesis // the version and parameters are filled in if missing
	Options app.Options
	// Unhosted keeps the options' contracts out of the genesis.
	Unhosted bool
}

// Start starts a chain that is closed when the test ends.
func Start(t testing.TB, config Config) *Chain {
	t.Helper()
	c := &Chain{t: t, ChainID: config.ChainID, Now: 1_800_000_000}
	if c.ChainID == "" {
		c.ChainID = ChainID
	}
	config.Genesis.Version = cmp.Or(config.Genesis.Version, api.GenesisVersion)
	if config.Genesis.Params.Prices == nil {
		config.Genesis.Params = api.DefaultParams()
	}
	for _, contract := range config.Options.Contracts {
		if params := &config.Genesis.Params; !config.Unhosted && !slices.Contains(params.Contracts, contract.Name()) {
			params.Contracts = append(params.Contracts, contract.Name())
		}
	}
	var err error
	c.Machine, err = solo.Start(c.ChainID, c.Now, config.Genesis, config.Options)
	c.must(err)
	t.Cleanup(func() { c.must(c.App.Close()) })
	return c
}

func (c *Chain) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// Restart closes the state and opens it again.
func (c *Chain) Restart() {
	c.t.Helper()
	c.must(c.Machine.Restart())
}

// Next returns the next block with the given transactions, without running it.
func (c *Chain) Next(txs ...[]byte) app.Block {
	return app.Block{Height: c.Height + 1, Time: c.Now, Txs: txs}
}

// Block executes and commits a block.
func (c *Chain) Block(txs ...[]byte) []api.Result {
	c.t.Helper()
	return c.Run(c.Next(txs...)).Results
}

// Run is [Chain.Block] for a block from [Chain.Next].
func (c *Chain) Run(block app.Block) *app.BlockResult {
	c.t.Helper()
	result, err := c.Machine.Run(block)
	c.must(err)
	c.Height++
	return result
}

// Advance moves the clock and commits an empty block at the new time.
func (c *Chain) Advance(seconds uint64) {
	c.t.Helper()
	c.Now += seconds
	c.Block()
}

// Hash returns the app hash.
func (c *Chain) Hash() []byte {
	c.t.Helper()
	_, hash, err := c.App.Head()
	c.must(err)
	return hash
}

// Query asks a query that must succeed, and decodes its JSON answer.
func Query[T any](c *Chain, path string, data []byte) T {
	c.t.Helper()
	answer, err := c.App.Query(c.t.Context(), app.Query{Path: path, Data: data})
	c.must(err)
	var value T
	c.must(json.Unmarshal(answer.Value, &value))
	return value
}
