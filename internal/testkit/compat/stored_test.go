package compat

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/golden"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/internal/testkit/workload"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

// Each archive in testdata is the home of a stopped one-validator testnet, as a
// release left it: genesis, blocks, database, keys and wallets. Its keys and
// tokens are public, and good for nothing but this test.
const (
	archives   = "testdata/home-*.tar.zst"
	recordFile = "record.json"
	passphrase = "a stored passphrase"
)

type stored struct {
	Load      workload.Record
	Encrypted wallet.Address // of the key "encrypted"
	// Belongings is nil in a home of format 1.
	Belongings *belongings `json:",omitempty"`
}

// chain is a running testnet.
type chain struct {
	testnettest.Network
	ctx  context.Context
	node *client.Client
}

func start(t *testing.T, config testnet.Config) chain {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	network := testnettest.StartConfig(t, config)
	node, err := client.New(network.RPC[0])
	must(t, err)
	return chain{network, ctx, node}
}

func (c chain) do(t *testing.T, stages ...func(context.Context, *client.Client) error) {
	t.Helper()
	for _, stage := range stages {
		must(t, stage(c.ctx, c.node))
	}
}

// TestRecordAHome adds the archive that QUINTET_RECORD names, for a new format,
// and then tries it. It has one dataset, since each takes 5 MB for its key alone.
func TestRecordAHome(t *testing.T) {
	path := os.Getenv("QUINTET_RECORD")
	if path == "" {
		t.Skip("QUINTET_RECORD is not set")
	}
	home := t.TempDir()
	c := start(t, testnet.Config{Home: home, Validators: 1, Genesis: func(genesis *api.Genesis) error {
		testnettest.Protocol1(genesis)
		_, err := faucet.Fund(home, genesis, []string{workload.TillKey, saver, partner})
		return err
	}})
	load, err := workload.Open(home, workload.Record{Seed: 1})
	must(t, err)
	c.do(t, load.Deploy, load.Round)
	must(t, c.Stop())

	c = start(t, testnet.Config{Home: home, Upgrade: true})
	load.Shared = true
	c.do(t, load.PublishPrivate, load.Round, load.Vote)
	for range 3 { // one job is answered, one rejected and one cancelled
		c.do(t, load.Request, load.Trade)
	}
	c.do(t, load.Request)
	kept := c.storeBelongings(t, load)
	c.do(t, load.Settle)
	ring, err := wallet.OpenKeyring(home)
	must(t, err)
	key, err := ring.Create("encrypted", passphrase)
	must(t, err)
	record, err := json.Marshal(stored{load.Record, key.Address(), kept})
	must(t, errors.Join(err, c.Stop(), os.WriteFile(filepath.Join(home, recordFile), record, 0o600)))
	must(t, os.Remove(filepath.Join(c.NodeHome(0), "node.log")))
	pack(t, home, path)
	testStoredHome(t, path)
}

func TestStoredHomesOpenReplayAndContinue(t *testing.T) {
	paths, _ := filepath.Glob(archives)
	if len(paths) == 0 {
		t.Fatal("no stored home")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			testStoredHome(t, path)
		})
	}
}

func testStoredHome(t *testing.T, path string) {
	home := unpack(t, path)
	var record stored
	data, err := os.ReadFile(filepath.Join(home, recordFile))
	must(t, errors.Join(err, json.Unmarshal(data, &record)))
	ring, err := wallet.OpenKeyring(home)
	must(t, err)
	if key, err := ring.Key("encrypted", passphrase); err != nil || key.Address() != record.Encrypted {
		t.Errorf("the encrypted key: %v", err)
	}
	load, err := workload.Open(home, record.Load)
	must(t, err)

	c := start(t, testnet.Config{Home: home})
	checkDefaultPrices(c.ctx, t, c.node)
	// In either format, a new job runs on the stored ciphertexts and key pieces.
	if record.Belongings == nil {
		c.do(t, load.Check, load.Round)
		must(t, c.Stop())
		c = start(t, testnet.Config{Home: home, Upgrade: true})
		checkUpgraded(c.ctx, t, c.node)
		load.Shared = true // with the faucet, which has funded the operator
		c.do(t, load.OpenJob, load.Round, load.Settle, load.Check)
	} else {
		load.Shared = true
		c.useBelongings(t, load, record.Belongings)
		// By now the stored request has lapsed, if it is a week old, and a new one stands in.
		c.do(t, load.Settle, load.Check, load.Request, load.Trade, load.Vote, load.Round, load.Settle, load.Check)
		must(t, load.CheckDraws(c.ctx, c.node, node.CustodianKeyFile(c.NodeHome(0))))
	}
	replay(c.ctx, t, c.Network)
}

