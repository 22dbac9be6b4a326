package vault

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/vil"
)

// The contract's queries. Each takes a [Query] as JSON.
const (
	QueryVaults  = "vaults"  // answers a [contracts.Page] of [Info]
	QueryVault   = "vault"   // answers an [Info]
	QuerySlots   = "slots"   // answers a [contracts.Page] of [SlotInfo]
	QuerySlot    = "slot"    // answers a [vil.Value]
	QueryEntries = "entries" // answers a [contracts.Page] of [Entry]
	QueryCopies  = "copies"  // answers a [contracts.Page] of [Copy]
)

// A page ends at this many items, or once it has read this many bytes.
const pageItems, pageBytes = 1000, 8 << 20

// Query says what a query is about.
type Query struct {
	Vault  string        `json:"vault,omitzero"`
	Slot   vil.SlotID    `json:"slot,omitzero"`
	Caller contracts.Key `json:"caller,omitzero"` // whose copy of a per-caller slot
	After  string        `json:"after,omitzero"`  // the Next of the previous page
}

// SlotInfo describes a slot without its content.
type SlotInfo struct {
	ID        vil.SlotID `json:"id"`
	Kind      vil.Kind   `json:"kind"`
	Length    int        `json:"length"` // in items, or in bytes for code
	PerCaller bool       `json:"per_caller,omitzero"`
}

func (contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	if len(args) == 0 {
		args = []byte("{}")
	}
	q, err := contracts.DecodeJSON[Query](ctx, args)
	if err != nil {
		return nil, err
	}
	switch method {
	case QueryVaults:
		return page(ctx, infoPrefix, q.After, decodeInfo)
	case QueryVault, QuerySlots, QuerySlot, QueryEntries, QueryCopies:
		return queryVault(ctx, method, q)
	}
	return nil, fmt.Errorf("%w: %.64q", contracts.ErrUnknownMethod, method)
}

func queryVault(ctx *contracts.Context, method string, q Query) ([]byte, error) {
	vault, err := Reader(ctx.Get).record(q.Vault)
	switch {
	case err != nil:
		return nil, err
	case method == QueryVault:
		return json.Marshal(vault.Info)
	case method == QuerySlots:
		return page(ctx, slotPrefix(q.Vault), q.After, vault.describeSlot)
	case method == QueryEntries:
		return page(ctx, entryPrefix(q.Vault), q.After, decodeEntry)
	case method == QueryCopies:
		return page(ctx, copyPrefix+slotPrefix(q.Vault), q.After, func(key string, data []byte) (Copy, error) {
			if err := ctx.Meter().Charge(formatPrice, uint64(len(data)/16)); err != nil {
				return Copy{}, err
			}
			return decodeCopy(key, data)
		})
	}
	var value vil.Value
	if q.Caller == (contracts.Key{}) {
		value, err = Reader(ctx.Get).Slot(q.Vault, q.Slot)
	} else {
		value, err = Reader(ctx.Get).CallerSlot(q.Vault, q.Slot, q.Caller)
	}
	if err != nil {
		return nil, err
	}
	if err := ctx.Meter().Charge(formatPrice, uint64(len(value.Bytes())/16)); err != nil {
		return nil, err
	}
	return json.Marshal(value)
}

func slotOfKey(key string) (vil.SlotID, error) {
	id, err := hex.DecodeString(key)
	if err != nil || len(id) != 16 {
		return vil.SlotID{}, fmt.Errorf("%w: %q is not a slot's key", ErrRecord, key)
	}
	return vil.SlotIDFromBytes([16]byte(id)), nil
}

func (v record) describeSlot(key string, data []byte) (SlotInfo, error) {
	slot, err := slotOfKey(key)
	if err != nil {
		return SlotInfo{}, err
	}
	value, err := decodeSlot(data)
	return SlotInfo{slot, value.Kind(), value.Len(), slices.Contains(v.perCaller, slot)}, err
}

func page[T any](ctx *contracts.Context, prefix, after string, decode func(key string, data []byte) (T, error)) ([]byte, error) {
	if after != "" {
		after = prefix + after
	}
	result, size := contracts.Page[T]{Items: []T{}}, 0
	err := ctx.Scan(prefix, after, func(key string, data []byte) (bool, error) {
		item, err := decode(key[len(prefix):], data)
		result.Items, size = append(result.Items, item), size+len(data)
		if len(result.Items) == pageItems || size >= pageBytes {
			result.Next = key[len(prefix):]
		}
		return result.Next == "", err
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}
