package governance_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/governance"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

func TestAProposalPassesWithMoreThanTwoThirds(t *testing.T) {
	c := prepare(t, 3, 16).start()
	change := gov.Change{Set: map[string]string{"block_gas": "2000000000", "block_bytes": "5000000", "prices.vil.mul.per_unit": "12"}}
	c.expect(gov.ErrNotMember, 3, propose(change))
	c.carry(change, 0, 1)
	c.expect(gov.ErrNotMember, 3, gov.Vote(1))
	c.expect(gov.ErrAlreadyVoted, 0, gov.Vote(1))
	c.expect(gov.ErrAlreadyVoted, 1, gov.Vote(1))
	c.expect(contracts.ErrNotFound, 1, gov.Vote(2))
	c.wantState(1, gov.Open) // two of three is not more than two thirds

	block := c.Run(c.Next(c.tx(2, gov.Vote(1))))
	c.wantState(1, gov.Passed)
	if want := (app.Consensus{Protocol: 2, BlockBytes: 5_000_000, BlockGas: 2_000_000_000}); block.Consensus == nil || *block.Consensus != want {
		t.Errorf("the engine is told %+v", block.Consensus)
	}
	if p := c.status().Params; p.BlockGas != 2_000_000_000 || p.Prices.Price(gas.Named("vil.mul")) != (gas.Price{Base: 21, PerUnit: 12}) {
		t.Errorf("the parameters are %+v", p)
	}
	c.expect(gov.ErrNotOpen, 2, gov.Vote(1))
}

func TestAProposalExpires(t *testing.T) {
	c := prepare(t, 2, 16).start()
	for range gov.MaxOpenPerMember {
		c.carry(set("gas_per_coin", 7000), 0)
	}
	c.expect(gov.ErrTooManyOpen, 0, propose(set("gas_per_coin", 7000)))
	c.Advance(votingSeconds - 1)
	c.wantState(1, gov.Open)
	c.Now++
	c.expect(gov.ErrNotOpen, 1, gov.Vote(1))
	c.wantState(1, gov.Expired)
	c.carry(set("gas_per_coin", 7000), 0)
	if page := apptest.Query[contracts.Page[gov.Proposal]](c.Chain, api.PathContract+"gov/proposals", nil); len(page.Items) != 5 || page.Items[4].State != gov.Open {
		t.Errorf("the list is %+v", page)
	}
}

