package vault

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

const (
	methodCreate = "create"
	methodPut    = "put"
	methodRemove = "remove"
	methodExec   = "exec"
	methodExpose = "expose"
	methodHide   = "hide"
	methodAttach = "attach"
	methodDetach = "detach"
	methodCall   = "call"

	methodExposeWith = "expose_with"
	methodPerCaller  = "per_caller"
	methodFreeze     = "freeze"
)

// newCall writes the version and the vault's name, with which all arguments start.
func newCall(method, vault string, rest func(w *wire.Writer)) contracts.Call {
	w := wire.Writer{version}
	w.Text(vault)
	rest(&w)
	return contracts.Call{Contract: Name, Method: method, Args: w}
}

// Create makes an empty vault that the caller owns. Names are shared by the
// whole chain.
func Create(vault string, dialect vil.Dialect) contracts.Call {
	return newCall(methodCreate, vault, func(w *wire.Writer) { w.Byte(byte(dialect)) })
}

// Put stores slots, replacing any with the same ids.
func Put(vault string, slots vil.Slots) contracts.Call {
	return newCall(methodPut, vault, func(w *wire.Writer) {
		for _, id := range slots.IDs() {
			writeSlotID(w, id)
			writeValue(w, slots[id])
		}
	})
}

// Remove deletes slots, which must exist.
func Remove(vault string, ids ...vil.SlotID) contracts.Call {
	return newCall(methodRemove, vault, func(w *wire.Writer) {
		for _, id := range ids {
			writeSlotID(w, id)
		}
	})
}

// Exec runs a program on the caller's own vault. [DecodeStack] reads what it
// returns.
func Exec(vault string, program vil.Program, args ...vil.Value) contracts.Call {
	return newCall(methodExec, vault, func(w *wire.Writer) {
		w.Bytes(program.Encode())
		writeValues(w, args)
	})
}

// Expose lets anyone run a program, on arguments of exactly these kinds. If it
// replaces an entry point, the policy on that stays attached.
func Expose(vault, entry string, program vil.Program, args ...vil.Kind) contracts.Call {
	return newCall(methodExpose, vault, func(w *wire.Writer) {
		w.Text(entry)
		writeKinds(w, args)
		w.Bytes(program.Encode())
	})
}

// ExposeWith is [Expose] for an entry point that takes arguments from the host,
// moves funds, or is the owner's alone.
func ExposeWith(vault, entry string, program vil.Program, signature Signature) contracts.Call {
	return newCall(methodExposeWith, vault, func(w *wire.Writer) {
		w.Text(entry)
		writeSignature(w, signature)
		w.Bytes(program.Encode())
	})
}

// PerCaller gives each caller of an entry point its own copy of these slots,
// which must exist. A copy starts as the vault's. It cannot be undone.
func PerCaller(vault string, ids ...vil.SlotID) contracts.Call {
	call := Remove(vault, ids...)
	call.Method = methodPerCaller
	return call
}

// Freeze fixes a vault's code, entry points and policies for good. From then on
// its slots change only through its entry points.
func Freeze(vault string) contracts.Call { return newCall(methodFreeze, vault, func(*wire.Writer) {}) }

// Hide deletes an entry point, together with its attachment to a policy.
func Hide(vault, entry string) contracts.Call {
	return newCall(methodHide, vault, func(w *wire.Writer) { w.Text(entry) })
}

// Attach makes one of the caller's policy sets decide each call of an entry point.
func Attach(vault, entry, policy string) contracts.Call {
	return newCall(methodAttach, vault, func(w *wire.Writer) {
		w.Text(entry)
		w.Text(policy)
	})
}

// Detach opens a guarded entry point to everyone.
func Detach(vault, entry string) contracts.Call {
	return newCall(methodDetach, vault, func(w *wire.Writer) { w.Text(entry) })
}

// Call runs an entry point with the arguments that the caller gives, bottom first.
// [DecodeStack] reads what it returns.
func Call(vault, entry string, args ...vil.Value) contracts.Call {
	return newCall(methodCall, vault, func(w *wire.Writer) {
		w.Text(entry)
		writeValues(w, args)
	})
}

// DecodeStack reads the final stack, bottom first, that [Exec] or [Call] returned.
func DecodeStack(returned []byte) ([]vil.Value, error) {
	r, err := open(returned, ErrRecord)
	if err != nil {
		return nil, err
	}
	stack, err := readValues(r, vil.MaxStack)
	if err != nil {
		return nil, err
	}
	return stack, finish(r)
}

func encodeStack(stack []vil.Value) []byte {
	w := wire.Writer{version}
	writeValues(&w, stack)
	return w
}
