package hosttest

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
)

// Coins returns the funds of a call that carries only coin.
func Coins(amount uint64) []contracts.Amount { return []contracts.Amount{{Amount: amount}} }

// Balance returns what an account holds of an asset.
func (c *Chain) Balance(contract, id string, asset contracts.Asset) uint64 {
	c.t.Helper()
	balance, err := contracts.DecodeBalance(c.state.Get(string(contracts.BalanceKey(contracts.AccountName{Contract: contract, ID: id}, asset))))
	c.must(err)
	return balance
}

// Supply returns how much exists of an asset that an account mints.
func (c *Chain) Supply(asset contracts.Asset) uint64 {
	c.t.Helper()
	supply, err := contracts.DecodeSupply(c.state.Get(string(contracts.SupplyKey(asset))))
	c.must(err)
	return supply.Amount
}

// Holdings lists every balance on the chain that is not zero.
func (c *Chain) Holdings() (all []contracts.Holding) {
	c.t.Helper()
	c.must(contracts.ScanHoldings(c.state, contracts.AccountName{}, nil, func(holding contracts.Holding) bool {
		all = append(all, holding)
		return true
	}))
	return all
}

// Payouts lists all payouts and refunds since the genesis, those of hooks too.
func (c *Chain) Payouts() []contracts.Payout { return slices.Concat(c.delivered, c.outbox.Since(0)) }

// Paid sums what a key has been paid of an asset since the genesis.
func (c *Chain) Paid(to contracts.Key, asset contracts.Asset) (total uint64) {
	for _, payout := range c.Payouts() {
		if payout.To == to && payout.Asset == asset {
			total += payout.Amount
		}
	}
	return total
}

// Bank is a contract that moves funds as any caller tells it to, for testing
// the layers around contracts. Its value is its name.
type Bank string

// Step is one thing that a [Bank] does. An empty From or To stands for the
// attached funds.
type Step struct {
	// Op is move, pay, mint, burn, call, lend, owe, who or fail. Lend calls
	// without an account, owe has the next hook refund the call's payer, and
	// who returns the principal.
	Op       string
	From, To string           `json:",omitzero"`
	Key      contracts.Key    `json:",omitzero"` // for pay
	Name     string           `json:",omitzero"` // for mint and burn, which From does
	Amount   contracts.Amount `json:",omitzero"`
	Call     *contracts.Call  `json:",omitzero"`
	Try      bool             `json:",omitzero"` // go on if it fails
}

// ErrStep is the failure of the step fail.
var ErrStep = errors.New("the bank was told to fail")

// Do returns the call that takes the steps.
func (b Bank) Do(steps ...Step) contracts.Call {
	args, _ := json.Marshal(steps) // every field encodes
	return contracts.Call{Contract: string(b), Method: "do", Args: args}
}

// Name implements [contracts.Contract].
func (b Bank) Name() string { return string(b) }

// Query implements [contracts.Contract]. It takes the steps, if a query can.
func (b Bank) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	return b.Call(ctx, method, args)
}

// Call implements [contracts.Contract]. It returns what its last step did.
func (Bank) Call(ctx *contracts.Context, _ string, args []byte) (returned []byte, err error) {
	var steps []Step
	if err := json.Unmarshal(args, &steps); err != nil {
		return nil, err
	}
	for _, step := range steps {
		if returned, err = step.take(ctx); err != nil && !step.Try {
			return nil, err
		}
	}
	return returned, nil
}

type debt struct {
	From   string
	To     contracts.Payee
	Amount contracts.Amount
}

const debtKey = "debt"

func (s Step) take(ctx *contracts.Context) (returned []byte, err error) {
	account := func(id string) contracts.Account {
		if id == "" {
			return ctx.Attached()
		}
		return ctx.Account(id)
	}
	from, to := account(s.From), account(s.To)
	switch s.Op {
	case "move":
		err = from.Move(to, s.Amount)
	case "pay":
		err = from.Pay(s.Key, s.Amount)
	case "mint":
		_, err = from.Mint(s.Name, s.Amount.Amount, to)
	case "burn":
		_, err = from.Burn(s.Name, s.Amount.Amount, to)
	case "call":
		call := *s.Call
		call.Caller = ctx.Caller()
		returned, _, err = from.Call(call)
	case "lend":
		returned, err = ctx.CallAs(ctx.Caller(), s.Call.Contract, s.Call.Method, s.Call.Args)
	case "owe":
		payer, err := ctx.Payer()
		owed, encoding := json.Marshal(debt{s.From, payer, s.Amount})
		return nil, errors.Join(err, encoding, ctx.PrepaySettle(), ctx.Set(debtKey, owed))
	case "who":
		if principal, ok := ctx.Principal(); ok {
			returned = principal[:]
		}
	default:
		err = ErrStep
	}
	return returned, err
}

// EndBlock implements [contracts.BlockEnder].
func (Bank) EndBlock(ctx *contracts.Context) error {
	stored, err := ctx.Get(debtKey)
	if stored == nil {
		return err
	}
	var owed debt
	if err := json.Unmarshal(stored, &owed); err != nil {
		return err
	}
	return errors.Join(ctx.Delete(debtKey), ctx.Account(owed.From).Settle(owed.To, owed.Amount))
}
