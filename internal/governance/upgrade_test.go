package governance_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

// atProtocol1 turns the council into one that an upgrade file will found.
func (c *council) atProtocol1(members int, upgrade int64) *council {
	genesis := &c.config.Genesis
	genesis.Version, genesis.Params.Contracts = 1, slices.DeleteFunc(genesis.Params.Contracts, func(name string) bool { return name == gov.Name })
	delete(genesis.Contracts, gov.Name)
	c.config.Options.FirstUpgrade = &app.FirstUpgrade{Height: upgrade, Members: c.members[:members]}
	return c
}

// One node runs through with warm caches. Another restarts before each block, and
// a third starts each block from the first one's snapshot.
func TestEveryNodeAgreesAroundEachChange(t *testing.T) {
	c := prepare(t, 4, 32).atProtocol1(4, 4).start()
	restarted := apptest.Start(t, c.config)
	var blocks []app.Block
	var results []*app.BlockResult
	run := func(txs ...[]byte) *app.BlockResult {
		t.Helper()
		var snapshot bytes.Buffer
		synced := must(app.Open(t.TempDir(), c.config.Options))
		if err := errors.Join(must(c.App.Snapshot())(t.Context(), &snapshot), synced.Restore(&snapshot, c.Height, c.Hash())); err != nil {
			t.Fatal(err)
		}
		if got := must(synced.Protocol()); got != c.status().Protocol {
			t.Errorf("after block %d a synced node reports protocol %d", c.Height, got)
		}
		block := c.Next(txs...)
		restarted.Restart()
		result := c.Run(block)
		for name, other := range map[string]*app.BlockResult{"restarted": restarted.Run(block), "synced": must(synced.Execute(block))} {
			if !reflect.DeepEqual(other, result) {
				t.Fatalf("block %d: the %s node got\n%+v\nand the running one\n%+v", block.Height, name, other, result)
			}
		}
		if err := synced.Close(); err != nil {
			t.Fatal(err)
		}
		blocks, results = append(blocks, block), append(results, result)
		return result
	}
	payment := func() []byte {
		c.spent++
		return c.purse.Build(c.purse.Pay(c.spent-1, apptest.Fee(5_000_000, 0)))
	}
	early, underpaid := payment(), payment()
	admit := func() { must(c.App.Admit([][]byte{early, underpaid})) }
	admit()
	run(payment())
	run()
	last := run(c.tx(0, gov.Vote(1)))
	c.check(last.Results[0], contracts.ErrUnknownContract, "gov")
	if last.Consensus == nil || last.Consensus.Protocol != 2 || len(last.Validators) != 4 || c.status().Protocol != 2 {
		t.Fatalf("the last block of protocol 1 gives %+v", last)
	}
	c.check(run(early).Results[0], nil, "")
	admit()
	run(c.ballots(gov.Change{Set: map[string]string{"gas_per_coin": "50000", "prices.tx.base.base": "20000"}}, 0, 1, 2)...)
	c.check(run(underpaid).Results[0], api.ErrFeeTooSmall, "")
	run(c.ballots(c.add(4), 0, 1, 2)...)
	run(c.ballots(c.remove(0), 1, 2, 3, 4)...)
	run()
	if got := c.council().Members; !reflect.DeepEqual(got, c.members[1:5]) {
		t.Errorf("the members are %+v", got)
	}

	for i, block := range blocks {
		for index, want := range results[i].Results {
			traced := apptest.Query[api.Result](c.Chain, api.PathTrace, must(json.Marshal(api.TraceRequest{Height: block.Height, Index: index})))
			if traced.Code != want.Code || traced.GasUsed != want.GasUsed {
				t.Errorf("block %d is traced as %d with %d gas, and was %d with %d", block.Height, traced.Code, traced.GasUsed, want.Code, want.GasUsed)
			}
		}
	}
}

