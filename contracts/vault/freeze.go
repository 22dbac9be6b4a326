package vault

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

var parsePrice = gas.Named("vil.parse")

// freeze ends the owner's power over a vault. What could still change its rules
// from outside is a policy set, which it copies, and from inside an entry point
// that overwrites code, which it refuses.
func freeze(r request) ([]byte, error) {
	if err := r.done(); err != nil {
		return nil, err
	}
	audit := codeAudit{request: r, called: map[vil.SlotID]bool{}, stored: map[vil.SlotID]bool{}}
	copied, prefix := map[string]bool{"": true}, entryPrefix(r.vault.Name)
	err := r.ctx.Scan(prefix, "", func(key string, data []byte) (bool, error) {
		entry, err := decodeEntry(key[len(prefix):], data)
		if err == nil {
			err = audit.entry(entry)
		}
		if err == nil && !copied[entry.Policy] {
			copied[entry.Policy] = true
			err = r.copyPolicy(entry.Policy)
		}
		return true, err
	})
	if err != nil {
		return nil, err
	}
	// Refusing would let any caller block the freeze.
	if r.vault.EarlyCopies, err = r.hasCopies(); err != nil {
		return nil, err
	}
	r.vault.Frozen = true
	if err := r.saveVault(); err != nil {
		return nil, err
	}
	return nil, r.emit(methodFreeze)
}

// codeAudit checks that all code which entry points can reach stays as it is.
// Slot ids are operands, so it needs to run nothing.
type codeAudit struct {
	request
	called, stored map[vil.SlotID]bool // those checked so far
}

func (a codeAudit) entry(entry Entry) error {
	if err := a.chargeParams(entry.Signature); err != nil {
		return err
	}
	program, err := vil.DecodeProgram(entry.Program, a.ctx.Meter())
	for queue := [][]byte{program.Code}; err == nil && len(queue) > 0; {
		var subroutines [][]byte
		subroutines, err = a.code(queue[0])
		queue = append(queue[1:], subroutines...)
	}
	if err != nil {
		return fmt.Errorf("entry point %q: %w", entry.Name, err)
	}
	return nil
}

// code returns the subroutines that it is the first to call.
func (a codeAudit) code(code []byte) (subroutines [][]byte, err error) {
	if err := a.ctx.Meter().Charge(parsePrice, uint64(len(code))); err != nil {
		return nil, err
	}
	called, stored, err := vil.SlotUses(code)
	if err != nil {
		return nil, err
	}
	err = a.eachNew(stored, a.stored, func(id vil.SlotID, value vil.Value) error {
		if value.Kind() == vil.KindCode {
			return fmt.Errorf("%w: it stores to slot %s, which holds code", ErrUnfreezable, id)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = a.eachNew(called, a.called, func(id vil.SlotID, value vil.Value) error {
		if value.Kind() != vil.KindCode || slices.Contains(a.vault.perCaller, id) {
			return fmt.Errorf("%w: it calls slot %s, which does not hold code that all callers share", ErrUnfreezable, id)
		}
		subroutines = append(subroutines, value.Bytes())
		return nil
	})
	return subroutines, err
}

func (a codeAudit) eachNew(ids []vil.SlotID, seen map[vil.SlotID]bool, check func(vil.SlotID, vil.Value) error) error {
	for _, id := range ids {
		if seen[id] {
			continue
		}
		seen[id] = true
		value, err := storage{a.ctx, a.vault.Name}.Load(id)
		if err == nil {
			err = check(id, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func policyKey(vault, name string) string { return "policy/" + vault + "/" + name }

func (r request) copyPolicy(name string) error {
	current, err := guard.Current(r.ctx, r.vault.Owner, name)
	if err != nil {
		return err
	}
	w := wire.Writer{version}
	w.Uint(current.Number)
	w.Fixed(current.Code)
	return r.ctx.Set(policyKey(r.vault.Name, name), w)
}

// FrozenPolicy returns the revision of a policy set that a frozen vault obeys,
// whatever its owner has deployed since.
func (get Reader) FrozenPolicy(vault Info, name string) (guard.Revision, error) {
	data, err := get(policyKey(vault.Name, name))
	if err != nil {
		return guard.Revision{}, err
	}
	if data == nil {
		return guard.Revision{}, fmt.Errorf("a frozen copy of policy set %q in vault %q: %w", name, vault.Name, contracts.ErrNotFound)
	}
	r, err := open(data, ErrRecord)
	if err != nil {
		return guard.Revision{}, err
	}
	revision := guard.Revision{Owner: vault.Owner, Name: name, Number: r.Uint(), Code: r.Rest()}
	return revision, finish(r)
}
