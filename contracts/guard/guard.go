// Package guard is the contract named "policy": it stores policy sets, and
// decides for the contracts that they guard.
//
// A set lives under its deployer's key and a name. A guarded contract stores
// only that name, and [Check] looks it up under the owner of what is guarded.
// So nobody else can replace a policy that guards it, or take its name first.
package guard

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Name is the contract's name on chain.
const Name = "policy"

// ErrDenied is wrapped by a refusal that is not an error in the policy.
var ErrDenied = fault.New(550, "PolicyDenied", "denied")

const (
	methodDeploy  = "deploy"
	methodReplace = "replace"
	argsVersion   = 1
)

// Deploy returns the call that stores a new set, given in its binary form.
func Deploy(name string, code []byte) contracts.Call { return newCall(methodDeploy, name, code) }

// Replace returns the call that changes one of the caller's sets, and with it
// the rules of everything that it guards.
func Replace(name string, code []byte) contracts.Call { return newCall(methodReplace, name, code) }

func newCall(method, name string, code []byte) contracts.Call {
	var args wire.Writer
	args.Byte(argsVersion)
	args.Text(name)
	args.Fixed(code)
	return contracts.Call{Contract: Name, Method: method, Args: args}
}

type contract struct{}

// New returns the contract, for a host to register.
func New() contracts.Contract { return contract{} }

func (contract) Name() string { return Name }

func (contract) Call(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	if method != methodDeploy && method != methodReplace {
		return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
	}
	r := wire.NewReader(args)
	version, name, code := r.Byte(), r.Text(), r.Rest()
	if version > argsVersion {
		return nil, fmt.Errorf("%w: version %d, and this release reads %d", contracts.ErrBadArguments, version, argsVersion)
	}
	if r.Done() != nil || version != argsVersion {
		return nil, fmt.Errorf("%w: expected a version, a name and code", contracts.ErrBadArguments)
	}
	return nil, store(ctx, method, name, code)
}

func store(ctx *contracts.Context, method, name string, code []byte) error {
	owner := ctx.Caller()
	previous, err := readerOf(ctx).summary(owner, name)
	switch {
	case method == methodDeploy && err == nil:
		return fmt.Errorf("your policy set %q %w; replace it, or choose another name", name, contracts.ErrExists)
	case method == methodDeploy && errors.Is(err, contracts.ErrNotFound):
	case err != nil:
		return err
	}
	if err := verify(ctx, code); err != nil {
		return err
	}
	hash := sha256.Sum256(code)
	current := record{revision: previous.Revision + 1, height: uint64(ctx.Height()), size: uint64(len(code)), hash: hash}
	if err := ctx.Set(recordKey(owner, name), current.encode()); err != nil {
		return err
	}
	if err := ctx.Set(codeKey(owner, name), code); err != nil {
		return err
	}
	return ctx.Emit(method,
		contracts.Attribute{Key: "owner", Value: owner.String()},
		contracts.Attribute{Key: "name", Value: name},
		contracts.Attribute{Key: "revision", Value: strconv.FormatUint(current.revision, 10)},
		contracts.Attribute{Key: "hash", Value: hex.EncodeToString(hash[:])})
}
