package workload

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/vil"
)

// Funds is what the load has in contracts.
type Funds struct {
	Pool uint64 `json:"pool"` // coin in a frozen vault, which has minted a share for each
	Jar  uint64 `json:"jar"`  // the owner's asset, in a Rholang purse
	// Foreign is for a test to note the coin that it has left in Rholang itself.
	Foreign uint64 `json:"foreign,omitempty"`
}

const (
	poolName = "workload-pool"
	jobPrice = 700
)

var share = vault.Account(poolName).Asset("share")

// fundsMoves join the mix once the chain has funds.
var fundsMoves = []func(*Load, *rand.Rand) move{(*Load).join, (*Load).leave, (*Load).overreach, (*Load).stash}

// jarContract takes from a purse that it is lent, and then pays a key.
const jarContract = "new purse(`rho:funds:purse`), move(`rho:funds:move`), pay(`rho:funds:pay`), made in {" + `
  purse!(*made) | for (@jar <- made) {
    contract @"workload-jar"(@from, @asset, @taken, @payee, @paid) = {
      new done in { move!(from, jar, asset, taken, *done) | for (_ <- done) { new last in { pay!(jar, payee, asset, paid, *last) | for (_ <- last) { Nil } } } }
    }
  }
}`

const jarRequest = "new funds(`rho:funds:attached`) in {" + ` @"workload-jar"!(*funds, %q, %d, %q.hexToBytes(), %d) }`

// openFunds commits the pool, the jar and the dataset's price, if the chain has
// come to allow them. It reports whether it did.
func (l *Load) openFunds(ctx context.Context, node *client.Client) (bool, error) {
	if l.Record.Funds != nil {
		return false, nil
	}
	var rules protocol.Rules
	err := persist(ctx, func() error {
		status, err := node.Status(ctx)
		if err == nil {
			rules, err = protocol.Lookup(max(status.Protocol, 1)) // the first release names none
		}
		return err
	})
	if err != nil || !rules.Funds {
		return false, err
	}
	twice, err := vil.Assemble("LDD 0", nil)
	if err != nil {
		return false, err
	}
	const shares = poolName + ".share"
	request := calls(
		vault.Create(poolName, vil.Spec),
		vault.ExposeWith(poolName, "join", vil.Program{}, vault.Signature{Args: vault.ParseParams("paid:coin"), Returns: vault.ParseParams("mint:" + shares)}),
		vault.ExposeWith(poolName, "leave", twice, vault.Signature{Args: vault.ParseParams("paid:" + shares), Returns: vault.ParseParams("pay:coin", "burn:"+shares)}),
		vault.Freeze(poolName),
		rho.Deploy(jarContract, [32]byte{}),
	)
	if l.Record.Dataset != 0 {
		request.Calls = append(request.Calls, offer())
	}
	_, err = l.commit(ctx, node, move{player: owner, request: request, apply: func() {
		// The mix grows, so a round of it starts here.
		r, kinds := &l.Record, uint64(len(moves)+len(fundsMoves))
		r.Funds, r.Steps = &Funds{}, (r.Steps+kinds-1)/kinds*kinds
	}})
	return true, err
}

func offer() contracts.Call {
	return dataset.Offer{Dataset: name, Terms: dataset.Terms{Price: jobPrice}}.Call()
}

func paying(call contracts.Call, asset contracts.Asset, amount uint64) contracts.Call {
	call.Funds = []contracts.Amount{{Asset: asset, Amount: amount}}
	return call
}

func joinCall(coin, leastShares uint64) contracts.Call {
	call := paying(vault.Call(poolName, "join"), contracts.Coin, coin)
	call.MinOut = []contracts.Amount{{Asset: share, Amount: leastShares}}
	return call
}

func (l *Load) join(random *rand.Rand) move {
	player, amount := random.IntN(players), 100+random.Uint64N(1000)
	return move{kind: "deposit in a vault", player: player, request: calls(joinCall(amount, amount)), apply: func() {
		l.Record.Funds.Pool += amount
		l.credit(contracts.Coin, player, -int64(amount))
		l.credit(share, player, int64(amount))
	}}
}

// leave spends a payout, as every share began as one.
func (l *Load) leave(random *rand.Rand) move {
	held := l.Record.Assets[share]
	player := slices.Index(held[:], slices.Max(held[:]))
	if held[player] < 2 {
		return l.join(random)
	}
	amount := 1 + random.Uint64N(held[player]/2)
	return move{kind: "payout from a vault", player: player, request: calls(paying(vault.Call(poolName, "leave"), share, amount)), apply: func() {
		l.Record.Funds.Pool -= amount
		l.credit(contracts.Coin, player, int64(amount))
		l.credit(share, player, -int64(amount))
	}}
}

// overreach fails in its second call, so the funds of both must come back.
func (l *Load) overreach(random *rand.Rand) move {
	amount := 1 + random.Uint64N(1000)
	request := calls(joinCall(amount, amount), joinCall(amount, amount+1))
	request.Gas = 100_000_000
	return move{kind: "refund of a failed call", player: random.IntN(players), request: request, fails: contracts.ErrBelowMinOut}
}

// stash sends more than the jar takes, and has it pay another key.
func (l *Load) stash(random *rand.Rand) move {
	asset, payee, taken := l.asset(owner), random.IntN(players), 2+random.Uint64N(100)
	paid := 1 + random.Uint64N(taken-1)
	call := rho.Deploy(fmt.Sprintf(jarRequest, asset, taken, l.keys[payee].Identity(), paid), [32]byte{})
	return move{kind: "payment from a purse", player: owner, request: calls(paying(call, asset, taken+7)), apply: func() {
		l.Record.Funds.Jar += taken - paid
		l.credit(asset, owner, -int64(taken))
		l.credit(asset, payee, int64(paid))
	}}
}

// checkFunds compares all that contracts hold with the record, so it also finds
// a price that was left in escrow.
func (l *Load) checkFunds(ctx context.Context, node *client.Client) error {
	funds := l.Record.Funds
	if funds == nil {
		return nil
	}
	holdings, holdingsErr := node.Holdings(ctx, contracts.AccountName{})
	supply, supplyErr := node.Supply(ctx, share)
	if err := errors.Join(holdingsErr, supplyErr); err != nil {
		return err
	}
	type place struct {
		contract string
		asset    contracts.Asset
	}
	got, want := map[place]uint64{}, map[place]uint64{
		{vault.Name, contracts.Coin}: funds.Pool, {dataset.Name, contracts.Coin}: l.Record.escrow(),
		{rho.Name, l.asset(owner)}: funds.Jar, {rho.Name, contracts.Coin}: funds.Foreign,
	}
	maps.DeleteFunc(want, func(_ place, amount uint64) bool { return amount == 0 })
	for _, holding := range holdings {
		got[place{holding.Account.Contract, holding.Asset}] += holding.Amount
	}
	var shares uint64
	for _, held := range l.Record.Assets[share] {
		shares += held
	}
	if !maps.Equal(got, want) || supply.Amount != shares {
		return mismatch("contracts hold %v, not %v, and %d shares exist, of which the keys hold %d", got, want, supply.Amount, shares)
	}
	return nil
}
