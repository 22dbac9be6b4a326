package e2e

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/wallet"
)

func TestNodesJoinARecordedChain(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1)
	c.launch(t)
	c.do(t, c.load.Publish, c.load.OpenJob)
	for range setting(t, "QUINTET_ROUNDS", 1) {
		c.do(t, c.load.Round)
	}
	c.do(t, c.load.Settle)
	runParts(t,
		part{"replay", c.testReplay},
		part{"state sync", c.testStateSync},
		part{"pruning", c.testPruning},
		part{"a flood of free work", c.testFlood},
	)
}

// Every start has cold caches. A replay passes six crash points in each block.
func (c *cluster) testReplay(t *testing.T) {
	third := int(c.load.Record.Height) / 3 * 6
	for i, env := range [][]string{
		{"GOMAXPROCS=1", "QUINTET_CURVE=portable", "QUINTET_FHE=portable", "QUINTET_POLICY_TIER=interpreter"},
		{"GOMAXPROCS=7", "QUINTET_POLICY_TIER=native"},
		{"GOMAXPROCS=3", "QUINTET_CURVE=portable", "QUINTET_POLICY_TIER=baseline"},
	} {
		t.Run(strings.Join(env, ","), func(t *testing.T) {
			m := c.follower(t)
			point := third + i*third/2 + i
			m.start(t, append(env, fmt.Sprint("FAIL_TEST_INDEX=", point))...)
			m.awaitCrash(t, point)
			m.start(t, env...)
			c.verify(t, 0, m)
		})
	}
}

// snapshotAfter drives the chain until the first node offers a snapshot of a
// later height, and has the headers that prove it.
func (c *cluster) snapshotAfter(t *testing.T, height int64) (snapshot int64) {
	eventually(t, "there is a snapshot", func() bool {
		c.do(t, c.load.Step)
		entries, _ := os.ReadDir(filepath.Join(c.nodes[0].home, "data", "snapshots"))
		for _, entry := range entries {
			taken, _ := strconv.ParseInt(entry.Name(), 10, 64)
			snapshot = max(snapshot, taken)
		}
		return snapshot > height
	})
	c.nodes[0].reach(t, snapshot+2)
	return snapshot
}

func (c *cluster) testStateSync(t *testing.T) {
	source := c.nodes[0]
	restart := func(snapshotInterval int64) {
		source.interrupt(t)
		source.configure(t, func(config *node.Config) { config.SnapshotInterval = snapshotInterval })
		source.start(t)
	}
	// The new node takes over as the custodian, so only the snapshot's blobs can answer a job.
	key := readFile(t, node.CustodianKeyFile(source.home))
	must(t, os.Remove(node.CustodianKeyFile(source.home)))
	restart(5)
	refunded := c.refundToNewKey(t, source.client)
	c.snapshotAfter(t, max(c.load.Record.Height, source.height(t)))
	restart(0) // keeps the snapshots in place, however long joining takes
	snapshot := c.snapshotAfter(t, 0)
	trusted, err := source.client.Block(t.Context(), 1)
	must(t, err)
	from := []string{"--sync-from", source.client.URL(), "--sync-height", "1", "--sync-hash"}

	misled := c.follower(t, append(from, strings.Repeat("0", 64))...)
	user{t: t, home: misled.home}.fails("hash", "node", "start")

	latest, err := source.client.Block(t.Context(), snapshot+1)
	must(t, err)
	late := c.follower(t, "--sync-from", source.client.URL(), "--sync-height", fmt.Sprint(latest.Height), "--sync-hash", latest.Hash.String())
	late.start(t)

	m := c.follower(t, append(from, trusted.Hash.String())...)
	must(t, os.WriteFile(node.CustodianKeyFile(m.home), key, 0o600))
	m.configure(t, func(config *node.Config) { config.LogLevel = slog.LevelDebug })
	m.start(t)
	// Block sync waits three seconds, so this kill finds a state without a block.
	eventually(t, "the snapshot is restored", func() bool { return strings.Contains(m.log(), "Starting blocksync pool routine") })
	m.kill()
	m.start(t)
	must(t, c.load.OpenJob(within(t), m.client))
	c.verify(t, snapshot+1, m)
	if _, err := m.client.Block(t.Context(), 1); err == nil {
		t.Error("the node has block 1, so it did not join from a snapshot")
	}
	must(t, errors.Join(c.load.Step(within(t), m.client), c.load.Settle(within(t), m.client)))
	spendRefund(t, refunded.Phrase(), m.client)
	eventually(t, "a snapshot from before the trusted block is refused", func() bool {
		return strings.Contains(late.log(), "refused a snapshot from before the trusted block")
	})
}

