package app

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
)

func builtinContracts() []contracts.Contract {
	return []contracts.Contract{
		dataset.New(),
		guard.New(),
		rho.New(),
		vault.New(),
	}
}
