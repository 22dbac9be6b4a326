// Package faucet hands out a new chain's coin: to its first keys in the genesis,
// and on a testnet to anyone, through a faucet.
package faucet

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/wallet"
)

// Each key gets several outputs, so it can have as many transactions in flight.
const (
	Coins   = 1_000_000_000
	outputs = 16
)

// TestKeys are the keys that a testnet funds.
var TestKeys = []string{"alice", "bob", "carol"}

// DevKeys are the keys that a dev chain funds.
var DevKeys = slices.Concat(TestKeys, Operators(1))

// Genesis funds each address or key name. A name that the home's keyring lacks
// is created there, without a passphrase.
func Genesis(home string, recipients []string) (api.Genesis, error) {
	genesis := api.Genesis{Version: api.GenesisVersion, Params: api.DefaultParams()}
	_, err := Fund(home, &genesis, recipients)
	return genesis, err
}

// Fund adds recipients to a genesis, as [Genesis] does, and returns their addresses.
func Fund(home string, genesis *api.Genesis, recipients []string) (addresses []wallet.Address, err error) {
	for _, recipient := range recipients {
		address, err := Resolve(home, recipient)
		if err != nil {
			return nil, fmt.Errorf("funding %s: %w", recipient, err)
		}
		if err := FundAddress(genesis, address); err != nil {
			return nil, err
		}
		addresses = append(addresses, address)
	}
	return addresses, nil
}

// FundAddress is [Fund] for one address.
func FundAddress(genesis *api.Genesis, address wallet.Address) error {
	return fund(genesis, address, Coins)
}

// Operators names the keys that vote for a generated network's validators.
func Operators(validators int) []string {
	names := make([]string, validators)
	for i := range names {
		names[i] = "operator" + strconv.Itoa(i)
	}
	return names
}

func fund(genesis *api.Genesis, address wallet.Address, coins uint64) error {
	for range outputs {
		output, err := wallet.GenesisOutput(address, coins/outputs)
		if err != nil {
			return err
		}
		genesis.Outputs = append(genesis.Outputs, output)
	}
	return nil
}

// Resolve reads an address, or finds a key by name and creates it if it is missing.
func Resolve(home, recipient string) (wallet.Address, error) {
	// No key's name is as long as an address.
	if strings.HasPrefix(strings.ToLower(recipient), "qnt1") && len(recipient) > 64 {
		return wallet.ParseAddress(recipient)
	}
	ring, err := wallet.OpenKeyring(home)
	if err != nil {
		return wallet.Address{}, err
	}
	if address, err := ring.Address(recipient); !errors.Is(err, wallet.ErrNoKey) {
		return address, err
	}
	key, err := ring.Create(recipient, "")
	if err != nil {
		return wallet.Address{}, err
	}
	return key.Address(), nil
}
