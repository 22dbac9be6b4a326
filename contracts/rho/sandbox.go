package rho

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/rholang"
)

// Sandbox runs deploys without a chain, under the newest rules. Its purses are
// the host's own accounts, kept in memory. It is not safe for concurrent use.
type Sandbox struct {
	space    *rholang.Space
	balances *store.Batch
	runs     int64
}

// NewSandbox returns a sandbox on an empty space that nothing else uses.
func NewSandbox(space *rholang.Space) *Sandbox {
	return &Sandbox{space: space, balances: store.Scratch()}
}

// Run is [rholang.Run] in the sandbox's space, with funds attached that come
// from nowhere. The Deployer must be a key. The payouts include what returns to
// it, which after a failure is all the funds.
func (s *Sandbox) Run(program *rholang.Program, options rholang.Options, funds ...contracts.Amount) (result rholang.Result, payouts []contracts.Payout, err error) {
	call := contracts.Call{Contract: Name, Method: methodDeploy, Funds: funds}
	if len(options.Deployer) != len(call.Caller) {
		return result, nil, fmt.Errorf("%w: the deployer must be a key of %d bytes", contracts.ErrBadArguments, len(call.Caller))
	}
	if err := call.CheckFunds(); err != nil {
		return result, nil, fmt.Errorf("%w: %w", contracts.ErrBadArguments, err)
	}
	call.Caller, options.Space = contracts.Key(options.Deployer), s.space
	run := &sandboxRun{program: program, options: options}
	host, err := contracts.NewHost(run)
	if err != nil {
		return result, nil, err
	}
	s.runs++
	env := contracts.Env{
		Protocol: protocol.Latest(), TxID: contracts.BlockTxID("sandbox", s.runs),
		Meter: gas.NewMeter(gas.Unlimited), State: s.balances, Outbox: new(contracts.Outbox),
	}
	_, _, err = host.Execute(env, []contracts.Call{call})
	return run.result, env.Outbox.Since(0), cmp.Or(run.err, err)
}

// sandboxRun stands in for the contract during one call.
type sandboxRun struct {
	contract
	program *rholang.Program
	options rholang.Options
	result  rholang.Result
	err     error
}

func (r *sandboxRun) Call(ctx *contracts.Context, _ string, _ []byte) ([]byte, error) {
	meter := cmp.Or(r.options.Meter, gas.NewMeter(gas.Unlimited))
	// Parallel threads cannot share a meter with the host, which therefore counts
	// on its own until the deploy has ended.
	*ctx.Meter() = *gas.NewMeter(meter.Remaining())
	d, all := &deploy{ctx: ctx}, Offline()
	purses := &meteredPurses{deploy: d, meter: meter}
	ctx.Meter().Observe(func(op gas.Op, units, _ uint64) { purses.owed = append(purses.owed, charge{op, units}) })
	for uri, service := range d.services() {
		if !services[uri].needsChain {
			all[uri] = service
		}
	}
	maps.Copy(all, r.options.Services)
	r.options.Meter, r.options.Services, r.options.Purses = meter, all, purses
	r.result, r.err = rholang.Run(r.program, r.options)
	*ctx.Meter() = *gas.NewMeter(gas.Unlimited)
	return nil, r.err
}

// meteredPurses adds the host's gas to the deploy's, while that can still fail.
type meteredPurses struct {
	*deploy
	meter *gas.Meter
	owed  []charge
}

type charge struct {
	op    gas.Op
	units uint64
}

func (p *meteredPurses) Funded() ([]rholang.Purse, error) {
	funded, err := p.deploy.Funded()
	for i := 0; i < len(p.owed) && err == nil; i++ {
		err = p.meter.Charge(p.owed[i].op, p.owed[i].units)
	}
	return funded, err
}
