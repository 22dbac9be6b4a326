// Package testnettest starts a testnet that lasts as long as one test.
package testnettest

import (
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/testnet"
)

// Network is a running testnet and its home, whose keyring has the funded keys.
type Network struct {
	*testnet.Network
	Home string
}

// Start runs that many validators in this process, on free ports.
func Start(t testing.TB, validators int) Network {
	t.Helper()
	return StartConfig(t, testnet.Config{Validators: validators})
}

// StartConfig runs a testnet, in a temporary home unless the config names one.
func StartConfig(t testing.TB, config testnet.Config) Network {
	t.Helper()
	if config.Home == "" {
		config.Home = t.TempDir()
	}
	network, err := testnet.Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := network.Stop(); err != nil {
			t.Errorf("stopping the testnet: %v", err)
		}
	})
	return Network{network, config.Home}
}

// Protocol1 turns a new genesis into one of protocol 1.
func Protocol1(genesis *api.Genesis) {
	genesis.Version, genesis.Params.Prices = 1, protocol.Versions[0].DefaultPrices()
	genesis.Params.Contracts = slices.DeleteFunc(genesis.Params.Contracts, func(name string) bool { return name == gov.Name })
	delete(genesis.Contracts, gov.Name)
}