func TestBadProposalsAreRefusedWithTheCause(t *testing.T) {
	c := prepare(t, 1, 56+publishCoins).start()
	edited := func(edit func(*gov.Member)) gov.Change {
		member := c.members[1]
		edit(&member)
		return gov.Change{AddMember: &member}
	}
	hosting := func(names ...string) gov.Change { return gov.Change{Contracts: names} }
	both := set("block_gas", 999_999_999)
	both.AddMember = &c.members[1]
	cheap := gov.Change{Set: map[string]string{"block_gas": "4000000000", "prices.rho.step.base": "7"}}
	unreadable := gov.Change{Set: map[string]string{"block_gas": "10000000000", "prices.tx.json.base": "300000000"}}
	c.publish("people")
	for _, test := range []struct {
		change gov.Change
		want   error
		words  string
	}{
		{gov.Change{}, gov.ErrBadProposal, "changes 0"},
		{both, gov.ErrBadProposal, "changes 2"},
		{gov.Change{Set: both.Set, StrandDatasets: true}, gov.ErrBadProposal, "only with remove_member"},
		{set("gas_per_con", 1), gov.ErrBadProposal, `did you mean "gas_per_coin"`},
		{set("prices.vil.mul", 1), gov.ErrBadProposal, ".base or .per_unit"},
		{set("prices.vil.mull.base", 1), gov.ErrBadProposal, `did you mean "vil.mul"`},
		{gov.Change{Set: map[string]string{"block_gas": "-1"}}, gov.ErrBadProposal, "whole number"},
		{set("block_gas", 0), gov.ErrWouldHalt, "positive"},
		{set("block_gas", 5_000_000), gov.ErrWouldHalt, "over half of block_gas"},
		{set("block_gas", 10_000_000_001), gov.ErrWouldHalt, "10 times"},
		{set("block_bytes", 1000), gov.ErrWouldHalt, "block_bytes"},
		{set("block_bytes", 1<<30), gov.ErrWouldHalt, "block_bytes"},
		{set("max_tx_bytes", 1000), gov.ErrWouldHalt, "carry a proposal"},
		{set("max_tx_bytes", 100_000), gov.ErrWouldStrand, "custodian's report"},
		{set("block_gas", 100_000_000), gov.ErrWouldStrand, "custodian's report"},
		{set("prices.tx.return.per_unit", 2000), gov.ErrWouldStrand, "custodian's report"},
		{set("prices.tx.base.per_unit", 40), gov.ErrWouldStrand, "custodian's report"},
		{set("prices.dataset.decode.base", 20_000_000), gov.ErrWouldStrand, "custodian's report"},
		{set("gas_per_coin", 0), gov.ErrWouldHalt, "positive"},
		{set("gas_per_coin", 1), gov.ErrWouldHalt, "coin"},
		{set("max_nonce_seconds", 0), gov.ErrWouldHalt, "max_nonce_seconds"},
		{set("prices.tx.base.base", 900_000_000), gov.ErrWouldHalt, "over half of block_gas"},
		{set("prices.zkvm.tx.base", zkvm.MaxGas), gov.ErrWouldHalt, "the program of the vote"},
		{set("prices.store.delete.base", 1<<62), gov.ErrWouldHalt, "a price is at most"},
		{set("prices.rho.step.base", 0), gov.ErrWouldHalt, "rho.step"},
		{cheap, gov.ErrWouldHalt, "rho.step"},
		{unreadable, gov.ErrWouldHalt, "a query"},
		{hosting("dataset", "vault"), gov.ErrWouldHalt, "no vote could undo"},
		{hosting("gov", "vault"), gov.ErrWouldStrand, "must host"},
		{hosting("gov", "dataset", "gov"), gov.ErrBadProposal, "twice"},
		{hosting("gov", "dataset", "a/b"), gov.ErrBadProposal, "a/b"},
		{gov.Change{Contracts: []string{"gov", "dataset"}, Genesis: map[string]json.RawMessage{"dataset": []byte("{}")}}, gov.ErrBadProposal, "first time"},
		{gov.Change{Upgrade: &gov.Upgrade{Protocol: 2, Height: 1000}}, gov.ErrBadProposal, "the next is 3"},
		{gov.Change{Upgrade: &gov.Upgrade{Protocol: 4, Height: 1000}}, gov.ErrBadProposal, "the next is 3"},
		{gov.Change{Upgrade: &gov.Upgrade{Protocol: 3, Height: 2}}, gov.ErrBadProposal, "too early"},
		{c.add(0), gov.ErrBadProposal, "already belongs"},
		{edited(func(m *gov.Member) { m.ConsensusKey = c.members[0].ConsensusKey }), gov.ErrBadProposal, "consensus key"},
		{edited(func(m *gov.Member) { m.ConsensusKey = contracts.Key{} }), gov.ErrBadProposal, "no consensus key"},
		{edited(func(m *gov.Member) { m.Custodian = c.members[0].Custodian }), gov.ErrBadProposal, "sealing key"},
		{edited(func(m *gov.Member) {
			m.Custodian = &dataset.Custodian{SealingKey: contracts.Key{1}, SigningKey: contracts.Key{2}}
		}), gov.ErrBadProposal, "weak"},
		{edited(func(m *gov.Member) { m.Name = "<b>" }), gov.ErrBadProposal, "name"},
		{edited(func(m *gov.Member) { m.Name = strings.Repeat("x", gov.MaxProposalBytes) }), contracts.ErrTooLarge, "proposal"},
		{c.remove(1), gov.ErrBadProposal, "no member"},
		{c.remove(0), gov.ErrWouldHalt, "last validator"},
	} {
		c.check(c.Block(c.tx(0, propose(test.change)))[0], test.want, test.words)
	}
	if made := c.council().Proposals; made != 0 {
		t.Errorf("%d were recorded", made)
	}
}

func TestARemovalMustOwnUpToStranding(t *testing.T) {
	c := prepare(t, 4, 24+publishCoins).start()
	c.publish("people")
	c.carry(c.remove(2), 0, 1) // fine now, and stranding by the time that it has its votes
	c.carry(c.remove(3), 0, 1, 2)
	c.check(c.Block(c.tx(2, gov.Vote(1)))[0], gov.ErrWouldStrand, "people")
	owned := c.remove(2)
	owned.StrandDatasets = true
	c.carry(owned, 0, 1, 2)
	c.wantState(3, gov.Passed)
	c.Block()
	c.wantState(1, gov.Failed) // its two votes now suffice, and its member is gone
	c.carry(c.remove(1), 0, 1) // it strands nothing more
	custodians := apptest.Query[dataset.Params](c.Chain, api.PathContract+"dataset/params", []byte("{}")).Custodians
	if !slices.Equal(custodians, []dataset.Custodian{*c.members[0].Custodian}) {
		t.Errorf("new datasets go to %v", custodians)
	}
}

