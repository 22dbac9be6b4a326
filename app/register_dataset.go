package app

import "github.com/quintet-chain/quintet/contracts/dataset"

func init() { registry = append(registry, dataset.New) }
