package wallet

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/source"
)

// Asset identifies a kind of value: it is a ZkVM flavor.
type Asset = contracts.Asset

// Coin is the native asset, in which fees are paid. It is the zero Asset.
var Coin Asset

const coinName = "coin"

// ParseAsset reads what [Asset.String] writes.
func ParseAsset(text string) (Asset, error) { return contracts.ParseAsset(text) }

type assetFile struct {
	Version int   `json:"version"`
	Asset   Asset `json:"asset"`
}

// NameAsset gives an asset a name in this home; the chain knows only ids. A
// name never moves to another asset.
func (r *Keyring) NameAsset(name string, asset Asset) error {
	if err := checkName(name); err != nil {
		return err
	}
	if name == coinName || asset == Coin {
		return fmt.Errorf("%w: %q belongs to the native asset, which has no other name", ErrName, coinName)
	}
	err := privatefile.Create(r.assetPath(name), encodeJSON(assetFile{fileVersion, asset}))
	if !errors.Is(err, os.ErrExist) {
		return err
	}
	named, err := r.readAsset(name)
	if err == nil && named != asset {
		err = fmt.Errorf("%w: %q already names the asset %s in %s; choose another name", ErrName, name, named, r.home)
	}
	return err
}

// Assets returns the named assets, the native one among them.
func (r *Keyring) Assets() (map[string]Asset, error) {
	names, err := namesIn(filepath.Join(r.home, "assets"))
	if err != nil {
		return nil, err
	}
	assets := map[string]Asset{}
	for _, name := range names {
		if assets[name], err = r.readAsset(name); err != nil {
			return nil, err
		}
	}
	assets[coinName] = Coin
	return assets, nil
}

// Asset resolves an asset's name or id, or VAULT.NAME for a vault's own asset.
func (r *Keyring) Asset(nameOrID string) (Asset, error) {
	if asset, err := ParseAsset(nameOrID); err == nil {
		return asset, nil
	}
	assets, err := r.Assets()
	if err != nil {
		return Asset{}, err
	}
	asset, known := assets[nameOrID]
	if !known {
		if asset, err := vault.ParseAsset(nameOrID); err == nil {
			return asset, nil
		}
		return Asset{}, fmt.Errorf("%w: %.80q is neither a name in %s nor an id of 64 hex digits, nor VAULT.NAME%s",
			ErrAsset, nameOrID, r.home, source.Suggest(nameOrID, slices.Sorted(maps.Keys(assets))))
	}
	return asset, nil
}

func (r *Keyring) assetPath(name string) string { return filepath.Join(r.home, "assets", name+".json") }

func (r *Keyring) readAsset(name string) (Asset, error) {
	data, err := os.ReadFile(r.assetPath(name))
	if err != nil {
		return Asset{}, err
	}
	file, err := decodeVersioned[assetFile](data)
	if err == nil && file.Asset == Coin {
		err = fmt.Errorf("%w: it holds no asset", ErrDamaged)
	}
	if err != nil {
		return Asset{}, fmt.Errorf("%s: %w", r.assetPath(name), err)
	}
	return file.Asset, nil
}