func TestAnUnfinishedUploadHoldsUpNoVote(t *testing.T) {
	c := prepare(t, 1, 8).start()
	c.expect(nil, 2, datasettest.Describe("empty", filtervm.Schema{{Name: "age", Width: 7}}).Call())
	c.carry(c.add(1), 0)
	c.carry(c.remove(0), 0, 1)
	c.carry(gov.Change{Contracts: []string{"gov"}}, 1)
	c.wantState(3, gov.Passed)
}

func TestDoubleSignersAreRemovedButForTheLast(t *testing.T) {
	c := prepare(t, 3, 8).start()
	block := c.Next(c.ballots(c.add(3), 0, 1, 2)...)
	block.DoubleSigners = [][]byte{c.address(1), c.address(1), c.address(4)}
	if got := c.Run(block).Validators; !slices.Equal(got, []app.ValidatorUpdate{{Key: c.members[1].ConsensusKey}}) {
		t.Errorf("the updates are %v", got)
	}
	if got := c.Run(c.Next()).Validators; !slices.Equal(got, []app.ValidatorUpdate{{Key: c.members[3].ConsensusKey, Power: 1}}) {
		t.Errorf("the admission, a block later, gives %v", got)
	}
	block = c.Next()
	block.DoubleSigners = [][]byte{c.address(0), c.address(2), c.address(3)}
	if got := c.Run(block).Validators; len(got) != 2 || len(c.council().Members) != 1 {
		t.Errorf("the updates are %v, and leave %v", got, c.council().Members)
	}
}

func TestANodeRelaysNoVoteThatItKnowsWouldHalt(t *testing.T) {
	c := prepare(t, 4, 16).start()
	c.carry(c.remove(0), 0)
	for range 5 {
		block := c.Next()
		block.Absent = [][]byte{c.address(3)}
		c.Run(block)
	}
	for words, call := range map[string]contracts.Call{
		"protocol 3":            propose(gov.Change{Upgrade: &gov.Upgrade{Protocol: 3, Height: 100}}),
		`no contract "unheard"`: propose(gov.Change{Contracts: []string{"gov", "unheard"}}),
		"[member3] signed none": gov.Vote(1),
	} {
		tx := c.tx(1, call)
		if err := must(c.App.Admit([][]byte{tx}))[0].Err; !errors.Is(err, gov.ErrWouldHalt) || !strings.Contains(err.Error(), words) {
			t.Errorf("admission gives %v, want %s", err, words)
		}
		c.check(apptest.Query[api.Result](c.Chain, api.PathSimulate, tx), gov.ErrWouldHalt, words)
		if err := c.App.Validate(c.Next(tx)); err != nil {
			t.Errorf("a block must not depend on the node: %v", err)
		}
	}
	if err := must(c.App.Admit([][]byte{c.tx(1, propose(c.remove(3)))}))[0].Err; err != nil {
		t.Errorf("removing the silent one: %v", err)
	}
}

// greeter stores its genesis, and refuses one that is false.
type greeter struct{ hosttest.Notepad }

func (greeter) Genesis(ctx *contracts.Context, parameters json.RawMessage) error {
	if err := ctx.Set("greeting", parameters); err != nil || string(parameters) != "false" {
		return err
	}
	return contracts.ErrBadArguments
}

func TestANewContractRunsItsInitializerOnce(t *testing.T) {
	c := prepare(t, 1, 8)
	c.config.Options.Contracts = []contracts.Contract{greeter{"greeter"}}
	c.config.Unhosted = true
	c.start()
	with := func(genesis string) gov.Change {
		return gov.Change{Contracts: []string{"gov", "greeter"}, Genesis: map[string]json.RawMessage{"greeter": []byte(genesis)}}
	}
	if block := c.carry(with("false"), 0); block.Consensus != nil || slices.Contains(c.status().Params.Contracts, "greeter") || c.proposal(1).Cause != "BadArguments" {
		t.Errorf("a failed initializer left %+v and %+v", c.proposal(1), c.status().Params.Contracts)
	}
	c.carry(with(`"hello"`), 0)
	c.carry(gov.Change{Contracts: []string{"gov"}}, 0)
	c.expect(contracts.ErrUnknownContract, 0, contracts.Call{Contract: "greeter", Method: "put"})
	c.carry(gov.Change{Contracts: []string{"greeter", "gov"}}, 0)
	if got := apptest.Query[string](c.Chain, api.PathContract+"greeter/get", []byte("greeting")); got != "hello" {
		t.Errorf("it holds %q", got)
	}
}

