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
}

var services = map[string]service{
	"rho:vault:read":   {2, (*deploy).readSlot},
	"rho:vault:call":   {4, (*deploy).callEntry},
	"rho:vault:units":  {1, (*deploy).toUnits},
	"rho:vault:amount": {1, (*deploy).toAmount},
	"rho:job:request":  {3, (*deploy).requestJob},
}

// Offline returns the chain's system channels for a run without a chain. A
// program can declare them, and fails with [ErrOffline] if it uses one.
func Offline() map[string]rholang.Service {
	refusing := make(map[string]rholang.Service, len(services))
	for uri, s := range services {
		refusing[uri] = rholang.Service{Arity: s.arity, Call: func([]rholang.Value) ([]rholang.Value, error) {
			return nil, fmt.Errorf("`%s` %w; use 'quintet rho deploy', with --dry-run to try it", uri, ErrOffline)
		}}
	}
	return refusing
}

func (d *deploy) services() map[string]rholang.Service {
	bound := make(map[string]rholang.Service, len(services))
	for uri, s := range services {
		bound[uri] = rholang.Service{Arity: s.arity, Call: func(args []rholang.Value) ([]rholang.Value, error) {
			reply, err := d.answer(s, args)
			if err != nil {
				return nil, fmt.Errorf("`%s`: %w", uri, err)
			}
			return []rholang.Value{reply}, nil
		}}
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

func (d *deploy) callAs(caller contracts.Key, call contracts.Call) ([]byte, error) {
	return d.ctx.CallAs(caller, call.Contract, call.Method, call.Args)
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
