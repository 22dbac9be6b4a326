package dataset_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
)

const price = 100

func offer(price uint64, review bool) contracts.Call {
	return dataset.Offer{Dataset: "people", Terms: dataset.Terms{Price: price, Review: review}}.Call()
}

// onSale has one custodian, whose one report ends a job, and asks for review.
func onSale(t *testing.T, cooldown uint64) chain {
	c := withPeople(t, datasettest.Params(1), cooldown)
	c.expect(nil, alice, offer(price, true))
	return c
}

func paying(coin uint64) contracts.Call {
	call := must(dataset.Request{Dataset: 1, SealingKey: bob, Job: count}.Call())
	if coin > 0 {
		call.Funds = hosttest.Coins(coin)
	}
	return call
}

func (c chain) request() uint64 {
	c.t.Helper()
	return must(dataset.ReturnedID(c.expect(nil, bob, paying(price)).Returns[0]))
}

// expectCoin checks what alice and bob have been paid, and what is in escrow.
func (c chain) expectCoin(owner, buyer, escrow uint64) {
	c.t.Helper()
	got := [3]uint64{c.Paid(alice, contracts.Coin), c.Paid(bob, contracts.Coin)}
	for _, holding := range c.Holdings() {
		got[2] += holding.Amount
	}
	if want := [3]uint64{owner, buyer, escrow}; got != want {
		c.t.Fatalf("the owner, the buyer and escrow have %v, want %v", got, want)
	}
}

func (c chain) inUse() (used bool) {
	must(0, c.Read(dataset.Name, func(ctx *contracts.Context) (err error) { used, err = governed.InUse(ctx); return err }))
	return used
}

func TestEveryEndingEmptiesTheEscrow(t *testing.T) {
	send := func(caller contracts.Key, call contracts.Call) func(chain) {
		return func(c chain) { c.expect(nil, caller, call) }
	}
	remove := send(alice, dataset.Delete{Dataset: "people"}.Call())
	redeal := func(c chain) { c.reseat(1); c.expect(nil, alice, c.redeal().Call()) }
	for name, test := range map[string]struct {
		accepted bool
		event    func(chain)
		want     dataset.State
		earns    bool
	}{
		"answered":            {true, func(c chain) { c.answer(nil, 1, 0) }, dataset.Answered, true},
		"answered, deleted":   {true, func(c chain) { c.answer(nil, 1, 0); remove(c) }, dataset.Answered, true},
		"suppressed":          {true, send(datasettest.Custodian(0), record.Report{Job: 1}.Call()), dataset.Suppressed, true},
		"failed":              {true, send(datasettest.Custodian(0), record.Report{Job: 1, Failure: record.BadSealingKey}.Call()), dataset.Expired, false},
		"deleted":             {true, remove, dataset.Cancelled, false},
		"dealt again":         {true, redeal, dataset.Cancelled, false},
		"rejected":            {false, send(alice, dataset.Reject{Job: 1}.Call()), dataset.Rejected, false},
		"withdrawn":           {false, send(bob, dataset.Cancel{Job: 1}.Call()), dataset.Cancelled, false},
		"ignored":             {false, func(c chain) { c.EndBlock(dataset.ReviewSeconds + 1) }, dataset.Expired, false},
		"pending and deleted": {false, remove, dataset.Cancelled, false},
		"pending and dealt":   {false, redeal, dataset.Cancelled, false},
		"timed out": {true, func(c chain) {
			for deadline := c.expectState(1, dataset.Running).Deadline; c.Time <= deadline; {
				c.EndBlock(59)
			}
		}, dataset.Expired, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := onSale(t, 0)
			c.request()
			c.expect(nil, alice, offer(7*price, false)) // a request keeps its terms
			if test.accepted {
				c.expect(nil, alice, dataset.Accept{Job: 1}.Call())
			}
			c.expectCoin(0, 0, price)
			test.event(c)
			c.EndBlock(1)
			c.expectState(1, test.want)
			c.expect(dataset.ErrNotPending, bob, dataset.Cancel{Job: 1}.Call())
			if events := c.EndBlock(1); len(events) > 0 {
				t.Errorf("the next block reports %v", events)
			}
			if test.earns {
				c.expectCoin(price, 0, 0)
			} else {
				c.expectCoin(0, price, 0)
			}
		})
	}
}

