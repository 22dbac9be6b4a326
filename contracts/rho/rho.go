// Package rho is the contract that runs Rholang on the chain, in one tuple
// space that all deploys share. It adds the system channels through which a
// program holds funds, reads and calls vaults, and requests jobs.
package rho

import (
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/rholang"
)

// Name is the contract's name.
const Name = "rho"

const (
	methodDeploy = "deploy"

	// version starts a call's arguments, what it returns, and a sealing key's record.
	version = 1

	spacePrefix   = "space/"
	sealingPrefix = "sealing/"
)

// Failures of the system channels that the chain adds.
var (
	ErrNoAuthority  = fault.New(650, "RhoNoAuthority", "a deployerId is needed")
	ErrNoSealingKey = fault.New(651, "RhoNoSealingKey", "the buyer has no sealing key")
	ErrOffline      = fault.New(652, "RhoOffline", "needs a chain")
	ErrNoPurse      = fault.New(653, "RhoNoPurse", "a purse is needed")
)

type contract struct{}

// New returns the contract.
func New() contracts.Contract { return contract{} }

func (contract) Name() string { return Name }

// Deploy runs a program, whose deployerId stands for the caller. The answers
// to jobs that this deployerId requests from now on are sealed to sealingKey;
// a zero key leaves that as it was. [DecodeOutput] reads what the call returns.
func Deploy(text string, sealingKey [32]byte) contracts.Call {
	w := wire.Writer{version}
	w.Fixed(sealingKey[:])
	w.Fixed([]byte(text))
	return contracts.Call{Contract: Name, Method: methodDeploy, Args: w}
}

func open(data []byte) (*wire.Reader, error) {
	r := wire.NewReader(data)
	switch got := r.Byte(); {
	case got > version:
		return nil, fmt.Errorf("%w: version %d, and this release reads up to %d", rholang.ErrVersion, got, version)
	case got == 0:
		return nil, fmt.Errorf("%w: no version", contracts.ErrBadArguments)
	}
	return r, nil
}

func finish(r *wire.Reader) error {
	if err := r.Done(); err != nil {
		return fmt.Errorf("%w: %w", contracts.ErrBadArguments, err)
	}
	return nil
}

func (contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	if method != methodDeploy {
		return nil, fmt.Errorf("%w %.64q; the only one is %q", contracts.ErrUnknownMethod, method, methodDeploy)
	}
	r, err := open(args)
	if err != nil {
		return nil, err
	}
	sealingKey, text := r.Array32(), string(r.Rest())
	if err := finish(r); err != nil {
		return nil, err
	}
	d := &deploy{ctx: ctx}
	program, err := d.edition().Compile(text, ctx.Meter())
	if err != nil {
		return nil, err
	}
	if err := d.keepSealingKey(sealingKey); err != nil {
		return nil, err
	}
	return d.run(program)
}

// deploy is one run of a program.
type deploy struct {
	ctx  *contracts.Context
	jobs []uint64

	number uint64
	filled []newPurse            // those of its own purses that were paid anything
	places map[rholang.Purse]int // in filled
}

func (d *deploy) edition() rholang.Edition {
	if d.ctx.Protocol().RhoEdition {
		return rholang.NewestEdition
	}
	return rholang.FirstEdition
}

func (d *deploy) run(program *rholang.Program) ([]byte, error) {
	caller := d.ctx.Caller()
	result, err := rholang.Run(program, rholang.Options{
		Meter: d.ctx.Meter(), Space: rholang.OpenSpace(storage{d.ctx.Get, d.ctx}), Deployer: caller[:], Services: d.services(),
		Purses: d, Edition: d.edition(), Probe: d.ctx.Probe(),
		Block: rholang.Block{Height: d.ctx.Height(), UnixMilli: int64(d.ctx.Time()) * 1000},
	})
	if err != nil {
		return nil, err
	}
	output := NewOutput(result)
	output.Jobs = d.jobs
	return output.encode(), d.ctx.Emit(methodDeploy,
		contracts.Attribute{Key: "deploy", Value: strconv.FormatUint(result.Deploy, 10)},
		contracts.Attribute{Key: "deployer", Value: caller.String()})
}

// storage is the space's part of the contract's storage. To read it takes only get.
type storage struct {
	get Reader
	ctx *contracts.Context
}

func (s storage) Get(key []byte) ([]byte, error) { return s.get(spacePrefix + string(key)) }
func (s storage) Set(key, value []byte) error    { return s.ctx.Set(spacePrefix+string(key), value) }
func (s storage) Delete(key []byte) error        { return s.ctx.Delete(spacePrefix + string(key)) }
