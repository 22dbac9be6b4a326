package app

import "github.com/quintet-chain/quintet/contracts/rho"

func init() { registry = append(registry, rho.New) }
