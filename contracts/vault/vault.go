// Package vault is the contract that runs VIL on chain.
//
// A vault is a named set of slots with an owner. The owner stores slots and
// runs any program on them. Anyone may call the entry points that the owner
// exposes, unless a policy guards them, and anyone may read everything.
//
// The functions that return a [contracts.Call] leave its Caller to be filled in.
package vault

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Name is the contract's name on chain.
const Name = "vault"

// MaxArgs bounds the arguments of a program or an entry point.
const MaxArgs = 255

// ErrArguments means that a call's arguments are not of the kinds that the
// entry point declares.
var ErrArguments = fault.New(250, "VaultArguments", "wrong arguments")

// ErrRecord means that stored or returned bytes cannot be read.
var ErrRecord = fault.New(251, "VaultRecord", "unreadable vault data")

type contract struct{}

// New returns the contract, for a host to register.
func New() contracts.Contract { return contract{} }

func (contract) Name() string { return Name }

// request is a call whose vault has been found; args holds the rest.
type request struct {
	ctx   *contracts.Context
	vault Info
	args  *wire.Reader
}

// methods holds all but create, which has no vault yet.
var methods = map[string]struct {
	ownerOnly bool
	run       func(request) ([]byte, error)
}{
	methodPut:    {true, put},
	methodRemove: {true, remove},
	methodExec:   {true, exec},
	methodExpose: {true, expose},
	methodHide:   {true, hide},
	methodAttach: {true, attach},
	methodDetach: {true, detach},
	methodCall:   {false, call},
}

func (contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	handler, known := methods[method]
	if !known && method != methodCreate {
		return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
	}
	r, err := open(args, contracts.ErrBadArguments)
	if err != nil {
		return nil, err
	}
	name := r.Text()
	if method == methodCreate {
		return nil, create(request{ctx, Info{Name: name, Owner: ctx.Caller()}, r})
	}
	vault, err := Reader(ctx.Get).Info(name)
	if err != nil {
		return nil, err
	}
	if handler.ownerOnly && ctx.Caller() != vault.Owner {
		return nil, fmt.Errorf("%w: vault %q belongs to another key; others may only call its entry points", contracts.ErrNotOwner, name)
	}
	return handler.run(request{ctx, vault, r})
}

// done checks that the arguments were read whole.
func (r request) done() error {
	if err := r.args.Done(); err != nil {
		return fmt.Errorf("%w: %w", contracts.ErrBadArguments, err)
	}
	return nil
}

func (r request) emit(kind string, more ...contracts.Attribute) error {
	return r.ctx.Emit(kind, append([]contracts.Attribute{
		{Key: "vault", Value: r.vault.Name}, {Key: "caller", Value: r.ctx.Caller().String()},
	}, more...)...)
}