// checkDefaultPrices holds a new genesis of the stored chain's version to its prices.
func checkDefaultPrices(ctx context.Context, t *testing.T, node *client.Client) {
	status, err := node.Status(ctx)
	must(t, err)
	written, err := json.Marshal(api.Genesis{Version: int(status.Protocol), Params: api.DefaultParams()})
	must(t, err)
	genesis, err := api.ParseGenesis(written)
	must(t, err)
	for _, op := range gas.Ops() {
		if got, want := genesis.Params.Prices.Price(op), status.Params.Prices.Price(op); got != want {
			t.Errorf("%s costs %+v on a new chain of protocol %d, and %+v on the stored one", op, got, status.Protocol, want)
		}
	}
}

// checkUpgraded also pins the prices that an upgrade gives an old chain. They are
// in its history, so they cannot follow the default schedule.
func checkUpgraded(ctx context.Context, t *testing.T, node *client.Client) {
	status, err := node.Status(ctx)
	must(t, err)
	if status.Protocol != protocol.Newest {
		t.Errorf("the chain runs protocol %d", status.Protocol)
	}
	var added []string
	for _, op := range gas.Ops() {
		_, repriced := protocol.Latest().Repriced[op.String()]
		if price := status.Params.Prices.Price(op); price != gas.Default().Price(op) {
			t.Errorf("%s costs %+v, unlike on a new chain; name it in internal/protocol", op, price)
		} else if repriced || slices.Contains(protocol.Latest().Prices, op.String()) {
			added = append(added, fmt.Sprint(op, " ", price.Base, " ", price.PerUnit))
		}
	}
	golden.Promised(t, "testdata/upgrade-prices.txt", added)
}

// replay runs the stored blocks on an empty state, and holds the results to the
// hashes in the stored headers.
func replay(ctx context.Context, t *testing.T, network testnettest.Network) {
	rpc, err := rpchttp.New(network.RPC[0], "/websocket")
	must(t, err)
	status, err := rpc.Status(ctx)
	must(t, err)
	genesis, err := types.GenesisDocFromFile(testnet.GenesisFile(network.Home))
	must(t, err)
	upgrade, err := node.ReadUpgrade(network.NodeHome(0))
	must(t, err)
	machine, err := app.Open(t.TempDir(), app.Options{FirstUpgrade: upgrade})
	must(t, err)
	defer func() { must(t, machine.Close()) }()
	adapter := abci.New(machine, abci.Options{})
	first, err := adapter.InitChain(ctx, &abcitypes.RequestInitChain{
		ChainId: genesis.ChainID, Time: genesis.GenesisTime, AppStateBytes: genesis.AppState,
		Validators: []abcitypes.ValidatorUpdate{types.TM2PB.NewValidatorUpdate(genesis.Validators[0].PubKey, 1)},
	})
	must(t, err)
	last := &abcitypes.ResponseFinalizeBlock{AppHash: first.AppHash}
	for height := int64(1); height <= status.SyncInfo.LatestBlockHeight; height++ {
		found, err := rpc.Block(ctx, &height)
		must(t, err)
		block := found.Block
		if !bytes.Equal(block.AppHash, last.AppHash) || !bytes.Equal(block.LastResultsHash, types.NewResults(last.TxResults).Hash()) {
			t.Fatalf("block %d now has another outcome: %.500v", height-1, last)
		}
		last, err = adapter.FinalizeBlock(ctx, &abcitypes.RequestFinalizeBlock{Height: height, Time: block.Time, Txs: block.Txs.ToSliceOfBytes()})
		must(t, err)
		_, err = adapter.Commit(ctx, nil)
		must(t, err)
	}
}
