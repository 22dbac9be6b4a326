package rho

import (
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang"
)

var priceArguments = gas.Named("rho.arguments")

// Limits on each String and BigInt that a system channel here is given.
const (
	maxTextBytes  = 4096
	maxNumberBits = 128
)

type service struct {
	arity int
	call  func(d *deploy, args []rholang.Value) (rholang.Value, error)
	// pays allows a payment before the reply name; see [deploy.callFor].
	pays bool
	// needsFunds keeps it out of protocol 1, and needsChain out of a [Sandbox].
	needsFunds, needsChain bool
}

var services = map[string]service{
	"rho:vault:read":   {arity: 2, call: (*deploy).readSlot, needsChain: true},
	"rho:vault:call":   {arity: 4, call: (*deploy).callEntry, needsChain: true, pays: true},
	"rho:vault:units":  {arity: 1, call: (*deploy).toUnits},
	"rho:vault:amount": {arity: 1, call: (*deploy).toAmount},
	"rho:job:request":  {arity: 3, call: (*deploy).requestJob, needsChain: true, pays: true},

	"rho:funds:balance": {arity: 2, call: (*deploy).balance, needsFunds: true},
	"rho:funds:move":    {arity: 4, call: orRefusal((*deploy).move), needsFunds: true},
	"rho:funds:pay":     {arity: 4, call: orRefusal((*deploy).pay), needsFunds: true},
	"rho:funds:mint":    {arity: 3, call: orRefusal((*deploy).mint), needsFunds: true},
	"rho:funds:burn":    {arity: 3, call: orRefusal((*deploy).burn), needsFunds: true},
}

func (s service) answeredBy(call func([]rholang.Value) ([]rholang.Value, error), funds bool) rholang.Service {
	bound := rholang.Service{Arity: s.arity, Call: call}
	if s.pays && funds {
		bound.Optional = paymentValues
	}
	return bound
}

// Offline returns the chain's system channels for a run without a chain. A
// program can declare them, and fails with [ErrOffline] if it uses one. In a
// [Sandbox], those for funds work.
func Offline() map[string]rholang.Service {
	refusing := make(map[string]rholang.Service, len(services))
	for uri, s := range services {
		refusing[uri] = s.answeredBy(func([]rholang.Value) ([]rholang.Value, error) {
			return nil, fmt.Errorf("`%s` %w; use 'quintet rho deploy', with --dry-run to try it", uri, ErrOffline)
		}, true)
	}
	return refusing
}

func (d *deploy) services() map[string]rholang.Service {
	bound, funds := make(map[string]rholang.Service, len(services)), d.ctx.Protocol().Funds
	for uri, s := range services {
		if s.needsFunds && !funds {
			continue
		}
		bound[uri] = s.answeredBy(func(args []rholang.Value) ([]rholang.Value, error) {
			reply, err := d.answer(s, args)
			if err != nil {
				return nil, fmt.Errorf("`%s`: %w", uri, err)
			}
			return []rholang.Value{reply}, nil
		}, funds)
	}
	return bound
}

func (d *deploy) answer(s service, args []rholang.Value) (rholang.Value, error) {
	if err := d.ctx.Meter().Charge(priceArguments, uint64(rholang.List(args...).Cells())); err != nil {
		return rholang.Value{}, err
	}
	return s.call(d, args)
}

// authority returns the key that a call is to be made for. It comes from the
// message alone, never from the transaction: the code that sent the message may
// be a stranger's, which this deploy only woke.
func authority(v rholang.Value) (contracts.Key, error) {
	key, ok := v.Deployer()
	if !ok || len(key) != len(contracts.Key{}) {
		return contracts.Key{}, fmt.Errorf("%w as the first argument, not %s; declare one with `rho:rchain:deployerId`", ErrNoAuthority, v.Brief())
	}
	return contracts.Key(key), nil
}

// paymentValues counts the values of a payment: a purse, and a Map from assets
// to amounts.
const paymentValues = 2

// callFor calls a contract in a caller's name. With a payment, the purse pays
// and takes whatever comes back. Without one, no value moves.
func (d *deploy) callFor(caller contracts.Key, call contracts.Call, payment ...rholang.Value) ([]byte, error) {
	if len(payment) == 0 {
		return d.ctx.CallAs(caller, call.Contract, call.Method, call.Args)
	}
	from, err := d.purse(payment[0])
	if err == nil {
		call.Funds, err = d.amounts(payment[1])
	}
	if err != nil {
		return nil, err
	}
	call.Caller = caller
	returned, received, err := from.Call(call)
	for _, amount := range received {
		d.noteCredit(from, amount.Asset)
	}
	return returned, err
}

func text(v rholang.Value, what string) (string, error) {
	s, ok := v.Text()
	if !ok {
		return "", fmt.Errorf("%w: %s must be a String, not %s", rholang.ErrType, what, v.Brief())
	}
	if len(s) > maxTextBytes {
		return "", fmt.Errorf("%w: %s has more than %d bytes", rholang.ErrTooLarge, what, maxTextBytes)
	}
	return s, nil
}

// numeral returns a String as it is, and an Int or BigInt in decimal.
func numeral(v rholang.Value, what string) (string, error) {
	if n, ok := v.Int(); ok {
		return strconv.FormatInt(n, 10), nil
	}
	if n, ok := v.BigInt(); ok {
		if n.BitLen() > maxNumberBits {
			return "", fmt.Errorf("%w: %s has more than %d bits", rholang.ErrArgument, what, maxNumberBits)
		}
		return n.String(), nil
	}
	if _, ok := v.Text(); !ok {
		return "", fmt.Errorf("%w: %s must be an Int, a BigInt or a String, not %s", rholang.ErrType, what, v.Brief())
	}
	return text(v, what)
}
