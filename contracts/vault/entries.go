package vault

import (
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/vil"
)

func expose(r request) ([]byte, error) {
	name := r.args.Text()
	kinds, err := readKinds(r.args)
	if err != nil {
		return nil, err
	}
	program := r.args.Bytes()
	previous, err := r.entry(name)
	if err != nil && !errors.Is(err, contracts.ErrNotFound) {
		return nil, err
	}
	if _, err := vil.DecodeProgram(program, r.ctx.Meter()); err != nil {
		return nil, err
	}
	return nil, r.save(methodExpose, Entry{Name: name, Args: kinds, Policy: previous.Policy, Program: program})
}

func hide(r request) ([]byte, error) {
	entry, err := r.entry(r.args.Text())
	if err != nil {
		return nil, err
	}
	if err := r.ctx.Delete(entryPrefix(r.vault.Name) + entry.Name); err != nil {
		return nil, err
	}
	return nil, r.emit(methodHide, entry.attribute())
}

func attach(r request) ([]byte, error) {
	name, policy := r.args.Text(), r.args.Text()
	entry, err := r.entry(name)
	if err != nil {
		return nil, err
	}
	if err := guard.Attachable(r.ctx, policy); err != nil {
		return nil, err
	}
	entry.Policy = policy
	return nil, r.save(methodAttach, entry)
}

func detach(r request) ([]byte, error) {
	entry, err := r.entry(r.args.Text())
	if err != nil {
		return nil, err
	}
	if entry.Policy == "" {
		return nil, fmt.Errorf("a policy on entry point %q: %w", entry.Name, contracts.ErrNotFound)
	}
	entry.Policy = ""
	return nil, r.save(methodDetach, entry)
}

// entry finds an entry point, once the arguments have all been read.
func (r request) entry(name string) (Entry, error) {
	if err := r.done(); err != nil {
		return Entry{}, err
	}
	return Reader(r.ctx.Get).Entry(r.vault.Name, name)
}

func (r request) save(method string, entry Entry) error {
	if err := r.ctx.Set(entryPrefix(r.vault.Name)+entry.Name, entry.encode()); err != nil {
		return err
	}
	return r.emit(method, entry.attribute(), contracts.Attribute{Key: "policy", Value: entry.Policy})
}

func (e Entry) attribute() contracts.Attribute {
	return contracts.Attribute{Key: "entry", Value: e.Name}
}
