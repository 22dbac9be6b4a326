package vault

import (
	"errors"
	"fmt"
	"slices"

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
	return nil, r.replace(Entry{Name: name, Args: kinds, Program: r.args.Bytes()})
}

func exposeWith(r request) ([]byte, error) {
	name := r.args.Text()
	signature, err := readSignature(r.args)
	if err != nil {
		return nil, err
	}
	if err := r.checkSignature(signature); err != nil {
		return nil, err
	}
	if signature.concernsMoney() && !r.vault.money {
		r.vault.money = true
		if err := r.saveVault(); err != nil {
			return nil, err
		}
	}
	return nil, r.replace(Entry{Name: name, Signature: signature, Program: r.args.Bytes()})
}

func (r request) checkSignature(s *Signature) error {
	for range 2 { // checking reads each asset twice
		if err := r.chargeParams(s); err != nil {
			return err
		}
	}
	if err := s.Check(r.vault.Name); err != nil {
		return err
	}
	// Anyone could create a vault whose name was mistyped here, and mint its assets.
	for _, p := range slices.Concat(s.Args, s.Returns) {
		if issuer, _, ok := splitAsset(p.Asset); ok && issuer != r.vault.Name {
			if _, err := Reader(r.ctx.Get).Info(issuer); err != nil {
				return fmt.Errorf("%s: %w", p, err)
			}
		}
	}
	return nil
}

func (r request) chargeParams(s *Signature) error {
	if s == nil {
		return nil
	}
	return r.ctx.Meter().Charge(paramPrice, uint64(len(s.Args)+len(s.Returns)))
}

// replace stores an entry point, under the policy of the one that it replaces.
func (r request) replace(entry Entry) error {
	previous, err := r.entry(entry.Name)
	if err != nil && !errors.Is(err, contracts.ErrNotFound) {
		return err
	}
	if _, err := vil.DecodeProgram(entry.Program, r.ctx.Meter()); err != nil {
		return err
	}
	entry.Policy = previous.Policy
	return r.save(methodExpose, entry)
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
	entry, err := Reader(r.ctx.Get).Entry(r.vault.Name, name)
	if err != nil {
		return Entry{}, err
	}
	return entry, r.chargeParams(entry.Signature)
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