const refund = 700

// refundToNewKey returns a key whose funds came back from a call that failed.
func (c *cluster) refundToNewKey(t *testing.T, node *client.Client) *wallet.Key {
	ring, err := wallet.OpenKeyring(c.home)
	must(t, err)
	outsider, err := ring.Wallet("operator0", "", node)
	must(t, err)
	key := wallet.NewKey()
	c.do(t, c.load.Settle)
	c.load.Shared = true
	_, err = outsider.Send(within(t), wallet.Request{Payments: []wallet.Payment{{To: key.Address(), Amount: 1000}}})
	must(t, err)
	call := contracts.Call{Contract: "nobody", Method: "home", Funds: []contracts.Amount{{Amount: refund}}}
	if _, err := wallet.New(key, node).Send(within(t), wallet.Request{Calls: []contracts.Call{call}, Gas: 5_000_000}); !errors.Is(err, contracts.ErrUnknownContract) {
		t.Fatalf("the call ended in %v", err)
	}
	return key
}

func spendRefund(t *testing.T, phrase string, node *client.Client) {
	key, err := wallet.KeyFromPhrase(phrase)
	must(t, err)
	if _, err := wallet.New(key, node).Send(within(t), wallet.Request{Payments: []wallet.Payment{{To: key.Address(), Amount: refund}}}); err != nil {
		t.Errorf("a wallet restored on a state-synced node cannot spend its refund: %v", err)
	}
}

func (c *cluster) testPruning(t *testing.T) {
	m, first := c.nodes[0], c.load.Record.Txs[0]
	old := func() (stateErr, blockErr, txErr error) {
		_, stateErr = m.client.Prove(t.Context(), "vault", "any", first.Height)
		_, blockErr = m.client.Block(t.Context(), first.Height)
		_, txErr = m.client.Tx(t.Context(), first.Hash)
		return stateErr, blockErr, txErr
	}
	must(t, errors.Join(old()))
	m.interrupt(t)
	m.configure(t, func(config *node.Config) { config.KeepHeights, config.KeepBlocks, config.SnapshotInterval = 5, 20, 0 })
	m.start(t)
	eventually(t, "the first transaction's state, block and entry in the index are gone", func() bool {
		c.do(t, c.load.Step, c.load.Settle)
		stateErr, blockErr, txErr := old()
		return errors.Is(stateErr, store.ErrNoSuchHeight) && blockErr != nil && errors.Is(txErr, client.ErrTxNotFound)
	})
	c.bounce(t, 0)
	c.do(t, c.load.Step)
	c.verify(t, c.load.Record.Height-5, m)
}

// Each simulation of the flood takes a whole block's gas. If consensus stood in
// line with them, no block would come until they were all done.
func (c *cluster) testFlood(t *testing.T) {
	const flooders = 48
	m := c.nodes[0]
	ring, err := wallet.OpenKeyring(c.home)
	must(t, err)
	carol, err := ring.Wallet("carol", "", m.client)
	must(t, err)
	endless := rho.Deploy(`new again in { contract again(_) = { again!(Nil) } | again!(Nil) }`, carol.Key().Address().SealingKey())
	raw, err := carol.Build(t.Context(), wallet.Request{Calls: []contracts.Call{endless}, Gas: 100_000_000})
	must(t, err)

	built := newGate(t)
	c.load.OnBuilt = built.wait
	step := c.begin(t, c.load.Step)
	eventually(t, "the transaction is built", func() bool { return step.finished(t) || built.reached.Load() })

	ctx, cancel := context.WithCancel(t.Context())
	var flood sync.WaitGroup
	defer flood.Wait()
	defer m.kill() // which spares it the rest of the queue
	defer cancel()
	var simulated atomic.Int64
	for range flooders {
		flood.Go(func() {
			for ctx.Err() == nil {
				if receipt, _ := m.client.Simulate(ctx, raw); receipt != nil && receipt.GasUsed > 500_000_000 {
					simulated.Add(1)
				}
			}
		})
	}
	rpc := m.rpc(t)
	for range 2 {
		flood.Go(func() {
			for ctx.Err() == nil {
				_, _ = m.client.Outputs(ctx, 0)
				_, _ = rpc.CheckTx(ctx, raw)
			}
		})
	}
	eventually(t, "the flood is being served", func() bool { return simulated.Load() > 0 })
	before := m.height(t)
	built.open()
	step.wait(t)
	m.reach(t, before+3)
	if done := simulated.Load(); done >= flooders {
		t.Errorf("three blocks waited for %d simulations", done)
	}
	t.Logf("three blocks and a transaction took as long as %d simulations", simulated.Load())
}
