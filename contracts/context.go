package contracts

import (
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/protocol"
)

var (
	priceCall  = gas.Named("tx.call")
	priceEvent = gas.Named("tx.event")
)

// Context is all that a contract can see and do during one call or query.
type Context struct {
	run      *run
	contract string
	caller   Key
	depth    int
	readOnly bool

	attached  amounts
	payer     *Payee // nil if attached funds would have nowhere to go
	principal *Key
}

// run is what the contexts of one transaction, query or hook share.
type run struct {
	Env
	host   *Host
	events []Event
	// firstPayout counts the block's payouts before a transaction's.
	firstPayout int
	// offChain is set when no result of consensus depends on the run.
	offChain bool
}

// Caller returns the authenticated caller; it is zero in a query or a hook.
func (c *Context) Caller() Key { return c.caller }

// ChainID returns the chain's id.
func (c *Context) ChainID() string { return c.run.ChainID }

// Protocol returns the rules of the block's protocol version.
func (c *Context) Protocol() *protocol.Rules { return &c.run.Protocol }

// Height returns the height of the block.
func (c *Context) Height() int64 { return c.run.Height }

// Time returns the block's time in unix seconds.
func (c *Context) Time() uint64 { return c.run.Time }

// TxID returns the id of the transaction.
func (c *Context) TxID() [32]byte { return c.run.TxID }

// Meter returns the meter for work done in the block.
func (c *Context) Meter() *gas.Meter { return c.run.Meter }

// JobMeter returns the meter for work done beside consensus.
func (c *Context) JobMeter() *gas.Meter { return c.run.JobMeter }

// Probe returns what watches the VMs in a test, or nil.
func (c *Context) Probe() *probe.Run { return c.run.Probe }

// Emit reports an event, whose type is the contract's name, "_" and kind.
func (c *Context) Emit(kind string, attributes ...Attribute) error {
	if c.readOnly {
		return ErrReadOnly
	}
	size := len(kind)
	for _, a := range attributes {
		size += len(a.Key) + len(a.Value)
	}
	if size > MaxEventBytes {
		return fmt.Errorf("%w: an event of %d bytes; the limit is %d", ErrTooLarge, size, MaxEventBytes)
	}
	if err := c.run.Meter.Charge(priceEvent, uint64(size)); err != nil {
		return err
	}
	c.run.events = append(c.run.events, Event{Type: c.contract + "_" + kind, Attributes: attributes})
	return nil
}

// Reader returns a context that reads another contract's storage, on the same
// meter. It cannot write, emit or call.
func (c *Context) Reader(contract string) *Context {
	return &Context{run: c.run, contract: contract, caller: c.caller, depth: c.depth, readOnly: true}
}

// CallAs calls another contract in the name of caller, whose authority the
// calling contract must have verified. A failure rolls back that call alone.
// The call has no funds and can pay none back; see [Account.Call].
func (c *Context) CallAs(caller Key, contract, method string, args []byte) ([]byte, error) {
	call := Call{Caller: caller, Contract: contract, Method: method, Args: args}
	callee, err := c.callee(call)
	if err != nil {
		return nil, err
	}
	return c.run.call(callee, call)
}

// callee returns the context for a call that this one makes.
func (c *Context) callee(call Call) (*Context, error) {
	if c.readOnly {
		return nil, ErrReadOnly
	}
	if c.depth == MaxCallDepth {
		return nil, fmt.Errorf("%w: the limit is %d", ErrCallDepth, MaxCallDepth)
	}
	return &Context{run: c.run, contract: call.Contract, caller: call.Caller, depth: c.depth + 1}, nil
}

func (r *run) call(ctx *Context, call Call) (returned []byte, err error) {
	if err := r.Meter.Charge(priceCall, uint64(len(call.Args))); err != nil {
		return nil, err
	}
	contract, err := r.host.find(call.Contract)
	if err != nil {
		return nil, err
	}
	err = r.atomically(func() (err error) {
		returned, err = contract.Call(ctx, call.Method, call.Args)
		return err
	})
	return returned, err
}

// atomically undoes the writes, events and payouts of work that fails. A
// contract's panic is a failure like any other, so no input can stop the node.
func (r *run) atomically(work func() error) (err error) {
	savepoint, events, payouts := r.State.Savepoint(), len(r.events), r.Outbox.Len()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error in the contract: %v", cause)
		}
		if err != nil {
			r.State.Rollback(savepoint)
			r.events = r.events[:events]
			r.Outbox.truncate(payouts)
		}
	}()
	return work()
}
