package load

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/bloom"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/testnet"
)

// MaxUTXOs bounds a ledger that Init fills, which it builds in memory.
const MaxUTXOs = 4_000_000

// Init writes a new testnet for a load from [New] into a home. A payment commits
// once on a chain, so each run of a saved load takes a new testnet.
//
// Filler brings the ledger up to utxos outputs. It goes straight into the
// validators' databases, as CometBFT would copy so large a genesis many times
// over; another node can then join only by state sync.
func (l *Load) Init(home string, validators, utxos int) error {
	nodes := filepath.Dir(filepath.Dir(filepath.Dir(testnet.GenesisFile(home))))
	switch _, err := os.Stat(nodes); {
	case err == nil:
		return fmt.Errorf("%s already holds a testnet; choose another --home", home)
	case !errors.Is(err, fs.ErrNotExist):
		return err
	case validators < 1 || validators > node.MaxValidators:
		return fmt.Errorf("a testnet has 1 to %d validators, not %d", node.MaxValidators, validators)
	case utxos != 0 && (utxos < len(l.funds) || utxos > MaxUTXOs):
		return fmt.Errorf("the ledger can hold from the load's own %d outputs to %d, not %d", len(l.funds), MaxUTXOs, utxos)
	}
	// A scratch folder keeps an interruption from leaving half a network.
	scratch := nodes + ".new"
	if err := os.RemoveAll(scratch); err != nil {
		return err
	}
	members := make([]node.Member, validators)
	for i := range members {
		config := node.DefaultConfig()
		config.Moniker = "validator-" + strconv.Itoa(i)
		members[i] = node.Member{Home: filepath.Join(scratch, strconv.Itoa(i)), Config: config, Address: config.P2P}
	}
	genesis := api.Genesis{Version: api.GenesisVersion, Params: l.params}
	for _, output := range l.funds {
		genesis.Outputs = append(genesis.Outputs, api.GenesisOutput{Data: output.Data, Note: output.Note})
	}
	if err := node.InitNetwork(l.ChainID, genesis, members); err != nil {
		return err
	}
	if filler := utxos - len(l.funds); filler > 0 {
		if err := fill(members, filler); err != nil {
			return fmt.Errorf("filling the ledger: %w", err)
		}
	}
	return os.Rename(scratch, nodes)
}

func stateDir(member node.Member) string { return filepath.Join(member.Home, "data") }

// fill commits the genesis with more outputs, and gives every member that state.
func fill(members []node.Member, count int) error {
	text, err := os.ReadFile(node.GenesisFile(members[0].Home))
	if err != nil {
		return err
	}
	doc, err := types.GenesisDocFromJSON(text)
	if err != nil {
		return err
	}
	genesis, err := api.ParseGenesis(doc.AppState)
	if err != nil {
		return err
	}
	model := genesis.Outputs[0]
	for range count {
		genesis.Outputs = append(genesis.Outputs, filler(model))
	}
	appState, err := json.Marshal(genesis)
	if err != nil {
		return err
	}
	state, err := app.Open(stateDir(members[0]), app.Options{})
	if err != nil {
		return err
	}
	_, err = state.Init(doc.ChainID, uint64(doc.GenesisTime.Unix()), appState)
	if err = errors.Join(err, state.Close()); err != nil {
		return err
	}
	if err := settle(filepath.Join(stateDir(members[0]), "app.db")); err != nil {
		return err
	}
	for _, member := range members[1:] {
		if err := os.RemoveAll(stateDir(member)); err != nil {
			return err
		}
		if err := os.CopyFS(stateDir(member), os.DirFS(stateDir(members[0]))); err != nil {
			return err
		}
	}
	return nil
}

// settle compacts a database that was written in one piece. Otherwise the first
// blocks of a run would pay for that, as no ledger that grew by blocks does.
func settle(dir string) error {
	db, err := pebble.Open(dir, &pebble.Options{
		ErrorIfNotExists: true, Logger: silentLogger{pebble.DefaultLogger},
		Levels: []pebble.LevelOptions{{FilterPolicy: bloom.FilterPolicy(10)}}, // as the store has
	})
	if err != nil {
		return err
	}
	return errors.Join(db.Compact([]byte{0}, []byte{0xff}, false), db.Close())
}

type silentLogger struct{ pebble.Logger }

func (silentLogger) Infof(string, ...any) {}

// filler returns an output of the model's form that nobody can spend. Its bytes
// are random, so the database compresses it no better than a real one.
func filler(model api.GenesisOutput) api.GenesisOutput {
	const frame, points = 5, 3 * 32 // the item's count and type; quantity, flavor and lock
	output := api.GenesisOutput{Data: slices.Clone(model.Data), Note: make([]byte, len(model.Note))}
	_, _ = rand.Read(output.Data[frame:][:points]) // it never fails
	_, _ = rand.Read(output.Note)
	return output
}
