package wallet_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

const funds = 1_000_000

func vaultName(u user) string { return "v" + u.Key().Identity().String()[:20] }

func createVault(u user) contracts.Call { return vault.Create(vaultName(u), vil.Spec) }

// sendAsEstimated also checks that the estimate is what the chain charges.
func (u user) sendAsEstimated(request wallet.Request) *client.Receipt {
	u.t.Helper()
	estimate := must(u.Estimate(u.t.Context(), request))
	receipt := u.send(request)
	if estimate.GasUsed != receipt.GasUsed || estimate.Fee != receipt.Fee || estimate.GasWanted != receipt.GasWanted {
		u.t.Errorf("estimated %d of %d gas for %d, charged %d of %d for %d",
			estimate.GasUsed, estimate.GasWanted, estimate.Fee, receipt.GasUsed, receipt.GasWanted, receipt.Fee)
	}
	return receipt
}

func TestPaymentOfTwoInputsAndTwoOutputs(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds, funds), newUser(t)
	receipt := alice.sendAsEstimated(pay(bob, wallet.Coin, funds+250))
	bob.wantBalance(wallet.Coin, funds+250)
	alice.wantBalance(wallet.Coin, funds-250-receipt.Fee)

	status := must(alice.Client().Status(t.Context()))
	result := must(zkvm.Verify(receipt.Tx, zkvm.Options{ChainID: status.ChainID}))
	if len(result.Inputs()) != 2 || len(result.Outputs()) != 2 || len(receipt.Tx) > 2200 {
		t.Errorf("%d inputs and %d outputs in %d bytes", len(result.Inputs()), len(result.Outputs()), len(receipt.Tx))
	}
	if receipt.Fee != status.Params.Fee(receipt.GasUsed, 0) {
		t.Errorf("paid %d for %d gas", receipt.Fee, receipt.GasUsed)
	}
	t.Logf("%d bytes, %d gas", len(receipt.Tx), receipt.GasUsed)
}

func TestSendingEverythingLeavesNoChange(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	fee := must(alice.Estimate(t.Context(), pay(bob, wallet.Coin, 1))).Fee
	alice.sendAsEstimated(pay(bob, wallet.Coin, funds-fee))
	alice.wantBalance(wallet.Coin, 0)
	bob.wantBalance(wallet.Coin, funds-fee)
}

func TestOneTransactionMixesEverything(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	gold, silver := alice.Key().Asset("gold"), alice.Key().Asset("silver")
	first := alice.sendAsEstimated(wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 100}}})
	second := alice.sendAsEstimated(wallet.Request{
		Issue:    []wallet.Issuance{{Name: "silver", Amount: 50}},
		Payments: []wallet.Payment{{To: bob.address, Asset: gold, Amount: 30}, {To: bob.address, Asset: silver, Amount: 50}, {To: bob.address, Amount: 7}},
		Retire:   []wallet.Amount{{Asset: gold, Amount: 5}},
		Calls:    []contracts.Call{createVault(alice)},
	})
	for asset, want := range map[wallet.Asset][2]uint64{gold: {65, 30}, silver: {0, 50}, wallet.Coin: {funds - 7 - first.Fee - second.Fee, 7}} {
		alice.wantBalance(asset, want[0])
		bob.wantBalance(asset, want[1])
	}
	if len(second.Returns) != 1 {
		t.Errorf("returns: %v", second.Returns)
	}
}

func TestBalancesPassSixtyFourBits(t *testing.T) {
	t.Parallel()
	alice := newUser(t, funds)
	most := wallet.Issuance{Name: "sand", Amount: math.MaxUint64}
	alice.send(wallet.Request{Issue: []wallet.Issuance{most, most}})
	sand := alice.Key().Asset("sand")
	if got := must(alice.Balances(t.Context()))[sand].String(); got != "36893488147419103230" {
		t.Errorf("balance %s", got)
	}
	_, err := alice.Merge(t.Context(), sand)
	wantError(t, err, wallet.ErrNothingToMerge)
}

