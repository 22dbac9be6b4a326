package app

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// Init commits the genesis as height 0 and returns its app hash. Consensus
// repeats it after a crash before the first block, so it may be repeated.
func (a *App) Init(chainID string, time uint64, appState []byte) ([]byte, error) {
	var existing string
	switch err := a.onLatest(func(run *blockRun) error { existing = run.chain.ID; return nil }); {
	case errors.Is(err, errNoGenesis):
	case err != nil:
		return nil, err
	case existing != chainID:
		return nil, fmt.Errorf("the database belongs to chain %q, and the genesis to %q", existing, chainID)
	default:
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
	var given struct {
		Params map[string]json.RawMessage `json:"params"`
	}
	if err := json.Unmarshal(appState, &given); err != nil {
		return nil, err
	}
	first, err := a.newChain(&protocol.Settings{ChainID: chainID, Params: given.Params, Version: uint64(genesis.Version)})
	if err != nil {
		return nil, err
	}
	view, err := a.store.View()
	if err != nil {
		return nil, err
	}
	defer view.Close()
	run := first.begin(view, 0, time)
	run.state.Set(protocol.SettingsKey, first.stored)
	(&ledger.Effects{Outputs: outputs}).Apply(run.state)
	if err := first.host.Genesis(run.env(run.meter(gas.Unlimited), run.meter(0)), genesis.Contracts); err != nil {
		return nil, fmt.Errorf("genesis: %w", err)
	}
	run.outbox.Deliver(run.state)
	staged, err := a.store.Stage(run.state, 0, time)
	if err != nil {
		return nil, err
	}
	if err := staged.Commit(); err != nil {
		return nil, err
	}
	return staged.Head.Hash, nil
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
