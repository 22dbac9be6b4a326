package explorer

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/wallet"
)

// keyNames knows the names in a home's keyring. It opens no secret.
type keyNames struct {
	home string

	mu    sync.Mutex
	read  time.Time
	names map[contracts.Key]string
}

// of returns a key's name, or "".
func (k *keyNames) of(key contracts.Key) string {
	k.mu.Lock()
	defer k.mu.Unlock()
	if time.Since(k.read) > time.Second {
		k.read, k.names = time.Now(), map[contracts.Key]string{}
		if ring, err := wallet.OpenKeyring(k.home); err == nil {
			infos, _ := ring.List() // a damaged file only costs a name
			for _, info := range infos {
				k.names[info.Address.Identity()] = info.Name
			}
		}
	}
	return k.names[key]
}

// address resolves an address or a key's name.
func (k *keyNames) address(text string) (wallet.Address, error) {
	if len(text) > wallet.MaxNameBytes {
		return wallet.ParseAddress(text)
	}
	if ring, err := wallet.OpenKeyring(k.home); err == nil {
		if address, err := ring.Address(text); err == nil {
			return address, nil
		}
	}
	if strings.HasPrefix(strings.ToLower(text), wallet.AddressPrefix) {
		return wallet.ParseAddress(text)
	}
	return wallet.Address{}, fmt.Errorf("%q is neither an address nor the name of a key in the testnet's home", text)
}

func (v *visit) pathKey(name string) (contracts.Key, error) {
	key, err := contracts.ParseKey(v.request.PathValue(name))
	if err != nil {
		return key, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	return key, nil
}

// estate is what a key owns in the contracts.
type estate struct {
	Key      contracts.Key
	Vaults   paged[vault.Info]
	Datasets paged[*dataset.Dataset]
	Policies paged[guard.Summary]
}

func (v *visit) estate(key contracts.Key) (*estate, error) {
	vaults, err := v.someVaults("vaults")
	if err != nil {
		return nil, err
	}
	datasets, err := v.someDatasets("datasets")
	if err != nil {
		return nil, err
	}
	sets, err := v.somePolicySets("policies", key)
	return &estate{
		Key:      key,
		Vaults:   vaults.only(func(info vault.Info) bool { return info.Owner == key }).page(v),
		Datasets: datasets.only(func(d *dataset.Dataset) bool { return d.Owner == key }).page(v),
		Policies: sets.page(v),
	}, err
}

func (v *visit) key() (page, error) {
	key, err := v.pathKey("key")
	if err != nil {
		return page{}, err
	}
	owned, err := v.estate(key)
	return page{Title: "Key " + short(key.String()), template: "key", data: owned}, err
}
