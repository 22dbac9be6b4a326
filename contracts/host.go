package contracts

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/internal/store"
)

var priceReturn = gas.Named("tx.return")

// Host runs a fixed set of contracts for the state machine.
type Host struct {
	contracts map[string]Contract
	names     []string // sorted, which is the order of the hooks
}

// Env is the block, transaction and state on which the host works.
type Env struct {
	ChainID         string
	Protocol        protocol.Rules
	Height          int64
	Time            uint64
	TxID            [32]byte
	Meter, JobMeter *gas.Meter
	State           *store.Batch
	Outbox          *Outbox
	Probe           *probe.Run // nil outside tests
}

// NewHost returns a host for contracts with valid and distinct names.
func NewHost(contracts ...Contract) (*Host, error) {
	h := &Host{contracts: map[string]Contract{}}
	for _, contract := range contracts {
		if err := CheckName(contract.Name()); err != nil {
			return nil, err
		}
		if h.contracts[contract.Name()] != nil {
			return nil, fmt.Errorf("contract %q: %w", contract.Name(), ErrExists)
		}
		h.contracts[contract.Name()] = contract
	}
	h.names = slices.Sorted(maps.Keys(h.contracts))
	return h, nil
}

func (h *Host) find(name string) (Contract, error) {
	if contract := h.contracts[name]; contract != nil {
		return contract, nil
	}
	return nil, fmt.Errorf("%w: %.80q%s", ErrUnknownContract, name, source.Suggest(name, h.names))
}

// Execute runs a transaction's calls, whose callers are already authenticated
// and whose funds have passed [CheckRetired] and [ChargeFunds]. If one fails it
// returns a [*CallError]; the only effect then is that all funds are paid back.
func (h *Host) Execute(env Env, calls []Call) (returns [][]byte, events []Event, err error) {
	r := &run{Env: env, host: h, firstPayout: env.Outbox.Len()}
	err = r.atomically(func() error {
		for i, call := range calls {
			returned, err := r.callSigned(call)
			if err == nil {
				err = chargeReturn(env.Meter, returned)
			}
			if err != nil {
				return &CallError{Index: i, Contract: call.Contract, Method: call.Method, Err: err}
			}
			returns = append(returns, returned)
		}
		return nil
	})
	if err != nil {
		r.events = nil
		if failure := r.refund(calls); failure != nil {
			err = errors.Join(err, failure)
		}
		return nil, r.events, err
	}
	return returns, r.events, nil
}

func chargeReturn(meter *gas.Meter, returned []byte) error {
	if len(returned) > MaxValueBytes {
		return fmt.Errorf("%w: a return value of %d bytes; the limit is %d", ErrTooLarge, len(returned), MaxValueBytes)
	}
	return meter.Charge(priceReturn, uint64(len(returned)))
}

// Read runs work on a read-only context of the named contract, outside
// consensus.
func (h *Host) Read(env Env, contract string, work func(*Context) error) error {
	if _, err := h.find(contract); err != nil {
		return err
	}
	r := &run{Env: env, host: h, offChain: true}
	return r.atomically(func() error { return work(&Context{run: r, contract: contract, readOnly: true}) })
}

// Query asks a contract for an answer.
func (h *Host) Query(env Env, contract, method string, args []byte) (answer []byte, err error) {
	err = h.Read(env, contract, func(ctx *Context) (err error) {
		answer, err = h.contracts[contract].Query(ctx, method, args)
		return err
	})
	return answer, err
}

// Sponsor asks a call's contract to admit it without a fee.
func (h *Host) Sponsor(env Env, call Call) (sponsorship Sponsorship, err error) {
	sponsor, ok := h.contracts[call.Contract].(Sponsor)
	if !ok {
		return Sponsorship{}, ErrNotSponsored
	}
	r := &run{Env: env, host: h}
	err = r.atomically(func() (err error) {
		ctx := &Context{run: r, contract: call.Contract, caller: call.Caller, readOnly: true}
		sponsorship, err = sponsor.Sponsor(ctx, call.Method, call.Args)
		return err
	})
	sponsorship.Ticket = namespace(call.Contract) + sponsorship.Ticket
	return sponsorship, err
}

// Genesis hands each contract its parameters.
func (h *Host) Genesis(env Env, parameters map[string]json.RawMessage) error {
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if _, err := h.find(name); err != nil {
			return err
		}
	}
	r := &run{Env: env, host: h}
	for _, name := range h.names {
		if initializer, ok := h.contracts[name].(Initializer); ok {
			if err := initializer.Genesis(&Context{run: r, contract: name}, parameters[name]); err != nil {
				return fmt.Errorf("contract %s: %w", name, err)
			}
		}
	}
	return nil
}

// EndBlock runs the contracts' hooks. One that fails is rolled back and
// reported as an event, since the block must go on.
func (h *Host) EndBlock(env Env) []Event {
	r := &run{Env: env, host: h}
	for _, name := range h.names {
		ender, ok := h.contracts[name].(BlockEnder)
		if !ok {
			continue
		}
		if err := r.atomically(func() error { return ender.EndBlock(&Context{run: r, contract: name}) }); err != nil {
			r.events = append(r.events, Event{Type: name + "_hook_failed", Attributes: []Attribute{{"cause", err.Error()}}})
		}
	}
	return r.events
}

// Hook runs work of the state machine's own on a contract's storage. Work that
// fails has no effect.
func (h *Host) Hook(env Env, contract string, work func(*Context) error) ([]Event, error) {
	if _, err := h.find(contract); err != nil {
		return nil, err
	}
	r := &run{Env: env, host: h}
	err := r.atomically(func() error { return work(&Context{run: r, contract: contract}) })
	return r.events, err
}
