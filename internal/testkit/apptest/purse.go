package apptest

import (
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// CoinValue is the value of each of a purse's coins.
const CoinValue = 1_000_000

// Purse is one key with coins in the genesis of the chain [ChainID]. Unlike a
// wallet, it builds whatever it is told to, right or wrong.
type Purse struct {
	Key     zkvm.SecretKey
	Coins   []zkvm.Coin
	Genesis []api.GenesisOutput // must be the chain's first outputs

	t testing.TB
}

// NewPurse returns a purse with that many coins.
func NewPurse(t testing.TB, coins int) *Purse {
	t.Helper()
	p := &Purse{t: t, Key: zkvm.NewSecretKey()}
	for i := range coins {
		coin := zkvm.Coin{Lock: zkvm.NewLock(p.Key.Predicate()), Amount: zkvm.NewAmount(CoinValue, zkvm.NativeFlavor())}
		output, err := zkvm.NewOutput(api.GenesisTxID(ChainID, i), coin.Lock.Commitment(), coin.Amount.Value())
		if err != nil {
			t.Fatal(err)
		}
		coin.Output = output
		p.Coins, p.Genesis = append(p.Coins, coin), append(p.Genesis, api.GenesisOutput{Data: output.Bytes()})
	}
	return p
}

// Fee returns the least fee for the limits, at the default price.
func Fee(gas, jobGas uint64) ledger.Fee {
	return ledger.Fee{Amount: api.DefaultParams().Fee(gas, jobGas), Gas: gas, JobGas: jobGas}
}

// Pay starts a transaction that spends a coin on the fee and one change output.
func (p *Purse) Pay(coin int, fee ledger.Fee) *zkvm.Builder {
	return p.Burn(coin, fee.Amount).Data(fee.Encode())
}

// Burn is like [Purse.Pay], but states no fee.
func (p *Purse) Burn(coin int, amount uint64) *zkvm.Builder {
	change := zkvm.NewAmount(CoinValue-amount, zkvm.NativeFlavor())
	return new(zkvm.Builder).Spend(p.Coins[coin]).Cloak(1, change, zkvm.Amount{Quantity: amount}).
		Retire().Output(1, zkvm.NewLock(p.Key.Predicate()).Commitment())
}

// Call returns the data entry of a call by the purse's key.
func (p *Purse) Call(contract, method, args string) []byte {
	return contracts.Call{Caller: contracts.Key(p.Key.Predicate()), Contract: contract, Method: method, Args: []byte(args)}.Encode()
}

// Free returns a transaction with one call and no fee.
func (p *Purse) Free(maxTime uint64, call []byte) []byte {
	p.t.Helper()
	return p.Build((&zkvm.Builder{MaxTime: maxTime}).Nonce(p.Key.Predicate()).Data(call))
}

// Build proves a transaction and signs it with the purse's key and any others.
func (p *Purse) Build(b *zkvm.Builder, others ...zkvm.SecretKey) []byte {
	p.t.Helper()
	tx, _, err := b.Build(zkvm.Options{ChainID: ChainID}, append(others, p.Key)...)
	if err != nil {
		p.t.Fatal(err)
	}
	return tx.Bytes()
}

// Fund returns a transaction that spends a coin on the fee and on the funds of
// calls by the purse's key, which must all be coin.
func (p *Purse) Fund(coin int, fee ledger.Fee, calls ...contracts.Call) []byte {
	p.t.Helper()
	change, retired := CoinValue-fee.Amount, []zkvm.Amount{{Quantity: fee.Amount}}
	for _, call := range calls {
		for _, amount := range call.Funds {
			change, retired = change-amount.Amount, append(retired, amount.Opening())
		}
	}
	b := new(zkvm.Builder).Spend(p.Coins[coin]).Cloak(1, append(retired, zkvm.NewAmount(change, zkvm.NativeFlavor()))...)
	b.Output(1, zkvm.NewLock(p.Key.Predicate()).Commitment()).Data(fee.Encode())
	for range retired {
		b.Retire()
	}
	for _, call := range calls {
		call.Caller = contracts.Key(p.Key.Predicate())
		b.Data(call.Encode())
	}
	return p.Build(b)
}
