// Package builtin lists the contracts that every quintet binary can host.
package builtin

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
)

// Contracts returns them, in the order of their names.
func Contracts() []contracts.Contract {
	return []contracts.Contract{
		dataset.New(),
		guard.New(),
		rho.New(),
		vault.New(),
	}
}
