package txview

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/builtin"
)

// Funds says what money goes with a call, and what must come back.
func Funds(call contracts.Call) (details []contracts.Detail) {
	for _, amount := range call.Funds {
		details = append(details, contracts.Detail{Label: "Sends", Text: amount.String()})
	}
	for _, amount := range call.MinOut {
		details = append(details, contracts.Detail{Label: "Must get at least", Text: amount.String()})
	}
	return details
}

// Contracts are those that a binary has beside the built-in ones.
type Contracts []contracts.Contract

// Arguments returns nil unless the call's contract can read them.
func (extra Contracts) Arguments(call contracts.Call) []contracts.Detail {
	return extra.ask(call.Contract, func(d contracts.Describer) []contracts.Detail { return d.DescribeCall(call.Method, call.Args) })
}

// Result returns nil unless the call's contract can read what it returned.
func (extra Contracts) Result(call contracts.Call, returned []byte) []contracts.Detail {
	return extra.ask(call.Contract, func(d contracts.Describer) []contracts.Detail { return d.DescribeResult(call.Method, returned) })
}

func (extra Contracts) ask(name string, question func(contracts.Describer) []contracts.Detail) []contracts.Detail {
	defer func() { _ = recover() }() // a describer that panics has no details to give
	for _, contract := range append(builtin.Contracts(), extra...) {
		if describer, ok := contract.(contracts.Describer); ok && contract.Name() == name {
			return question(describer)
		}
	}
	return nil
}
