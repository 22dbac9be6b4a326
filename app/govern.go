package app

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// FirstUpgrade takes a chain from protocol 1, which has no voters, to protocol
// 2. Every node must have the same.
type FirstUpgrade struct {
	Height  int64 // of the first block under protocol 2
	Members []gov.Member
}

// Consensus is what the consensus engine must know of a chain's settings.
type Consensus struct {
	Protocol   uint64
	BlockBytes int // of transactions
	BlockGas   uint64
}

// ValidatorUpdate gives a validator a voting power; zero removes it.
type ValidatorUpdate struct {
	Key   contracts.Key // ed25519
	Power int64
}

// transition carries out governance at the end of one block.
type transition struct {
	app    *App
	run    *blockRun
	result *BlockResult
	// unsupported says what the next block needs and this release lacks. Another
	// release would go on, so it must stop the node, not fail the proposal.
	unsupported error
}

// govern moves the run on to the settings of the next block.
func (a *App) govern(run *blockRun, block Block, result *BlockResult) error {
	t, before := &transition{app: a, run: run, result: result}, run.chain
	var err error
	if before.gov != nil {
		err = t.hook(gov.Name, func(ctx *contracts.Context) error { return before.gov.Conclude(ctx, block.DoubleSigners, t.apply) })
	} else if first := a.firstUpgrade; first != nil && !before.rules.Governance && first.Height == block.Height+1 {
		err = t.found(first.Members)
	}
	if err = cmp.Or(t.unsupported, err); err != nil {
		return fmt.Errorf("block %d cannot start: %w", block.Height+1, err)
	}
	if next := run.chain; next != before {
		result.Consensus = &Consensus{Protocol: next.rules.Version, BlockBytes: next.Params.BlockBytes, BlockGas: next.Params.BlockGas}
	}
	return nil
}

func (t *transition) hook(contract string, work func(*contracts.Context) error) error {
	events, err := t.run.chain.host.Hook(t.run.env(t.run.meter(gas.Unlimited), t.run.meter(0)), contract, work)
	t.result.Events = append(t.result.Events, events...)
	return err
}

// found starts governance on a chain that had none.
func (t *transition) found(members []gov.Member) error {
	settings, err := governance.Upgraded(t.run.chain.settings)
	if err != nil {
		return err
	}
	genesis, err := json.Marshal(gov.Genesis{Members: members})
	if err != nil {
		return err
	}
	order := governance.Order{Settings: settings, Initialize: map[string]json.RawMessage{gov.Name: genesis}}
	if err := t.apply(gov.Council{}, order); err != nil {
		return err
	}
	// Each member has one vote, whatever power the genesis gave its validator.
	t.result.Validators = validatorUpdates(nil, members)
	return nil
}

// apply carries out an order, wholly or not at all.
func (t *transition) apply(before gov.Council, order governance.Order) (err error) {
	chain, outbox, savepoint, events := t.run.chain, t.run.outbox, t.run.state.Savepoint(), len(t.result.Events)
	defer func() {
		if err != nil {
			t.run.state.Rollback(savepoint)
			t.run.chain, t.run.outbox, t.result.Events = chain, outbox, t.result.Events[:events]
		}
	}()
	if order.Settings != nil {
		if err := t.switchTo(order.Settings, order.Initialize); err != nil {
			return err
		}
	}
	updates := validatorUpdates(before.Members, order.Council.Members)
	if t.run.chain.hosts(dataset.Name) && (len(updates) > 0 || !chain.hosts(dataset.Name)) {
		if err := t.hook(dataset.Name, func(ctx *contracts.Context) error { return governance.Reseat(ctx, order.Council.Members) }); err != nil {
			return err
		}
	}
	t.result.Validators = updates
	return nil
}

func (t *transition) switchTo(settings *protocol.Settings, initialize map[string]json.RawMessage) error {
	before := t.run.chain
	next, err := t.app.newChain(settings)
	if err != nil {
		t.unsupported = err
		return err
	}
	t.run.chain = next
	t.run.state.Set(protocol.SettingsKey, next.stored)
	for _, name := range slices.Sorted(maps.Keys(initialize)) {
		if initializer, ok := named(next.hosted, name).(contracts.Initializer); ok {
			if err := t.hook(name, func(ctx *contracts.Context) error { return initializer.Genesis(ctx, initialize[name]) }); err != nil {
				return fmt.Errorf("contract %s: %w", name, err)
			}
		}
	}
	if next.rules.Committees && !before.rules.Committees && next.hosts(dataset.Name) {
		return t.hook(dataset.Name, governance.StartCommittees)
	}
	return nil
}

// validatorUpdates is the difference of two lists, so it names no key twice.
func validatorUpdates(before, after []gov.Member) (updates []ValidatorUpdate) {
	for power, lists := range [][2][]gov.Member{{before, after}, {after, before}} {
		for _, member := range lists[0] {
			if !slices.ContainsFunc(lists[1], func(other gov.Member) bool { return other.ConsensusKey == member.ConsensusKey }) {
				updates = append(updates, ValidatorUpdate{Key: member.ConsensusKey, Power: int64(power)})
			}
		}
	}
	return updates
}

// checkFirstUpgrade refuses a state that has missed the upgrade.
func (a *App) checkFirstUpgrade(run *blockRun) error {
	if first := a.firstUpgrade; first != nil && !run.chain.rules.Governance && run.height >= first.Height {
		return fmt.Errorf("the upgrade to protocol 2 is set for block %d, but this node has executed block %d under protocol 1. "+
			"If the others have upgraded, sync it again; otherwise set a later height on every node", first.Height, run.height-1)
	}
	return nil
}
