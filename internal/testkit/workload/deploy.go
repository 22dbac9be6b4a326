package workload

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

const (
	// name is that of the vault, the policy set and the dataset.
	name      = "workload"
	bookEntry = "book"
	// bulkAmounts take 160 kB, which a commit writes twice.
	bulkAmounts = 10_000
)

var totalSlot, bulkSlot = vil.NewSlotID(1), vil.NewSlotID(2)

// bookProgram adds its argument to the total, and leaves the new total.
const bookProgram = `PKV 1  LDV 1  ADD 1  SWAP 1  POPN 1  LDD 0  STV 1`

const policyText = `policy Customers: "Only the owner and her customer" requires request.is_owner or request.caller == %q`

// tallyContract keeps a private total, and books each amount as the vault's owner.
const tallyContract = `
new total, owner(` + "`rho:rchain:deployerId`" + `), call(` + "`rho:vault:call`" + `) in {
  total!(0) |
  contract @"workload"(@amount, return) = {
    new booked in {
      call!(*owner, "workload", "book", [amount], *booked) |
      for (_ <- booked; @old <- total) { total!(old + amount) | return!(old + amount) }
    }
  }
}`

const tallyRequest = `
new reply, stdout(` + "`rho:io:stdout`" + `) in { @"workload"!(%d, *reply) | for (@total <- reply) { stdout!(total) } }`

func (l *Load) tallyCall(player int, amount uint64) contracts.Call {
	return rho.Deploy(fmt.Sprintf(tallyRequest, amount), l.keys[player].Address().SealingKey())
}

func bulk(seed uint64) vil.Value {
	random, amounts := rand.New(rand.NewPCG(seed, 0)), make([]vil.Amount, bulkAmounts)
	for i := range amounts {
		amounts[i] = vil.NewAmount(random.Uint64())
	}
	return vil.VectorValue(amounts...)
}

// Deploy comes first. It commits an asset, a policy set, a vault with a guarded
// entry point, and a Rholang contract.
func (l *Load) Deploy(ctx context.Context, node *client.Client) error {
	program, programErr := vil.Assemble(bookProgram, nil)
	set, setErr := policy.Compile(fmt.Sprintf(policyText, l.keys[customer].Identity().String()), policy.CompileOptions{})
	if err := errors.Join(programErr, setErr); err != nil {
		return err
	}
	if err := persist(ctx, func() error { return l.begin(ctx, node) }); err != nil {
		return err
	}
	first := l.issuance(owner, 1_000_000_000)
	first.request.Calls = []contracts.Call{
		guard.Deploy(name, set.Bytes()),
		vault.Create(name, vil.Spec),
		vault.Put(name, vil.Slots{totalSlot: vil.VectorValue(vil.NewAmount(0)), bulkSlot: bulk(l.Record.Bulk)}),
		vault.Expose(name, bookEntry, program, vil.KindScalar),
		vault.Attach(name, bookEntry, name),
		rho.Deploy(tallyContract, l.keys[owner].Address().SealingKey()),
	}
	if _, err := l.commit(ctx, node, first); err != nil {
		return err
	}
	_, err := l.openFunds(ctx, node)
	return err
}

func (l *Load) begin(ctx context.Context, node *client.Client) (err error) {
	r := &l.Record
	if r.Start, err = l.reached(ctx, node); err != nil {
		return err
	}
	r.Height = r.Start
	r.Coin, r.Assets, err = l.holdings(ctx, node)
	return err
}

// holdings scans the chain with wallets that know only their phrases.
func (l *Load) holdings(ctx context.Context, node *client.Client) (coin uint64, assets map[wallet.Asset][players]uint64, err error) {
	assets = map[wallet.Asset][players]uint64{}
	for player, key := range l.keys[:players] {
		recovered, err := wallet.KeyFromPhrase(key.Phrase())
		if err != nil {
			return 0, nil, err
		}
		balances, err := wallet.New(recovered, node).Balances(ctx)
		if err != nil {
			return 0, nil, err
		}
		coin += balances[wallet.Coin].Uint64()
		delete(balances, wallet.Coin)
		for asset, amount := range balances {
			held := assets[asset]
			held[player] = amount.Uint64()
			assets[asset] = held
		}
	}
	return coin, assets, nil
}
