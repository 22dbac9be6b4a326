package app

import "github.com/quintet-chain/quintet/contracts/guard"

func init() { registry = append(registry, guard.New) }
