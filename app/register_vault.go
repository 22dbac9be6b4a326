package app

import "github.com/quintet-chain/quintet/contracts/vault"

func init() { registry = append(registry, vault.New) }
