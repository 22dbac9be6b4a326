package wallet

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/zkvm"
)

// program is a plan written out as ZkVM code.
type program struct {
	builder  *zkvm.Builder
	keys     []zkvm.SecretKey
	promises []promise
}

// promise is a payment with the output that stands for it.
type promise struct {
	Payment Payment    `json:"payment"`
	Change  bool       `json:"change"`
	Value   zkvm.Value `json:"value"`
	Lock    zkvm.Point `json:"lock"`
	Note    []byte     `json:"note"`
	// MinTime and MaxTime are the bounds that the part asked for, if any.
	MinTime uint64 `json:"min_time,omitempty"`
	MaxTime uint64 `json:"max_time,omitempty"`
}

// assemble writes the plan's code, with fresh one-time keys and blindings.
func (p *plan) assemble(key *Key) (*program, error) {
	script := p.script()
	out := &program{builder: &zkvm.Builder{}, keys: slices.Clone(script.Keys)}
	if p.base != nil {
		out.builder = p.base.Clone()
	}
	b := out.builder
	b.MinTime = max(b.MinTime, p.MinTime)
	b.MaxTime = cmp.Or(p.MaxTime, b.MaxTime, p.expiry(b.MinTime))

	if script.Open != nil {
		if err := script.Open(b); err != nil {
			return nil, err
		}
	}
	if err := p.gather(key, out); err != nil {
		return nil, err
	}
	if err := p.distribute(key, out); err != nil {
		return nil, err
	}
	if script.Close != nil {
		if err := script.Close(b); err != nil {
			return nil, err
		}
	}
	p.call(key, out)
	if !p.unpaid {
		b.Data(p.fee.Encode())
	}
	return out, nil
}

// gather puts the issued and the spent values on the stack.
func (p *plan) gather(key *Key, out *program) error {
	for _, issuance := range p.Issue {
		issuer := key.issuer(issuance.Name)
		out.builder.Issue(zkvm.NewAmount(issuance.Amount, zkvm.IssuedFlavor(issuer.Predicate())), issuer.Predicate())
		out.keys = append(out.keys, issuer)
	}
	var coins []zkvm.Coin
	for _, input := range p.inputs {
		coin, secret, err := p.unlock(key, input)
		if err != nil {
			return err
		}
		coins, out.keys = append(coins, coin), append(out.keys, secret)
	}
	if len(coins) > 0 {
		shuffle(coins) // selection left them sorted by asset and amount
		out.builder.Spend(coins...)
	}
	return nil
}

func (p *plan) unlock(key *Key, input Output) (zkvm.Coin, zkvm.SecretKey, error) {
	if !p.decoy {
		return key.Unlock(input)
	}
	invoice, err := key.address.Invoice(input.Asset, input.Amount)
	if err != nil {
		return zkvm.Coin{}, zkvm.SecretKey{}, err
	}
	output, err := zkvm.NewOutput(zkvm.ID{}, invoice.Lock.Commitment(), invoice.Amount.Value())
	return zkvm.Coin{Output: output, Lock: invoice.Lock, Amount: invoice.Amount}, zkvm.SecretKey{}, err
}

// distribute cloaks the values on the stack, and leaves those the script needs.
func (p *plan) distribute(key *Key, out *program) error {
	payments := slices.Clone(p.Payments)
	for _, change := range p.change {
		payments = append(payments, Payment{key.address, change.Asset, change.Amount})
	}
	referenced := slices.ContainsFunc(p.Payments, func(p Payment) bool { return p.To.reference != "" })
	invoices := make([]Invoice, len(payments))
	for i, payment := range payments {
		var memo []byte
		// A shorter note would give the change away.
		if payment.To.reference != "" || referenced && i >= len(p.Payments) {
			memo = newMemo(payment.To.reference)
		}
		invoice, err := payment.To.invoice(payment.Asset, payment.Amount, memo)
		if err != nil {
			return err
		}
		invoices[i] = invoice
		if p.base != nil {
			out.promises = append(out.promises, promise{
				Payment: payment, Change: i >= len(p.Payments),
				Value: invoice.Amount.Value(), Lock: invoice.Lock.Commitment(), Note: invoice.Note,
			})
		}
	}
	shuffle(invoices) // or an output's place would tell change from payment

	amounts := slices.Clone(p.script().Needs)
	for _, invoice := range invoices {
		amounts = append(amounts, invoice.Amount)
	}
	kept := len(amounts)
	for _, retired := range p.Retire {
		amounts = append(amounts, zkvm.NewAmount(retired.Amount, zkvm.Scalar(retired.Asset)))
	}
	for _, sent := range p.funds() {
		amounts = append(amounts, sent.Opening())
	}
	if !p.unpaid {
		amounts = append(amounts, zkvm.Amount{Quantity: p.fee.Amount, Flavor: zkvm.NativeFlavor()})
	}
	if len(amounts) == 0 {
		return nil // an unpaid part of a draft may hold only calls
	}
	out.builder.Cloak(p.brought()+len(p.inputs), amounts...)
	for range amounts[kept:] {
		out.builder.Retire()
	}
	for _, invoice := range slices.Backward(invoices) {
		invoice.Pay(out.builder)
	}
	return nil
}

func (p *plan) call(key *Key, out *program) {
	authorized := map[contracts.Key]bool{}
	for _, call := range p.Calls {
		call.Caller = cmp.Or(call.Caller, key.Identity())
		if !authorized[call.Caller] {
			authorized[call.Caller] = true
			out.builder.Authorize(zkvm.Predicate(call.Caller))
		}
		out.builder.Data(call.Encode())
	}
	out.keys = append(out.keys, key.spend.Bytes()) // used only if the code asks for it
}

// shuffle draws on the runtime's ChaCha8 generator, which the system seeds.
func shuffle[T any](items []T) {
	rand.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}
