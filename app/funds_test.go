package app_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

const bank = hosttest.Bank("bank")

func bankChain(t *testing.T, purse *apptest.Purse, protocol int) *apptest.Chain {
	return apptest.Start(t, apptest.Config{
		Genesis: api.Genesis{Outputs: purse.Genesis, Version: protocol}, Options: app.Options{Contracts: []contracts.Contract{bank}},
	})
}

// deposit sends an amount of coin, of which the bank keeps some.
func deposit(sent, kept uint64) contracts.Call {
	call := bank.Do(hosttest.Step{Op: "move", To: "till", Amount: contracts.Amount{Amount: kept}})
	call.Funds = hosttest.Coins(sent)
	return call
}

func TestFundsNeedTheirOwnTopLevelRetirement(t *testing.T) {
	purse, fee := apptest.NewPurse(t, 1), apptest.Fee(10_000_000, 0)
	chain, n := bankChain(t, purse, 2), fee.Amount
	program, _ := new(zkvm.Builder).Retire().Program()
	plain := func(b *zkvm.Builder) { b.Retire() }
	forced := func(b *zkvm.Builder) { b.Contract(1, zkvm.ProgramPredicate(program)).Call(program) }
	type retirement struct {
		amount zkvm.Amount
		how    func(*zkvm.Builder)
	}
	open, hidden := zkvm.Amount{Quantity: n}, zkvm.NewAmount(n, zkvm.NativeFlavor())
	other := bank.Do()
	other.Funds = []contracts.Amount{{Asset: contracts.Asset{1}, Amount: n}}
	one := []contracts.Call{deposit(n, n)}
	for name, c := range map[string]struct {
		retired []retirement
		calls   []contracts.Call
		want    error
	}{
		"one each":                      {[]retirement{{open, plain}, {open, plain}}, one, nil},
		"the fee's again":               {[]retirement{{open, plain}}, one, contracts.ErrFundsNotPaid},
		"another call's again":          {[]retirement{{open, plain}, {open, plain}}, slices.Repeat(one, 2), contracts.ErrFundsNotPaid},
		"a blinded one":                 {[]retirement{{open, plain}, {hidden, plain}}, one, contracts.ErrFundsNotPaid},
		"of another asset":              {[]retirement{{open, plain}, {open, plain}}, []contracts.Call{other}, contracts.ErrFundsNotPaid},
		"a forced one":                  {[]retirement{{open, plain}, {open, forced}}, one, contracts.ErrFundsNotPaid},
		"two forced ones":               {[]retirement{{open, forced}, {open, forced}}, one, ledger.ErrFeeNotPaid},
		"a forced fee, as in release 1": {[]retirement{{open, forced}}, []contracts.Call{bank.Do()}, nil},
	} {
		values := []zkvm.Amount{zkvm.NewAmount(apptest.CoinValue-n*uint64(len(c.retired)), zkvm.NativeFlavor())}
		for _, r := range slices.Backward(c.retired) {
			values = append(values, r.amount)
		}
		b := new(zkvm.Builder).Spend(purse.Coins[0]).Cloak(1, values...)
		for _, r := range c.retired {
			r.how(b)
		}
		b.Output(1, zkvm.NewLock(purse.Key.Predicate()).Commitment()).Data(fee.Encode())
		for _, call := range c.calls {
			call.Caller = contracts.Key(purse.Key.Predicate())
			b.Data(call.Encode())
		}
		if err := chain.App.Validate(chain.Next(purse.Build(b))); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestProtocol1RefusesFundsAsTheReleaseDoes(t *testing.T) {
	purse := apptest.NewPurse(t, 1)
	result := bankChain(t, purse, 1).Block(purse.Fund(0, apptest.Fee(10_000_000, 0), deposit(5, 5)))[0]
	if result.Applied || !errors.Is(fault.ByCode(result.Code), contracts.ErrMalformedCall) {
		t.Errorf("got %+v", result)
	}
}

func TestARefundNeedsNoGasAndIsSpentFromTheNextBlock(t *testing.T) {
	purse := apptest.NewPurse(t, 2)
	chain := bankChain(t, purse, 2)
	admitted, err := chain.App.Admit([][]byte{purse.Fund(0, apptest.Fee(10_000_000, 0), deposit(500, 200))})
	if err != nil || admitted[0].Err != nil {
		t.Fatal(err, admitted)
	}
	least := admitted[0].Work
	if err := chain.App.Validate(chain.Next(purse.Fund(0, apptest.Fee(least-1, 0), deposit(500, 200)))); !errors.Is(err, api.ErrGasLimitTooLow) {
		t.Errorf("a limit that does not cover the refund: %v", err)
	}

	starved := purse.Fund(0, apptest.Fee(least, 0), deposit(500, 200))
	simulated := apptest.Query[api.Result](chain, api.PathSimulate, starved)
	note := contracts.PayoutNote{To: contracts.Key(purse.Key.Predicate()), Amount: contracts.Amount{Amount: 500}, TxID: simulated.TxID}
	refund, err := note.Coin()
	if err != nil {
		t.Fatal(err)
	}
	spending := func(key zkvm.SecretKey) *zkvm.Builder {
		refund.Lock.Predicate = key.Predicate()
		return new(zkvm.Builder).Spend(refund).Retire().Data(ledger.Fee{Amount: 500, Gas: 1_000_000}.Encode())
	}
	oneTime := zkvm.SecretKey(zkvm.Scalar(purse.Key).Add(note.Offset()))
	spend := purse.Build(spending(oneTime), oneTime)
	if _, _, err := spending(purse.Key).Build(zkvm.Options{ChainID: apptest.ChainID}, purse.Key); err == nil {
		t.Error("the identity key spends a payout")
	}

	results := chain.Block(starved, spend, purse.Fund(1, apptest.Fee(10_000_000, 0), deposit(500, 200)))
	want := []contracts.Payout{{To: note.To, Amount: 500, Output: refund.Output.ID}}
	if r := results[0]; !r.Applied || !errors.Is(fault.ByCode(r.Code), gas.ErrOutOfGas) || !slices.Equal(r.Payouts, want) {
		t.Errorf("without gas: %+v", r)
	}
	if !errors.Is(fault.ByCode(results[1].Code), ledger.ErrSpent) {
		t.Errorf("spent in its own block: %+v", results[1])
	}
	if r := results[2]; r.Code != 0 || len(r.Payouts) != 1 || r.Payouts[0].Amount != 300 {
		t.Errorf("with gas: %+v", r)
	}
	if traced := apptest.Query[api.Result](chain, api.PathTrace, []byte(`{"height": 1, "index": 2}`)); !slices.Equal(traced.Payouts, results[2].Payouts) {
		t.Errorf("traced: %+v", traced)
	}
	if r := chain.Block(spend)[0]; r.Code != 0 {
		t.Errorf("spent in the next block: %+v", r)
	}

	held := []contracts.Holding{{Account: contracts.AccountName{Contract: "bank", ID: "till"}, Amount: 200}}
	for request, want := range map[string][]contracts.Holding{
		`{}`: held, `{"contract": "bank", "id": "till"}`: held, `{"contract": "bank", "id": "til"}`: nil,
		`{"after": {"account": {"contract": "bank", "id": "till"}, "asset": "coin"}}`: nil,
	} {
		if got := apptest.Query[api.BalancesPage](chain, api.PathBalances, []byte(request)); !slices.Equal(got.Balances, want) {
			t.Errorf("%s: got %+v", request, got)
		}
	}
}