func TestRefusalsCostNothing(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	small := pay(bob, wallet.Coin, 1)
	for name, c := range map[string]struct {
		request wallet.Request
		want    error
	}{
		"no room for the fee": {pay(bob, wallet.Coin, funds), wallet.ErrInsufficientFunds},
		"unowned asset":       {pay(bob, bob.Key().Asset("gold"), 1), wallet.ErrInsufficientFunds},
		"zero":                {pay(bob, wallet.Coin, 0), wallet.ErrRequest},
		"no address":          {pay(user{}, wallet.Coin, 1), wallet.ErrAddress},
		"too many payments":   {wallet.Request{Payments: slices.Repeat(small.Payments, wallet.MaxOutputs-1)}, wallet.ErrRequest},
		"nameless asset":      {wallet.Request{Issue: []wallet.Issuance{{Amount: 1}}}, wallet.ErrRequest},
		"failing call":        {wallet.Request{Calls: []contracts.Call{{Contract: "none", Method: "x"}}}, contracts.ErrUnknownContract},
		"another's call":      {wallet.Request{Calls: []contracts.Call{{Caller: bob.Key().Identity(), Contract: vault.Name, Method: "x"}}, Gas: 1e8}, zkvm.ErrMissingKey},
		"expired":             {wallet.Request{MaxTime: 1}, ledger.ErrExpired},
		"too early":           {wallet.Request{MinTime: 1 << 40}, ledger.ErrTooEarly},
		"too little gas":      {wallet.Request{Gas: 1}, api.ErrGasLimitTooLow},
		"too much gas":        {wallet.Request{Gas: math.MaxUint64}, wallet.ErrRequest},
		"oversized":           {wallet.Request{Calls: []contracts.Call{{Contract: "a", Method: "b", Args: make([]byte, 3<<19)}}}, api.ErrTxTooLarge},
	} {
		if receipt, err := alice.Send(t.Context(), c.request); receipt != nil || !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
	alice.wantBalance(wallet.Coin, funds)
	alice.send(small) // no refusal kept its hold
}

func TestPaymentStandsWhenACallFailsInTheBlock(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	request := pay(bob, wallet.Coin, 9)
	request.Calls, request.Gas = []contracts.Call{createVault(alice), createVault(alice)}, 100_000_000
	receipt, err := alice.Send(t.Context(), request)
	wantError(t, err, contracts.ErrExists)
	if receipt == nil || !receipt.Applied || *receipt.FailedCall != 1 {
		t.Fatalf("receipt %+v", receipt)
	}
	bob.wantBalance(wallet.Coin, 9)
	alice.wantBalance(wallet.Coin, funds-9-receipt.Fee)
}

func TestConcurrentSendsFromOneKey(t *testing.T) {
	for name, open := range map[string]func(user) *wallet.Wallet{
		"one wallet":     func(u user) *wallet.Wallet { return u.Wallet },
		"one home":       user.reopen,
		"nothing shared": func(u user) *wallet.Wallet { return wallet.New(u.Key(), u.Client()) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const sends = 5
			alice, bob := newUser(t, funds, funds), newUser(t) // fewer outputs than sends
			var fees atomic.Uint64
			var senders sync.WaitGroup
			for i := range sends {
				senders.Go(func() {
					if receipt, err := open(alice).Send(t.Context(), pay(bob, wallet.Coin, 1<<i)); err != nil {
						t.Error(err)
					} else {
						fees.Add(receipt.Fee)
					}
				})
			}
			senders.Wait()
			bob.wantBalance(wallet.Coin, 1<<sends-1)
			alice.wantBalance(wallet.Coin, 2*funds-(1<<sends-1)-fees.Load())
		})
	}
}

func TestSendWaitsForATransactionLeftInThePool(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	hash := must(alice.Client().Submit(t.Context(), must(alice.Build(t.Context(), pay(bob, wallet.Coin, 1)))))
	second := alice.send(pay(bob, wallet.Coin, 2))
	first := must(alice.Client().Wait(t.Context(), hash))
	bob.wantBalance(wallet.Coin, 3)
	alice.wantBalance(wallet.Coin, funds-3-first.Fee-second.Fee)
}

func TestBuiltTransactionsDoNotCollide(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds, funds), newUser(t)
	var built [][]byte
	for amount := range uint64(3) {
		built = append(built, must(alice.reopen().Build(t.Context(), pay(bob, wallet.Coin, 1+amount))))
	}
	alice.wantBalance(wallet.Coin, 2*funds)
	must(alice.Client().SubmitAndWait(t.Context(), built[0]))
	must(alice.Client().SubmitAndWait(t.Context(), built[1]))
	_, err := alice.Client().SubmitAndWait(t.Context(), built[2]) // it had to reuse an input
	wantError(t, err, ledger.ErrSpent)
	bob.wantBalance(wallet.Coin, 3)
}

func TestSendAllPipelinesFromOneOutput(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	const count = 8
	requests := func(yield func(wallet.Request, error) bool) {
		for i := 0; i < count && yield(pay(bob, wallet.Coin, 1<<i), nil); i++ {
		}
	}
	var fees, seen uint64
	err := alice.SendAll(t.Context(), requests, func(i int, receipt *client.Receipt) { fees, seen = fees+receipt.Fee, seen|1<<i })
	if err != nil || seen != 1<<count-1 {
		t.Fatalf("done %b, %v", seen, err)
	}
	bob.wantBalance(wallet.Coin, seen)
	alice.wantBalance(wallet.Coin, funds-seen-fees)
	if outputs := must(alice.Outputs(t.Context())); len(outputs) < 4 {
		t.Errorf("the change was spread over only %d outputs", len(outputs))
	}
}

func TestSendAllStopsAtAFailure(t *testing.T) {
	t.Parallel()
	alice := newUser(t)
	endless := func(yield func(wallet.Request, error) bool) {
		for yield(wallet.Request{}, nil) {
		}
	}
	wantError(t, alice.SendAll(t.Context(), endless, nil), wallet.ErrInsufficientFunds)
	broken := func(yield func(wallet.Request, error) bool) { yield(wallet.Request{}, os.ErrClosed) }
	wantError(t, alice.SendAll(t.Context(), broken, nil), os.ErrClosed)
}

