package contract

import (
	"cmp"
	"errors"
	"fmt"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/apptest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

var (
	alice, bob, carol = zkvm.NewSecretKey(), zkvm.NewSecretKey(), zkvm.NewSecretKey()
	bank              = zkvm.NewSecretKey() // holds the coins and issues gold

	coin, gold = zkvm.NativeFlavor(), zkvm.IssuedFlavor(bank.Predicate())
)

// chain is the real state machine with a sender who, unlike a wallet, submits
// whatever a request says: a false proof or a forged signature too.
type chain struct {
	*apptest.Chain
	t     *testing.T
	funds zkvm.Coin
}

func newChain(t *testing.T, id string) *chain {
	t.Helper()
	funds := zkvm.Coin{Lock: zkvm.NewLock(bank.Predicate()), Amount: zkvm.NewAmount(1e9, coin)}
	funds.Output = must(zkvm.NewOutput(api.GenesisTxID(id, 0), funds.Lock.Commitment(), funds.Amount.Value()))
	genesis := api.Genesis{Outputs: []api.GenesisOutput{{Data: funds.Output.Bytes()}}}
	return &chain{apptest.Start(t, apptest.Config{ChainID: id, Genesis: genesis}), t, funds}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// balance returns what the sender has left of each flavor, after the script.
func balance(script *wallet.Script) map[zkvm.Scalar]int64 {
	left := map[zkvm.Scalar]int64{}
	for _, flow := range script.Brings {
		if flow.Owed {
			left[zkvm.Scalar(flow.Asset)] -= int64(flow.Amount)
		} else {
			left[zkvm.Scalar(flow.Asset)] += int64(flow.Amount)
		}
	}
	for _, needed := range script.Needs {
		left[needed.Flavor] -= int64(needed.Quantity)
	}
	return left
}

func (c *chain) submit(r wallet.Request) (*zkvm.Result, error) {
	script := r.Script
	b := &zkvm.Builder{MinTime: r.MinTime, MaxTime: cmp.Or(r.MaxTime, max(c.Now, r.MinTime))}
	if script.Open != nil {
		if err := script.Open(b); err != nil {
			return nil, err
		}
	}
	fee := ledger.Fee{Amount: 1000, Gas: 50_000_000}
	left, values := balance(script), len(script.Brings)+1
	if left[gold] < 0 {
		b.Issue(zkvm.NewAmount(uint64(-left[gold]), gold), bank.Predicate())
		left[gold], values = 0, values+1
	}
	change := c.funds
	change.Amount = zkvm.NewAmount(uint64(int64(c.funds.Amount.Quantity-fee.Amount)+left[coin]), coin)
	delete(left, coin)
	outputs := append(append([]zkvm.Amount{}, script.Needs...), change.Amount, zkvm.Amount{Quantity: fee.Amount})
	for flavor, quantity := range left {
		outputs = append(outputs, zkvm.NewAmount(uint64(max(quantity, 0)), flavor))
	}
	b.Spend(c.funds).Cloak(values, outputs...)
	for range len(left) + 1 {
		b.Retire()
	}
	b.Output(1, change.Lock.Commitment()).Data(fee.Encode())
	if script.Close != nil {
		if err := script.Close(b); err != nil {
			return nil, err
		}
	}

	tx, result, err := b.Prove(zkvm.Options{ChainID: c.ChainID})
	if tx == nil {
		return nil, err
	}
	if err := tx.Sign(result, append(script.Keys, bank)...); err != nil {
		// The cheat signs for the missing keys with one of its own.
		forged := zkvm.Result{TxID: result.TxID, Signers: []zkvm.Predicate{bank.Predicate()}}
		if err := tx.Sign(&forged, bank); err != nil {
			return nil, err
		}
	}
	if verdict := c.Block(tx.Bytes())[0]; verdict.Code != 0 {
		return nil, fmt.Errorf("%w: %w: %s", errOnChain, fault.ByCode(verdict.Code), verdict.Log)
	}
	change.Output = must(Payment{change.Amount, change.Lock}.Find(result))
	c.funds = change
	return result, nil
}

var errOnChain = errors.New("the chain refused it")

func (c *chain) accepts(r wallet.Request) *zkvm.Result {
	c.t.Helper()
	result, err := c.submit(r)
	if err != nil {
		c.t.Fatal(err)
	}
	return result
}

// refuses requires that the chain, not just the sender's prover, says no.
func (c *chain) refuses(cheat string, r wallet.Request, want error) {
	c.t.Helper()
	if _, err := c.submit(r); !errors.Is(err, want) || !errors.Is(err, errOnChain) {
		c.t.Errorf("%s: got %v, want %v from the chain", cheat, err, want)
	}
}

// cannotRun is for a program that fails before there is anything to prove.
func (c *chain) cannotRun(cheat string, r wallet.Request, want error) {
	c.t.Helper()
	_, err := c.submit(r)
	wantError(c.t, cheat, err, want)
}

// pays requires that a payment is in a transaction and that its payee can spend it.
func (c *chain) pays(result *zkvm.Result, p Payment, payee zkvm.SecretKey) {
	c.t.Helper()
	c.accepts(p.Collect(must(p.Find(result)), payee))
}

func wantError(t *testing.T, cheat string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", cheat, got, want)
	}
}

// during gives a request other time bounds than its contract asks for.
func during(r wallet.Request, minTime, maxTime uint64) wallet.Request {
	r.MinTime, r.MaxTime = minTime, maxTime
	return r
}

// short covers one unit less of the first debt than the contract borrowed.
func short(r wallet.Request) wallet.Request {
	for i, flow := range r.Script.Brings {
		if flow.Owed {
			r.Script.Brings[i].Amount--
			break
		}
	}
	return r
}
