package action

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/wallet"
)

// Names resolves the names that a home has for keys and assets.
type Names struct{ Ring *wallet.Keyring }

// IsAddress tells an address, even a mistyped one, from a key's name.
func IsAddress(text string) bool {
	return len(text) > wallet.MaxNameBytes || strings.HasPrefix(strings.ToLower(text), wallet.AddressPrefix) && len(text) > 24
}

// Address resolves a key's name or an address. It needs no passphrase.
func (n Names) Address(text string) (wallet.Address, error) {
	if IsAddress(text) {
		return wallet.ParseAddress(text)
	}
	return n.Ring.Address(text)
}

// Identity resolves a key's name, an address or an identity in hex to the key
// that contracts know as the caller.
func (n Names) Identity(text string) (contracts.Key, error) {
	if key, err := contracts.ParseKey(text); err == nil {
		return key, nil
	}
	address, err := n.Address(text)
	return address.Identity(), err
}

// Asset resolves an asset's name or id; "" is coin.
func (n Names) Asset(text string) (wallet.Asset, error) {
	if text == "" {
		return wallet.Coin, nil
	}
	return n.Ring.Asset(text)
}

// AssetNamer returns a function that gives an asset's first name, or else its id.
func (n Names) AssetNamer() func(wallet.Asset) string {
	assets, _ := n.Ring.Assets() // ids will do
	names := map[wallet.Asset]string{}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(assets))) {
		names[assets[name]] = name
	}
	return func(asset wallet.Asset) string {
		if name, ok := names[asset]; ok {
			return name
		}
		return asset.String()
	}
}

// ParseAmount takes no commas or points, whose meaning differs by country.
func ParseAmount(text string) (uint64, error) {
	amount, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), "_", ""), 10, 64)
	if err != nil || amount == 0 {
		return 0, fmt.Errorf("the amount %.80q is not a whole number of base units from 1 to %d", text, uint64(math.MaxUint64))
	}
	return amount, nil
}

func (n Names) amount(a Amount) (value contracts.Amount, err error) {
	if value.Amount, err = ParseAmount(a.Amount); err == nil {
		value.Asset, err = n.Asset(a.Asset)
	}
	return value, err
}

func (n Names) amounts(field string, given []Amount) (values []contracts.Amount, err error) {
	for i, a := range given {
		value, err := n.amount(a)
		if err != nil {
			return nil, fmt.Errorf("%s[%d]: %w", field, i, err)
		}
		values = append(values, value)
	}
	return values, nil
}

// located names the place of an error, and gives it a code if it has none.
func located(place string, err error) error {
	if fault.Find(err) == nil {
		return fmt.Errorf("%w: %s: %w", wallet.ErrRequest, place, err)
	}
	return fmt.Errorf("%s: %w", place, err)
}