func TestARequestPaysThePriceAndNoMore(t *testing.T) {
	c := onSale(t, 0)
	c.expect(dataset.ErrUnderpaid, bob, paying(0))
	c.expect(dataset.ErrUnderpaid, bob, paying(price-1))
	other := paying(price)
	other.Funds[0].Asset = contracts.AccountName{Contract: "a", ID: "b"}.Asset("c")
	c.expect(dataset.ErrUnderpaid, bob, other)
	c.expectCoin(0, price-1, 0)
	c.expect(nil, bob, paying(price+1))
	c.expectCoin(0, price, price)
	c.open(count) // the owner's own jobs are free
	if first, second := query[struct{ Price string }](c, dataset.QueryJob, dataset.Query{Job: 1}), must(c.reader().JobPrice(2)); first.Price != "100" || second != 0 {
		t.Errorf("the prices are %v and %d", first, second)
	}

	c.expect(nil, alice, offer(price, false))
	c.expect(dataset.ErrNoPolicy, bob, paying(price))
	set := must(policy.Compile(`requires action.funds.coin >= 150`, policy.CompileOptions{}))
	c.expect(nil, alice, guard.Deploy("dear", set.Bytes()))
	c.expect(nil, alice, dataset.Attach{Dataset: "people", Policy: "dear"}.Call())
	for _, review := range []bool{true, false} {
		c.expect(nil, alice, offer(price, review))
		c.expect(guard.ErrDenied, bob, paying(150)) // 50 would go straight back
	}
	c.expect(nil, alice, offer(150, false))
	c.expect(nil, bob, paying(150))
	c.expectState(3, dataset.Running)
	c.expectCoin(0, 2*price+300, price+150)
}

func TestWhoMayDecideOnARequest(t *testing.T) {
	params := datasettest.Params(1)
	params.MaxQueueJobs = 1
	c := withPeople(t, params, 0)
	c.expect(nil, alice, offer(price, true))
	first, second := c.request(), c.request()
	accept, reject, cancel := dataset.Accept{Job: first}.Call(), dataset.Reject{Job: first}.Call(), dataset.Cancel{Job: first}.Call()
	c.expect(dataset.ErrNotOwner, bob, accept)
	c.expect(dataset.ErrNotOwner, bob, reject)
	c.expect(dataset.ErrNotOwner, bob, offer(0, false))
	c.expect(dataset.ErrNotRequester, alice, cancel)
	c.expect(dataset.ErrJobNotFound, alice, dataset.Accept{Job: 9}.Call())
	c.answer(dataset.ErrJobClosed, first, 0)
	for text, want := range map[string]error{strings.Repeat("a", dataset.MaxAboutBytes+1): contracts.ErrTooLarge, "\x1b[2J": contracts.ErrBadArguments, "\xff": contracts.ErrBadArguments} {
		c.expect(want, alice, dataset.Offer{Dataset: "people", Terms: dataset.Terms{About: text}}.Call())
		c.expect(want, alice, dataset.Reject{Job: first, Reason: text}.Call())
	}
	c.expect(nil, alice, accept)
	c.expect(dataset.ErrNotPending, alice, accept)
	c.expect(dataset.ErrNotPending, alice, reject)
	c.expect(dataset.ErrNotPending, bob, cancel)
	c.expect(dataset.ErrQueueFull, alice, dataset.Accept{Job: second}.Call())
	c.EndBlock(dataset.ReviewSeconds)
	c.EndBlock(1)
	c.expectState(second, dataset.Pending)
	c.expect(dataset.ErrNotPending, alice, dataset.Accept{Job: second}.Call())
	c.expectCoin(0, 0, 2*price)

	params.MaxQueueGas = 1
	c = withPeople(t, params, 0)
	c.expect(nil, alice, offer(price, true))
	c.expect(dataset.ErrJobTooLarge, bob, paying(price))
}

func TestACooldownStartsWhenARequestIsAccepted(t *testing.T) {
	c := onSale(t, 30)
	first, second := c.request(), c.request()
	c.expect(nil, alice, dataset.Accept{Job: first}.Call())
	c.expect(dataset.ErrCooldown, alice, dataset.Accept{Job: second}.Call())
	c.expect(dataset.ErrCooldown, bob, paying(price))
	c.EndBlock(30)
	c.expect(nil, alice, dataset.Accept{Job: second}.Call())
}

