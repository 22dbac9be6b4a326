// Package vault is the contract that runs VIL on chain.
//
// A vault is a named set of slots with an owner. The owner stores slots and
// runs any program on them. Anyone may call the entry points that the owner
// exposes, unless a policy guards them, and anyone may read everything. An entry
// point's [Signature] lets it take and pay out funds, and [Freeze] ends the
// owner's power to change the rules.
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

// MaxPerCallerSlots bounds the slots of a vault that [PerCaller] marks.
const MaxPerCallerSlots = 64

// ErrArguments means that a call's arguments are not of the kinds that the
// entry point declares.
var ErrArguments = fault.New(250, "VaultArguments", "wrong arguments")

// ErrRecord means that stored or returned bytes cannot be read.
var ErrRecord = fault.New(251, "VaultRecord", "unreadable vault data")

// Failures with signatures, funds and frozen vaults.
var (
	ErrSignature   = fault.New(252, "VaultSignature", "bad signature of an entry point")
	ErrResults     = fault.New(253, "VaultResults", "wrong results")
	ErrFrozen      = fault.New(254, "VaultFrozen", "the vault is frozen")
	ErrUnfreezable = fault.New(255, "VaultUnfreezable", "the vault's code could change after a freeze")
	ErrNoPrincipal = fault.New(256, "VaultNoPrincipal", "a borrowed name has no say over money")
)

type contract struct{}

// New returns the contract, for a host to register.
func New() contracts.Contract { return contract{} }

func (contract) Name() string { return Name }

// request is a call whose vault has been found; args holds the rest.
type request struct {
	ctx   *contracts.Context
	vault record
	args  *wire.Reader
}

// methods holds all but create, which has no vault yet. The owner's methods all
// change the vault, so a freeze ends them.
var methods = map[string]struct {
	ownerOnly  bool
	needsFunds bool // it came with that protocol rule
	run        func(request) ([]byte, error)
}{
	methodPut:        {ownerOnly: true, run: put},
	methodRemove:     {ownerOnly: true, run: remove},
	methodExec:       {ownerOnly: true, run: exec},
	methodExpose:     {ownerOnly: true, run: expose},
	methodHide:       {ownerOnly: true, run: hide},
	methodAttach:     {ownerOnly: true, run: attach},
	methodDetach:     {ownerOnly: true, run: detach},
	methodExposeWith: {ownerOnly: true, needsFunds: true, run: exposeWith},
	methodPerCaller:  {ownerOnly: true, needsFunds: true, run: perCaller},
	methodFreeze:     {ownerOnly: true, needsFunds: true, run: freeze},
	methodCall:       {run: call},
}

func (contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	handler, known := methods[method]
	if !known && method != methodCreate {
		return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
	}
	if handler.needsFunds && !ctx.Protocol().Funds {
		return nil, fmt.Errorf("%w: %q needs protocol 2, and the chain has not upgraded", contracts.ErrUnknownMethod, method)
	}
	r, err := open(args, contracts.ErrBadArguments)
	if err != nil {
		return nil, err
	}
	name := r.Text()
	if method == methodCreate {
		return nil, create(request{ctx, record{Info: Info{Name: name, Owner: ctx.Caller()}}, r})
	}
	vault, err := Reader(ctx.Get).record(name)
	if err != nil {
		return nil, err
	}
	if handler.ownerOnly && ctx.Caller() != vault.Owner {
		return nil, fmt.Errorf("%w: vault %q belongs to another key; others may only call its entry points", contracts.ErrNotOwner, name)
	}
	if handler.ownerOnly && vault.Frozen {
		return nil, fmt.Errorf("%w: %q changes only through its entry points", ErrFrozen, name)
	}
	// A name that a contract has borrowed neither changes a vault that deals in
	// money, nor makes one such.
	if who, _ := ctx.Principal(); handler.ownerOnly && (vault.money || handler.needsFunds) && who != vault.Owner {
		return nil, fmt.Errorf("%w: the owner of %q must sign for this call", ErrNoPrincipal, name)
	}
	return handler.run(request{ctx, vault, r})
}

func (r request) saveVault() error { return r.ctx.Set(infoPrefix+r.vault.Name, r.vault.encode()) }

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
