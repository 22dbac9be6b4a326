package vault

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/vil"
)

func exec(r request) ([]byte, error) {
	program := r.args.Bytes()
	args, err := readValues(r.args, MaxArgs)
	if err != nil {
		return nil, err
	}
	if err := r.done(); err != nil {
		return nil, err
	}
	if err := r.emit(methodExec); err != nil {
		return nil, err
	}
	stack, err := r.run(program, storage{r.ctx, r.vault.Name}, args)
	if err != nil {
		return nil, err
	}
	return encodeStack(stack), nil
}

func call(r request) ([]byte, error) {
	name := r.args.Text()
	args, err := readValues(r.args, MaxArgs)
	if err != nil {
		return nil, err
	}
	entry, err := r.entry(name)
	if err != nil {
		return nil, err
	}
	// A caller who could choose the stack's shape could shift every position
	// that the program counts on.
	kinds := make([]vil.Kind, len(args))
	for i, arg := range args {
		kinds[i] = arg.Kind()
	}
	if !slices.Equal(kinds, entry.Args) {
		return nil, fmt.Errorf("%w: entry point %q takes %v, not %v", ErrArguments, name, entry.Args, kinds)
	}
	signature, funds := cmp.Or(entry.Signature, &Signature{}), &till{request: r}
	if entry.Signature != nil {
		if args, err = funds.stack(signature, args); err != nil {
			return nil, err
		}
	}
	if err := r.admit(entry, args, funds.owed); err != nil {
		return nil, err
	}
	if err := r.emit(methodCall, entry.attribute()); err != nil {
		return nil, err
	}
	stack, err := r.run(entry.Program, callerStorage{storage{r.ctx, r.vault.Name}, r.vault.perCaller}, args)
	if err != nil {
		return nil, err
	}
	return encodeStack(stack), funds.settle(signature, stack)
}

// admit lets the entry point's own rule, and then its policy, refuse a call.
func (r request) admit(entry Entry, args []vil.Value, taken []contracts.Amount) error {
	caller := r.ctx.Caller()
	if r.vault.money {
		caller, _ = r.ctx.Principal() // without one it is a key of zeros, which is anyone's
	}
	if entry.Signature != nil && entry.Signature.OwnerOnly && caller != r.vault.Owner {
		return fmt.Errorf("%w: entry point %q is for the owner of vault %q, who must sign for the call", contracts.ErrNotOwner, entry.Name, r.vault.Name)
	}
	if entry.Policy == "" {
		return nil
	}
	fields, err := describeCall(r.ctx.Meter(), r.vault.Name, entry.Name, args)
	if err != nil {
		return err
	}
	if !r.vault.money && !r.vault.Frozen {
		return guard.CheckWith(r.ctx, r.vault.Owner, entry.Policy, fields, r.describeCaller(caller)...)
	}
	if r.vault.money {
		if err := describeFunds(r.ctx, taken, fields); err != nil {
			return err
		}
	}
	var set guard.Revision
	if r.vault.Frozen {
		set, err = Reader(r.ctx.Get).FrozenPolicy(r.vault.Info, entry.Policy)
	} else {
		set, err = guard.Current(r.ctx, r.vault.Owner, entry.Policy)
	}
	if err != nil {
		return err
	}
	return set.Check(r.ctx, caller, fields, r.describeCaller(caller)...)
}

func (r request) run(encoded []byte, slots vil.Storage, args []vil.Value) ([]vil.Value, error) {
	program, err := vil.DecodeProgram(encoded, r.ctx.Meter())
	if err != nil {
		return nil, err
	}
	return vil.Run(program, vil.Options{Dialect: r.vault.Dialect, Storage: slots, Args: args, Meter: r.ctx.Meter(), Probe: r.ctx.Probe()})
}