// minter pays out an asset of its own when it is first hosted.
type minter struct {
	hosttest.Notepad
	payee contracts.Key
}

func (m minter) Genesis(ctx *contracts.Context, _ json.RawMessage) error {
	account := ctx.Account("mint")
	asset, err := account.Mint("token", 5, account)
	if err != nil {
		return err
	}
	return account.Pay(m.payee, contracts.Amount{Asset: asset, Amount: 5})
}

func TestAFailedProposalPaysNothingOut(t *testing.T) {
	for genesis, payouts := range map[string]int{"false": 0, "true": 1} {
		c := prepare(t, 1, 1)
		c.config.Options.Contracts = []contracts.Contract{minter{"first", c.members[0].Operator}, greeter{"second"}}
		c.config.Unhosted = true
		c.start()
		c.carry(gov.Change{Contracts: []string{"gov", "first", "second"}, Genesis: map[string]json.RawMessage{"second": []byte(genesis)}}, 0)
		outputs := apptest.Query[api.OutputsPage](c.Chain, api.PathOutputs, []byte("{}")).Outputs
		if len(outputs) != 1+payouts { // beside the fee's change
			t.Errorf("the proposal has %s, and %d outputs are unspent", c.proposal(1).State, len(outputs))
		}
	}
}

func TestCustodiansCanReportUnderEveryNonceLimit(t *testing.T) {
	c := prepare(t, 1, 16).start()
	for _, seconds := range []uint64{60, 119, 300} {
		passed := c.Block(c.tx(0, propose(set("max_nonce_seconds", seconds))))[0].Code == 0
		report := must(worker.NewKey().Transaction(c.ChainID, c.status().Time, record.Report{Job: 1}))
		if err := must(c.App.Admit([][]byte{report}))[0].Err; !errors.Is(err, dataset.ErrJobNotFound) || passed != (seconds == 300) {
			t.Fatalf("%d seconds passed: %t; a report for no job gets %v", seconds, passed, err)
		}
	}
}

// The model counts votes afresh in each block, and keeps CometBFT's validator set.
func TestRandomVotesAgainstAModel(t *testing.T) {
	type motion struct {
		member int
		add    bool
		votes  map[int]bool
		state  gov.State
	}
	const steps = 120
	random, c := rand.New(rand.NewPCG(17, 2)), prepare(t, 4, steps).start()
	seated, validators := map[int]bool{}, map[contracts.Key]bool{}
	for i := range 4 {
		seated[i], validators[c.members[i].ConsensusKey] = true, true
	}
	possible := func(m *motion) bool { return seated[m.member] != m.add && (m.add || len(seated) > 1) }
	var motions []*motion
	var opened []uint64
	passed := 0
	for step := range steps {
		caller, m := random.IntN(len(c.members)), &motion{member: random.IntN(len(c.members)), votes: map[int]bool{}, state: gov.Open}
		m.add = seated[m.member] == (random.IntN(8) == 0)
		call, isNew := propose(map[bool]gov.Change{true: c.add(m.member), false: c.remove(m.member)}[m.add]), true
		if len(motions) > 0 && random.IntN(6) > 0 {
			i := len(motions) - 1 - random.IntN(min(len(motions), 2))
			m, call, isNew = motions[i], gov.Vote(uint64(i+1)), false
		}
		accepted := seated[caller] && m.state == gov.Open && !m.votes[caller] && possible(m)
		block := c.Run(c.Next(c.tx(caller, call)))
		if accepted != (block.Results[0].Code == 0) {
			t.Fatalf("step %d: the model accepts: %t; the chain says %q", step, accepted, block.Results[0].Log)
		}
		if accepted {
			if m.votes[caller] = true; isNew {
				motions, opened = append(motions, m), append(opened, c.Now)
			}
		}
		enough := func(m *motion) bool {
			count := 0
			for voter := range m.votes {
				if seated[voter] {
					count++
				}
			}
			return m.state == gov.Open && 3*count > 2*len(seated)
		}
		if i := slices.IndexFunc(motions, enough); i >= 0 && !possible(motions[i]) {
			motions[i].state = gov.Failed
		} else if i >= 0 {
			passed++
			if motions[i].state, seated[motions[i].member] = gov.Passed, true; !motions[i].add {
				delete(seated, motions[i].member)
			}
		}
		for _, update := range block.Validators {
			if validators[update.Key] == (update.Power > 0) {
				t.Fatalf("step %d: %+v would change nothing, or halt CometBFT", step, update)
			}
			validators[update.Key] = update.Power > 0
		}
		for i, member := range c.members {
			if validators[member.ConsensusKey] != seated[i] {
				t.Fatalf("step %d: member %d is seated: %t, and a validator: %t", step, i, seated[i], !seated[i])
			}
		}
		c.Now += votingSeconds / 25
		for i, m := range motions {
			if m.state == gov.Open && !enough(m) && c.status().Time >= opened[i]+votingSeconds {
				m.state = gov.Expired
			}
			c.wantState(uint64(i+1), m.state)
		}
		for _, m := range motions[max(len(motions)-2, 0):] {
			if m.state == gov.Open && c.Now >= opened[slices.Index(motions, m)]+votingSeconds && !enough(m) {
				m.state = gov.Expired // the next block's vote comes too late
			}
		}
	}
	if passed < 3 {
		t.Errorf("only %d passed, which tests little", passed)
	}
}

