// Package testnettest starts a testnet that lasts as long as one test.
package testnettest

import (
	"testing"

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