func TestSendMergesWhenInputsDoNotFit(t *testing.T) {
	t.Parallel()
	const count, each = wallet.MaxInputs + 2, 10_000
	alice, bob := newUser(t, slices.Repeat([]uint64{each}, count)...), newUser(t)
	// The largest shape must fit the chain's own limits.
	largest := pay(bob, wallet.Coin, (wallet.MaxInputs-1)*each)
	largest.Payments = append(largest.Payments, slices.Repeat(pay(bob, wallet.Coin, 1).Payments, wallet.MaxOutputs-3)...)
	must(alice.Estimate(t.Context(), largest))

	request := pay(bob, wallet.Coin, (count-1)*each)
	_, err := alice.Build(t.Context(), request)
	wantError(t, err, wallet.ErrFragmented)
	alice.send(request)
	bob.wantBalance(wallet.Coin, (count-1)*each)
	if left := must(alice.Outputs(t.Context())); len(left) != 1 || left[0].Amount >= each {
		t.Errorf("left: %+v", left)
	}
}

func TestDamagedCacheLosesNothing(t *testing.T) {
	t.Parallel()
	alice := newUser(t, 5, 6)
	alice.wantBalance(wallet.Coin, 11)
	path := must(filepath.Glob(filepath.Join(alice.home, "wallets", "*", "state.json")))[0]
	whole := must(os.ReadFile(path))
	flipped := slices.Clone(whole)
	flipped[len(flipped)/2] ^= 1
	for _, content := range [][]byte{nil, whole[:len(whole)/2], flipped} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(must(alice.reopen().Balances(t.Context()))); got != "map[coin:11]" {
			t.Errorf("balances %s", got)
		}
	}
	if err := os.WriteFile(path, []byte(`{"version": 2}`), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := alice.reopen().Balances(t.Context())
	wantError(t, err, wallet.ErrVersion)
}

// The script locks gold under a key, and later frees it while paying a debt.
func TestScriptIsFundedByTheWallet(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	gold, secret := alice.Key().Asset("gold"), alice.Key().ScriptKey("escrow")
	coin := zkvm.Coin{Lock: zkvm.NewLock(secret.Predicate()), Amount: zkvm.NewAmount(40, zkvm.Scalar(gold))}
	locking := alice.sendAsEstimated(wallet.Request{
		Issue: []wallet.Issuance{{Name: "gold", Amount: 100}},
		Script: &wallet.Script{
			Needs: []zkvm.Amount{coin.Amount},
			Close: func(b *zkvm.Builder) error { b.Output(1, coin.Lock.Commitment()); return nil },
		},
	})
	alice.wantBalance(gold, 60)
	coin.Output = must(zkvm.NewOutput(locking.TxID, coin.Lock.Commitment(), coin.Amount.Value()))

	invoice := must(bob.address.Invoice(gold, 40))
	freeing := wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			invoice.Pay(b.Spend(coin).Borrow(invoice.Amount))
			return nil
		},
		Brings: []wallet.Flow{{Asset: gold, Amount: 40}, {Asset: gold, Amount: 40, Owed: true}},
		Keys:   []zkvm.SecretKey{secret},
	}}
	alice.sendAsEstimated(freeing)
	alice.wantBalance(gold, 60)
	bob.wantBalance(gold, 40)
	_, err := alice.Send(t.Context(), freeing)
	wantError(t, err, ledger.ErrSpent)
}

func TestAFeeAboveTheCapCostsNothing(t *testing.T) {
	u := newUser(t, 5*funds)
	payment := wallet.Request{Payments: []wallet.Payment{{To: u.Key().Address(), Amount: 1}}}
	inflated := payment
	inflated.JobGas = 20_000 * api.DefaultParams().GasPerCoin
	if _, err := u.Send(t.Context(), inflated); !errors.Is(err, wallet.ErrFeeAboveCap) {
		t.Errorf("under the default cap: %v", err)
	}
	fee := must(u.Estimate(t.Context(), payment)).Fee
	u.SetMaxFee(fee - 1)
	if _, err := u.Send(t.Context(), payment); !errors.Is(err, wallet.ErrFeeAboveCap) {
		t.Errorf("one coin under the fee: %v", err)
	}
	u.wantBalance(wallet.Coin, 5*funds)
	u.SetMaxFee(fee)
	u.send(payment)
}

func TestAnEstimateOutlastsSendsFromTheSameKey(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	var done atomic.Bool
	var estimator sync.WaitGroup
	estimator.Go(func() {
		for other := alice.reopen(); !done.Load(); {
			if _, err := other.Estimate(t.Context(), pay(bob, wallet.Coin, 1)); err != nil {
				t.Error(err)
				return
			}
		}
	})
	defer estimator.Wait()
	defer done.Store(true)
	for range 8 {
		alice.send(pay(bob, wallet.Coin, 1))
	}
}