func TestAnUpgradeChangesOnlyThePricesThatTheChainDidNotChoose(t *testing.T) {
	c := prepare(t, 1, 4).atProtocol1(1, 3)
	chosen, first := map[string]gas.Price{"zkvm.branch": {Base: 5001}, "zkvm.call": {Base: 4200, PerUnit: 4}}, map[string]gas.Price{}
	for _, op := range gas.Ops() {
		if name := op.String(); !slices.Contains(protocol.Versions[1].Prices, name) {
			first[name] = cmp.Or(chosen[name], protocol.Versions[0].DefaultPrices().Price(op))
		}
	}
	if err := json.Unmarshal(must(json.Marshal(first)), c.config.Genesis.Params.Prices); err != nil {
		t.Fatal(err)
	}
	c.start()
	payment := func(gas uint64) []byte {
		c.spent++
		return c.purse.Build(c.purse.Pay(c.spent-1, apptest.Fee(gas, 0)))
	}
	before := c.Block(payment(5_000_000))[0].GasUsed
	// This one is verified under the old prices, and included under the new.
	waiting := payment(5_000_000)
	must(c.App.Admit([][]byte{waiting}))
	c.Block()
	fresh := apptest.Query[api.Result](c.Chain, api.PathSimulate, payment(5_000_000)).GasUsed
	if after := c.Block(waiting)[0].GasUsed; after != fresh || after == before {
		t.Errorf("a payment took %d gas before the upgrade and takes %d after it, and one that waited took %d", before, fresh, after)
	}
	prices := c.status().Params.Prices
	for _, op := range gas.Ops() {
		if got, want := prices.Price(op), cmp.Or(chosen[op.String()], gas.Default().Price(op)); got != want {
			t.Errorf("%s costs %+v, want %+v", op, got, want)
		}
	}
	// Votes are bounded from the new prices: this is over a tenth of the old one.
	cheaper := gov.Change{Set: map[string]string{"prices.zkvm.encrypt.base": "1000"}}
	c.check(c.Block(c.ballots(cheaper, 0)...)[0], gov.ErrWouldHalt, "zkvm.encrypt")
}

func TestANodeThatMissedTheUpgradeDoesNotStart(t *testing.T) {
	c, dir := prepare(t, 1, 0).atProtocol1(1, 3), t.TempDir()
	machine := must(app.Open(dir, app.Options{}))
	must(machine.Init("late", 0, must(json.Marshal(c.config.Genesis))))
	for height := range int64(2) {
		must(machine.Execute(app.Block{Height: height + 1}))
		if err := machine.Commit(); err != nil {
			t.Fatal(err)
		}
	}
	if err := machine.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := app.Open(dir, c.config.Options); err == nil || !strings.Contains(err.Error(), "executed block 2 under protocol 1") {
		t.Errorf("got %v", err)
	}
}

func TestProtocol1KeepsAContractOfItsOwnNamedGov(t *testing.T) {
	c := prepare(t, 1, 0).atProtocol1(1, 3)
	c.config.Options.Contracts = []contracts.Contract{greeter{hosttest.Notepad(gov.Name)}}
	if _, err := app.Open(t.TempDir(), c.config.Options); err == nil || !strings.Contains(err.Error(), "needs that name") {
		t.Errorf("with an upgrade: %v", err)
	}
	c.config.Options.FirstUpgrade, c.config.Genesis.Contracts[gov.Name] = nil, []byte(`"hello"`)
	if got := apptest.Query[string](c.start().Chain, api.PathContract+"gov/get", []byte("greeting")); got != "hello" {
		t.Errorf("it holds %q", got)
	}
}

func TestABinaryStopsBeforeAVersionThatItLacks(t *testing.T) {
	c := prepare(t, 1, 4).start()
	c.carry(gov.Change{Upgrade: &gov.Upgrade{Protocol: 3, Height: 3}}, 0)
	_, err := c.App.Execute(c.Next())
	if err == nil || !strings.Contains(err.Error(), "block 3 cannot start") || !strings.Contains(err.Error(), "not protocol 3") {
		t.Fatalf("got %v", err)
	}

	released, later := protocol.Versions, protocol.Latest()
	later.Version, later.Prices, later.Repriced = later.Version+1, nil, nil
	protocol.Versions = append(slices.Clone(released), later)
	defer func() { protocol.Versions = released }()
	c.Restart()
	if block := c.Run(c.Next()); block.Consensus == nil || block.Consensus.Protocol != 3 || c.council().Upgrade != nil {
		t.Errorf("the next release gives %+v", block)
	}
}

func TestAnUpgradeCanBeCancelled(t *testing.T) {
	c := prepare(t, 1, 4).start()
	c.carry(gov.Change{Upgrade: &gov.Upgrade{Protocol: 3, Height: 4}}, 0)
	c.carry(gov.Change{Upgrade: &gov.Upgrade{Protocol: 2}}, 0)
	c.Block()
	if c.Block(); c.status().Protocol != 2 || c.council().Upgrade != nil {
		t.Errorf("the chain has %+v", c.council())
	}
}
