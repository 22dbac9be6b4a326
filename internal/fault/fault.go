// Package fault gives every way to fail a stable number.
//
// The number of a transaction's failure is its ABCI result code, and clients
// turn it back into the same sentinel error. Numbers are never reused. Each
// area owns a range:
//
//	  1-99   transactions, ledger, store, contract host
//	100-199  ZkVM
//	200-299  VIL and vaults
//	300-399  Filter VM
//	400-499  datasets and jobs
//	500-599  policies
//	600-699  Rholang
//	700-749  client, wallet and command line; see [NewLocal]
//	750-759  dataset committees
//	760-799  the wallet's journal and history, and the wallet API
//	10000+   contracts from outside this module
package fault

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/gas"
)

// Fault is a sentinel error with a result code.
type Fault struct {
	Code    uint32
	Name    string
	Message string
}

func (f *Fault) Error() string { return f.Message }

// registry is written only while packages initialise.
var registry = map[uint32]*Fault{}

// Internal stands for any error that has no code of its own.
var Internal = register(1, "Internal", "internal error")

// The gas package imports nothing, so its one error is numbered here.
var outOfGas = register(2, "OutOfGas", gas.ErrOutOfGas.Error())

// New declares a sentinel error. Call it only in a package-level declaration.
func New(code uint32, name, message string) error { return register(code, name, message) }

func register(code uint32, name, message string) *Fault {
	if other, taken := registry[code]; taken || code == 0 {
		panic(fmt.Sprintf("fault: code %d of %s is not free (%v)", code, name, other))
	}
	registry[code] = &Fault{Code: code, Name: name, Message: message}
	return registry[code]
}

// Of returns the outermost fault that err wraps, or [Internal].
func Of(err error) *Fault {
	if f, ok := errors.AsType[*Fault](err); ok {
		return f
	}
	if errors.Is(err, gas.ErrOutOfGas) {
		return outOfGas
	}
	return Internal
}

// ByCode returns the sentinel error with that code, or nil if no package linked
// into the program declares it.
func ByCode(code uint32) error {
	if code == outOfGas.Code {
		return gas.ErrOutOfGas
	}
	if f, ok := registry[code]; ok {
		return f
	}
	return nil
}

// All lists the declared faults by code.
func All() []Fault {
	all := make([]Fault, 0, len(registry))
	for _, code := range slices.Sorted(maps.Keys(registry)) {
		all = append(all, *registry[code])
	}
	return all
}