func TestManyRequestsAreRefundedOverSeveralBlocks(t *testing.T) {
	const requests, perBlock = dataset.MaxPage + 1, 64
	for _, cause := range []string{"expiry", "deletion", "redeal"} {
		c, spared := onSale(t, 0), uint64(0)
		for range requests {
			c.request()
		}
		page := query[contracts.Page[uint64]](c, dataset.QueryPending, dataset.Query{Name: "people"})
		if rest := query[contracts.Page[uint64]](c, dataset.QueryPending, dataset.Query{Name: "people", After: page.Next}); len(page.Items) != dataset.MaxPage ||
			!slices.IsSorted(page.Items) || !slices.Equal(rest.Items, []uint64{requests}) || rest.Next != "" {
			t.Fatalf("the pages are %v and %v", page, rest)
		}
		switch cause {
		case "expiry":
			c.EndBlock(dataset.ReviewSeconds + 1)
		case "deletion":
			c.expect(nil, alice, dataset.Delete{Dataset: "people"}.Call())
		default:
			c.reseat(1)
			c.expect(nil, alice, c.redeal().Call())
			c.expect(dataset.ErrNotPending, alice, dataset.Accept{Job: 1}.Call())
			c.request()
			spared = price
		}
		for ended := uint64(0); ended < requests; {
			if !c.inUse() {
				t.Fatalf("%s: the contract could be dropped with funds in escrow", cause)
			}
			c.EndBlock(1)
			before := ended
			if ended = c.Paid(bob, contracts.Coin) / price; ended < min(before+perBlock/2, requests) || ended > before+perBlock {
				t.Fatalf("%s: a block ended %d", cause, ended-before)
			}
			c.expectCoin(0, ended*price, (requests-ended)*price+spared)
		}
		if c.inUse() == (cause == "deletion") {
			t.Errorf("%s: in use is %t", cause, c.inUse())
		}
	}
}

func TestARequestPrepaysItsSettlement(t *testing.T) {
	c := onSale(t, 0)
	paid := c.expect(nil, bob, paying(price)).GasUsed
	c.expect(nil, alice, offer(0, true))
	free := c.expect(nil, bob, paying(0)).GasUsed
	var settle uint64
	must(0, c.Read(dataset.Name, func(ctx *contracts.Context) error { settle = ctx.SettleGas(); return nil }))
	if attach := c.expect(contracts.ErrUnknownContract, bob, contracts.Call{Contract: "none", Funds: hosttest.Coins(1)}).GasUsed; paid < free+attach+settle {
		t.Errorf("a paid request takes %d gas, a free one %d, its funds %d and settling %d", paid, free, attach, settle)
	}
}

func TestAContractPaysFromAnAccountAndSetsNoTerms(t *testing.T) {
	const bank = hosttest.Bank("bank")
	c := chain{hosttest.NewWithGenesis(t, datasettest.Genesis(t, datasettest.Params(1)), dataset.New(), bank), t}
	datasettest.Publish(t, c.Chain, alice, datasettest.Describe("people", schema))
	for _, step := range []hosttest.Step{{Op: "lend"}, {Op: "call"}, {Op: "call", From: "till"}} {
		step.Call = new(offer(1, true))
		c.expect(dataset.ErrNotOwner, alice, bank.Do(step))
	}
	c.expect(nil, alice, offer(price, true))
	c.expect(dataset.ErrUnderpaid, bob, bank.Do(hosttest.Step{Op: "lend", Call: new(paying(price))}))
	buy := bank.Do(hosttest.Step{Op: "move", To: "till", Amount: contracts.Amount{Amount: price}}, hosttest.Step{Op: "call", From: "till", Call: new(paying(price))})
	buy.Funds = hosttest.Coins(price)
	c.expect(nil, bob, buy)
	c.expect(nil, bob, dataset.Cancel{Job: 1}.Call())
	if c.expectCoin(0, 0, price); c.Balance("bank", "till", contracts.Coin) != price {
		t.Errorf("the refund went to %v", c.Holdings())
	}
}

func TestMarketCallsAreDescribedAndNeedProtocol2(t *testing.T) {
	c := chain{hosttest.NewAt(t, protocol.Versions[0], datasettest.Genesis(t, datasettest.Params(1)), dataset.New()), t}
	for want, call := range map[string]contracts.Call{
		"[{Dataset d } {Price 5 coin } {Review true } {Description hi }]": dataset.Offer{Dataset: "d", Terms: dataset.Terms{About: "hi", Price: 5, Review: true}}.Call(),
		"[{Job 1 job}]":              dataset.Accept{Job: 1}.Call(),
		"[{Job 2 job} {Reason no }]": dataset.Reject{Job: 2, Reason: "no"}.Call(),
		"[{Job 3 job}]":              dataset.Cancel{Job: 3}.Call(),
	} {
		if got := fmt.Sprint(dataset.New().(contracts.Describer).DescribeCall(call.Method, call.Args)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if _, err := c.Calls(call); !errors.Is(err, contracts.ErrUnknownMethod) {
			t.Errorf("%s in protocol 1: %v", call.Method, err)
		}
	}
}
