package app

import (
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// Init commits the genesis as height 0 and returns its app hash. Consensus
// repeats it after a crash before the first block, so it may be repeated.
func (a *App) Init(chainID string, time uint64, appState []byte) ([]byte, error) {
	if existing := a.chain.Load(); existing != nil {
		if existing.ID != chainID {
			return nil, fmt.Errorf("the database belongs to chain %q, and the genesis to %q", existing.ID, chainID)
		}
		_, hash, err := a.Head()
		return hash, err
	}
	genesis, err := api.ParseGenesis(appState)
	if err != nil {
		return nil, err
	}
	outputs, err := genesisOutputs(chainID, genesis.Outputs)
	if err != nil {
		return nil, err
	}
	encoded, err := encodeChain(chainID, appState)
	if err != nil {
		return nil, err
	}
	// Going by the stored form makes a new node and a restarted one agree.
	fixed, err := a.decodeChain(encoded)
	if err != nil {
		return nil, err
	}
	view, err := a.store.View()
	if err != nil {
		return nil, err
	}
	defer view.Close()
	run := fixed.begin(view, 0, time)
	run.state.Set(chainKey, encoded)
	(&ledger.Effects{Outputs: outputs}).Apply(run.state)
	if err := fixed.host.Genesis(run.env(run.meter(gas.Unlimited), run.meter(0)), genesis.Contracts); err != nil {
		return nil, fmt.Errorf("genesis: %w", err)
	}
	staged, err := a.store.Stage(run.state, 0, time)
	if err != nil {
		return nil, err
	}
	if err := staged.Commit(); err != nil {
		return nil, err
	}
	a.chain.Store(fixed)
	return staged.Head.Hash, nil
}

// encodeChain keeps the parameters as the genesis gave them, with sorted keys.
// Encoding api.Params instead would change an old chain's first app hash
// whenever a release adds a field or a price.
func encodeChain(chainID string, appState []byte) ([]byte, error) {
	var given struct {
		Params map[string]json.RawMessage `json:"params"`
	}
	if err := json.Unmarshal(appState, &given); err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		ID     string                     `json:"chain_id"`
		Params map[string]json.RawMessage `json:"params"`
	}{chainID, given.Params})
}

func genesisOutputs(chainID string, given []api.GenesisOutput) ([]ledger.Output, error) {
	outputs := make([]ledger.Output, len(given))
	for i, g := range given {
		outputs[i] = ledger.Output{TxID: api.GenesisTxID(chainID, i), Data: g.Data, Note: g.Note}
		parsed, err := zkvm.ParseSnapshot(outputs[i].Snapshot())
		if err == nil && len(g.Note) > ledger.MaxNoteBytes {
			err = ledger.ErrBadNote
		}
		if err != nil {
			return nil, fmt.Errorf("genesis output %d: %w", i, err)
		}
		outputs[i].ID = parsed.ID
	}
	return outputs, nil
}
