package app

import "github.com/quintet-chain/quintet/contracts"

// registry makes the contracts that every chain hosts.
var registry []func() contracts.Contract

func builtinContracts() []contracts.Contract {
	var builtin []contracts.Contract
	for _, create := range registry {
		builtin = append(builtin, create())
	}
	return builtin
}
