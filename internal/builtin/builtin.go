// Package builtin lists the contracts that every quintet binary can host.
package builtin

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/governance"
)

// Contracts returns them, in the order of their names.
func Contracts() []contracts.Contract {
	return []contracts.Contract{
		dataset.New(),
		governance.New(nil),
		guard.New(),
		rho.New(),
		vault.New(),
	}
}
