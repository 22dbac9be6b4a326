// Package testnettest starts a testnet that lasts as long as one test.
package testnettest

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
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

// Protocol1 turns a new genesis into one of protocol 1, without its successor's
// contract and prices.
func Protocol1(genesis *api.Genesis) error {
	genesis.Version = 1
	genesis.Params.Contracts = slices.DeleteFunc(genesis.Params.Contracts, func(name string) bool { return name == gov.Name })
	delete(genesis.Contracts, gov.Name)
	prices := map[string]gas.Price{}
	for _, op := range gas.Ops() {
		if !slices.Contains(protocol.Latest().Prices, op.String()) {
			prices[op.String()] = genesis.Params.Prices.Price(op)
		}
	}
	encoded, err := json.Marshal(prices)
	return errors.Join(err, json.Unmarshal(encoded, genesis.Params.Prices))
}
