package app

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

const (
	// sponsorGas bounds a contract's look at a call that has paid nothing.
	sponsorGas = protocol.FreeGas
	// maxLogBytes bounds an error message, which may quote a user's input.
	maxLogBytes = 2048
)

// blockRun is one pass over a block's transactions. Building, checking,
// executing and tracing a block all use it, so they agree on what is valid.
type blockRun struct {
	chain  *chain
	state  *store.Batch
	height int64
	time   uint64
	outbox contracts.Outbox
	probe  *probe.Probe
	kind   probe.Kind

	gasWanted uint64
	bytes     int
	tickets   map[string]bool
}

func (c *chain) begin(view *store.View, height int64, time uint64) *blockRun {
	return &blockRun{chain: c, state: view.Begin(), height: height, time: time, tickets: map[string]bool{}}
}

func (r *blockRun) meter(limit uint64) *gas.Meter { return r.chain.Params.Prices.NewMeter(limit) }

func (r *blockRun) env(meter, jobMeter *gas.Meter) contracts.Env {
	return contracts.Env{
		ChainID: r.chain.ID, Protocol: r.chain.rules, Height: r.height, Time: r.time,
		Meter: meter, JobMeter: jobMeter, State: r.state, Outbox: &r.outbox,
	}
}

// readEnv is for queries, which see the last block rather than the next.
func (r *blockRun) readEnv(limit uint64) contracts.Env {
	env := r.env(r.meter(limit), r.meter(r.chain.Params.MaxJobGas))
	env.Height = r.state.Base().Head.Height
	return env
}

// terms are the limits under which a transaction runs.
type terms struct {
	ledger.Fee
	ticket string // of a sponsored call
}

// check reports whether a transaction can come next. It changes nothing, and
// its verdict does not depend on what the block's calls have done.
func (r *blockRun) check(tx *transaction) (terms, error) {
	if tx.err != nil {
		return terms{}, tx.err
	}
	p := r.chain.Params
	if err := tx.effects.Check(r.state, r.time, p.MaxNonceSeconds); err != nil {
		return terms{}, err
	}
	t, err := r.terms(tx)
	switch {
	case err != nil:
		return terms{}, err
	case r.tickets[t.ticket]:
		return terms{}, api.ErrTicketUsed
	case t.Gas > p.BlockGas-r.gasWanted:
		return terms{}, fmt.Errorf("%w: it wants %d gas and %d is left", api.ErrBlockFull, t.Gas, p.BlockGas-r.gasWanted)
	case tx.size > p.BlockBytes-r.bytes:
		return terms{}, fmt.Errorf("%w: it has %d bytes and %d are left", api.ErrBlockFull, tx.size, p.BlockBytes-r.bytes)
	}
	return t, nil
}

func (r *blockRun) terms(tx *transaction) (terms, error) {
	if fee := tx.effects.Fee; fee != nil {
		return terms{Fee: *fee}, nil
	}
	env := r.env(r.meter(sponsorGas), r.meter(0))
	env.TxID, env.State = tx.id, r.state.Base().Begin()
	sponsorship, err := r.chain.host.Sponsor(env, tx.calls[0])
	limit := tx.intrinsic + env.Meter.Used() + min(sponsorship.Gas, r.chain.Params.BlockGas)
	return terms{Fee: ledger.Fee{Gas: limit}, ticket: sponsorship.Ticket}, err
}

// include applies a checked transaction to the ledger and the block's limits.
func (r *blockRun) include(tx *transaction, t terms) {
	tx.effects.Apply(r.state)
	r.gasWanted += t.Gas
	r.bytes += tx.size
	if t.ticket != "" {
		r.tickets[t.ticket] = true
	}
}

// execute runs a transaction in full. The profile may be nil.
func (r *blockRun) execute(tx *transaction, profile *gasProfile) api.Result {
	result := api.Result{Receipt: api.Receipt{TxID: tx.id}}
	t, err := r.check(tx)
	if err != nil {
		result.Code, result.Log = Describe(err)
		return result
	}
	r.include(tx, t)
	env := r.env(r.meter(t.Gas-tx.intrinsic), r.meter(t.JobGas))
	env.TxID = tx.id
	if profile != nil {
		env.Meter.Observe(profile.observer(false))
		env.JobMeter.Observe(profile.observer(true))
	}
	if t.ticket == "" { // a custodian's report comes at no fixed time
		env.Probe = r.probe.Begin(r.kind)
	}
	earlier := r.outbox.Len()
	returns, events, err := r.chain.host.Execute(env, tx.calls)
	result.Applied, result.Fee, result.Returns, result.Payouts = true, t.Amount, returns, r.outbox.Since(earlier)
	result.GasWanted, result.GasUsed = t.Gas, tx.intrinsic+env.Meter.Used()
	if env.Probe != nil {
		env.Probe.Gas, env.Probe.CallGas = result.GasUsed, env.Meter.Used()
	}
	result.CallGas = env.Meter.Used()
	result.Events = append(ledgerEvents(tx), events...)
	if failed, ok := errors.AsType[*contracts.CallError](err); ok {
		result.FailedCall = &failed.Index
	}
	if result.Code, result.Log = Describe(err); err == nil {
		result.JobGasUsed = env.JobMeter.Used()
	}
	return result
}

// Describe returns an error's result code and message; zero and "" for nil.
func Describe(err error) (code uint32, log string) {
	if err == nil {
		return 0, ""
	}
	if log = err.Error(); len(log) > maxLogBytes {
		log = log[:maxLogBytes] + "…"
	}
	return fault.Of(err).Code, strings.ToValidUTF8(log, "\uFFFD")
}

func ledgerEvents(tx *transaction) []contracts.Event {
	changes := make([]contracts.Attribute, 0, len(tx.effects.Inputs)+len(tx.effects.Outputs))
	for _, id := range tx.effects.Inputs {
		changes = append(changes, contracts.Attribute{Key: "input", Value: id.String()})
	}
	for _, output := range tx.effects.Outputs {
		changes = append(changes, contracts.Attribute{Key: "output", Value: output.ID.String()})
	}
	return []contracts.Event{
		{Type: "quintet", Attributes: []contracts.Attribute{{Key: "txid", Value: tx.id.String()}, {Key: "applied", Value: "true"}}},
		{Type: "ledger", Attributes: changes},
	}
}
