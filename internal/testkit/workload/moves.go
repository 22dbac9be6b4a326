package workload

import (
	"fmt"
	"math/rand/v2"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// moves is the mix; each round takes every one once, in an order of its own.
var moves = []func(*Load, *rand.Rand) move{
	(*Load).pay, (*Load).issue, (*Load).retire, (*Load).bridge,
	(*Load).book, (*Load).trespass, (*Load).replaceBulk, (*Load).tally,
}

// assetNames has the name of the asset that each key issues.
var assetNames = [players]string{"gold", "silver", "copper"}

func (l *Load) asset(issuer int) wallet.Asset { return l.keys[issuer].Asset(assetNames[issuer]) }

func (l *Load) credit(asset wallet.Asset, player int, amount int64) {
	if asset == wallet.Coin {
		l.Record.Gains[player] += amount
		return
	}
	balances := l.Record.Assets[asset]
	balances[player] += uint64(amount)
	l.Record.Assets[asset] = balances
}

func calls(list ...contracts.Call) wallet.Request { return wallet.Request{Calls: list} }

// pay sends coin, and a part of each asset that the payer has.
func (l *Load) pay(random *rand.Rand) move {
	from := random.IntN(players)
	to := (from + 1 + random.IntN(players-1)) % players
	payee := l.keys[to].Address()
	payments := []wallet.Payment{{To: payee, Asset: wallet.Coin, Amount: 1 + random.Uint64N(1000)}}
	for issuer := range players {
		if held := l.Record.Assets[l.asset(issuer)][from]; held > 1 {
			payments = append(payments, wallet.Payment{To: payee, Asset: l.asset(issuer), Amount: 1 + random.Uint64N(min(held/2, 100))})
		}
	}
	return move{kind: "payment", player: from, request: wallet.Request{Payments: payments}, apply: func() {
		for _, payment := range payments {
			l.credit(payment.Asset, from, -int64(payment.Amount))
			l.credit(payment.Asset, to, int64(payment.Amount))
		}
	}}
}

func (l *Load) issue(random *rand.Rand) move {
	return l.issuance(random.IntN(players), 1000+random.Int64N(1000))
}

func (l *Load) issuance(issuer int, amount int64) move {
	request := wallet.Request{Issue: []wallet.Issuance{{Name: assetNames[issuer], Amount: uint64(amount)}}}
	return move{kind: "issue", player: issuer, request: request, apply: func() { l.credit(l.asset(issuer), issuer, amount) }}
}

func (l *Load) retire(random *rand.Rand) move {
	amount := 1 + random.Int64N(100)
	request := wallet.Request{Retire: []wallet.Amount{{Asset: l.asset(owner), Amount: uint64(amount)}}}
	return move{kind: "retirement", player: owner, request: request, apply: func() { l.credit(l.asset(owner), owner, -amount) }}
}

// bridge imports value under a nonce, which leaves both kinds of mark in the ledger.
func (l *Load) bridge(random *rand.Rand) move {
	key, foreign, reference := l.keys[stranger].ScriptKey("bridge"), []byte("iron"), fmt.Append(nil, l.Record.Steps)
	asset, amount := wallet.Asset(zkvm.ImportedFlavor(key.Predicate(), foreign)), 1+random.Uint64N(100)
	script := &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Nonce(l.keys[stranger].ScriptKey(string(reference)).Predicate()).Import(amount, key.Predicate(), foreign, reference)
			return nil
		},
		Brings: []wallet.Flow{{Asset: asset, Amount: amount}},
		Keys:   []zkvm.SecretKey{key, l.keys[stranger].ScriptKey(string(reference))},
	}
	return move{kind: "import", player: stranger, request: wallet.Request{Script: script}, apply: func() { l.credit(asset, stranger, int64(amount)) }}
}

func bookCall(amount uint64) contracts.Call {
	return vault.Call(name, bookEntry, vil.ScalarValue(vil.NewAmount(amount)))
}

func (l *Load) book(random *rand.Rand) move {
	amount := 1 + random.Uint64N(100)
	return move{kind: "vault call", player: customer, request: calls(bookCall(amount)), apply: func() { l.Record.Booked += amount }}
}

// trespass fails in its second call, which must undo the first. Its gas limit
// keeps the wallet from refusing it.
func (l *Load) trespass(random *rand.Rand) move {
	request := calls(l.tallyCall(stranger, 1+random.Uint64N(100)), bookCall(1))
	request.Gas = 100_000_000
	return move{kind: "call that a policy denies", player: stranger, request: request, fails: guard.ErrDenied}
}

// replaceBulk makes a commit far larger than IAVL's own batches.
func (l *Load) replaceBulk(random *rand.Rand) move {
	seed := random.Uint64()
	return move{kind: "large write", player: owner, request: calls(vault.Put(name, vil.Slots{bulkSlot: bulk(seed)})), apply: func() { l.Record.Bulk = seed }}
}

func (l *Load) tally(random *rand.Rand) move {
	player, amount := random.IntN(players), 1+random.Uint64N(100)
	return move{kind: "Rholang call", player: player, request: calls(l.tallyCall(player, amount)), apply: func() {
		l.Record.Tally += amount
		l.Record.Booked += amount
	}}
}