// The bound must hold for a full council and agenda, two inputs and the longest proposal.
func TestTheBoundOnAVoteHolds(t *testing.T) {
	c := prepare(t, gov.MaxMembers, gov.MaxMembers+4+publishCoins).start()
	c.publish("people")
	var txs [][]byte
	for member := range gov.MaxMembers {
		calls := slices.Repeat([]contracts.Call{propose(c.remove(gov.MaxMembers - 1))}, gov.MaxOpenPerMember)
		if txs = append(txs, c.tx(member, calls[min(member, 1)^1:]...)); len(txs) == 5 {
			for _, result := range c.Block(txs...) {
				c.check(result, nil, "")
			}
			txs = nil
		}
	}
	change := gov.Change{Set: map[string]string{"max_tx_bytes": "600000", "block_gas": strings.Repeat("0", gov.MaxProposalBytes-100) + "999999999"}}
	call := propose(change)
	call.Caller = c.members[0].Operator
	fee := ledger.Fee{Amount: 100_000, Gas: 150_000_000}
	b := &zkvm.Builder{MaxTime: c.Now + 1}
	b.Spend(c.purse.Coins[c.spent]).Spend(c.purse.Coins[c.spent+1]).
		Cloak(2, zkvm.NewAmount(2*apptest.CoinValue-fee.Amount, zkvm.NativeFlavor()), zkvm.Amount{Quantity: fee.Amount}).
		Retire().Output(1, zkvm.NewLock(c.purse.Key.Predicate()).Commitment()).Data(ledger.EncodeNote(make([]byte, 100))).
		Authorize(c.keys[0].Predicate()).Data(call.Encode()).Data(fee.Encode())
	result := apptest.Query[api.Result](c.Chain, api.PathSimulate, c.purse.Build(b, c.keys[0]))
	c.check(result, nil, "")
	for _, line := range result.Gas {
		if count, units := governance.VoteUse(line.Op); line.Count > count || line.Units > units {
			t.Errorf("%+v is beyond %d charges of %d units", line, count, units)
		}
	}
}

func TestTheBoundOnAReportHolds(t *testing.T) {
	c := prepare(t, 1, 0).start()
	report := must(worker.NewKey().Transaction(c.ChainID, c.Now, record.Report{Job: 1, Sealed: make([]byte, dataset.MaxReportBytes)}))
	result := apptest.Query[api.Result](c.Chain, api.PathSimulate, report)
	if c.check(result, dataset.ErrJobNotFound, ""); len(result.Gas) == 0 {
		t.Error("nothing was charged")
	}
	for _, line := range result.Gas {
		if count, units := governance.ReportUse(line.Op); line.Count > count || line.Units > units {
			t.Errorf("%+v is beyond %d charges of %d units", line, count, units)
		}
	}
}
