package client

import (
	"context"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
)

// Vault returns a vault's owner and dialect, and whether it is frozen.
func (c *Client) Vault(ctx context.Context, name string) (vault.Info, error) {
	return c.vaultReader(ctx, new(int64)).Info(name)
}

// VaultEntry returns one of a vault's entry points.
func (c *Client) VaultEntry(ctx context.Context, name, entry string) (vault.Entry, error) {
	return c.vaultReader(ctx, new(int64)).Entry(name, entry)
}

// VaultSlots returns slots as they were at one height, and that height; 0 asks
// for the latest. A verifying client checks the proof of each.
func (c *Client) VaultSlots(ctx context.Context, name string, height int64, ids ...vil.SlotID) (vil.Slots, int64, error) {
	return c.vaultSlots(ctx, name, height, ids, vault.Reader.Slot)
}

// VaultSlotsOf is [Client.VaultSlots] with a caller's copies of per-caller slots.
func (c *Client) VaultSlotsOf(ctx context.Context, caller contracts.Key, name string, height int64, ids ...vil.SlotID) (vil.Slots, int64, error) {
	return c.vaultSlots(ctx, name, height, ids, func(reader vault.Reader, name string, id vil.SlotID) (vil.Value, error) {
		return reader.CallerSlot(name, id, caller)
	})
}

// VaultPolicy returns the revision of a policy set that a frozen vault obeys.
func (c *Client) VaultPolicy(ctx context.Context, frozen vault.Info, set string) (guard.Revision, error) {
	return c.vaultReader(ctx, new(int64)).FrozenPolicy(frozen, set)
}

func (c *Client) vaultSlots(ctx context.Context, name string, height int64, ids []vil.SlotID, read func(vault.Reader, string, vil.SlotID) (vil.Value, error)) (vil.Slots, int64, error) {
	reader, slots := c.vaultReader(ctx, &height), vil.Slots{}
	if len(ids) == 0 {
		_, err := reader.Info(name)
		return slots, height, err
	}
	for _, id := range ids {
		value, err := read(reader, name, id)
		if err != nil {
			return nil, 0, err
		}
		slots[id] = value
	}
	return slots, height, nil
}

// ProveVaultSlot returns the proof of a slot's stored bytes, or of its absence,
// at a height; 0 asks for the latest.
func (c *Client) ProveVaultSlot(ctx context.Context, name string, height int64, id vil.SlotID) (*Proof, error) {
	return c.Prove(ctx, vault.Name, vault.SlotKey(name, id), height)
}

// vaultReader reads at *height. If that is 0, its first read sets it.
func (c *Client) vaultReader(ctx context.Context, height *int64) vault.Reader {
	return func(key string) (value []byte, err error) {
		value, *height, err = c.read(ctx, contracts.StorageKey(vault.Name, key), *height)
		return value, err
	}
}

// Vaults lists all vaults by name. Like every list, it cannot be verified.
func (c *Client) Vaults(ctx context.Context) ([]vault.Info, error) {
	return listVault[vault.Info](ctx, c, vault.QueryVaults, "")
}

// VaultSlotInfos lists a vault's slots by id, without their content.
func (c *Client) VaultSlotInfos(ctx context.Context, name string) ([]vault.SlotInfo, error) {
	return listVault[vault.SlotInfo](ctx, c, vault.QuerySlots, name)
}

// VaultEntries lists a vault's entry points by name, without their programs.
func (c *Client) VaultEntries(ctx context.Context, name string) ([]vault.Entry, error) {
	return listVault[vault.Entry](ctx, c, vault.QueryEntries, name)
}

// VaultCopies lists all callers' copies of a vault's per-caller slots, by slot.
func (c *Client) VaultCopies(ctx context.Context, name string) ([]vault.Copy, error) {
	return listVault[vault.Copy](ctx, c, vault.QueryCopies, name)
}

func listVault[T any](ctx context.Context, c *Client, method, name string) ([]T, error) {
	return list[T](ctx, c, vault.Name, method, func(after string) vault.Query { return vault.Query{Vault: name, After: after} })
}
