package vault

import (
	"fmt"
	"slices"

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
	return r.run(program, args)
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
	if entry.Policy != "" {
		fields, err := describeCall(r.ctx.Meter(), r.vault.Name, name, args)
		if err != nil {
			return nil, err
		}
		if err := guard.Check(r.ctx, r.vault.Owner, entry.Policy, fields); err != nil {
			return nil, err
		}
	}
	if err := r.emit(methodCall, entry.attribute()); err != nil {
		return nil, err
	}
	return r.run(entry.Program, args)
}

func (r request) run(encoded []byte, args []vil.Value) ([]byte, error) {
	program, err := vil.DecodeProgram(encoded, r.ctx.Meter())
	if err != nil {
		return nil, err
	}
	stack, err := vil.Run(program, vil.Options{
		Dialect: r.vault.Dialect, Storage: storage{r.ctx, r.vault.Name}, Args: args, Meter: r.ctx.Meter(),
	})
	if err != nil {
		return nil, err
	}
	return encodeStack(stack), nil
}
