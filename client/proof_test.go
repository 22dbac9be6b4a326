package client_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
)

func TestALongValueIsProvedByItsHash(t *testing.T) {
	t.Parallel()
	net, node, alice := startChain(t, 1)
	ctx, id := t.Context(), vil.NewSlotID(1)
	long := func(n uint64) vil.Value {
		return vil.VectorValue(slices.Repeat([]vil.Amount{vil.NewAmount(n)}, 2000)...)
	}
	first := must(alice.Send(ctx, wallet.Request{Calls: []contracts.Call{vault.Create("v", vil.Spec), vault.Put("v", vil.Slots{id: long(1)})}}))
	second := must(alice.Send(ctx, wallet.Request{Calls: []contracts.Call{vault.Put("v", vil.Slots{id: long(2)})}}))
	trust := client.WithTrust(client.Trust{Genesis: must(os.ReadFile(testnet.GenesisFile(net.Home)))})

	verifying := must(client.New(startLiar(t, net.RPC[0], aboutQuery("", func(*abci.ResponseQuery) {})), trust))
	for height, want := range map[int64]vil.Value{first.Height: long(1), second.Height: long(2)} {
		if slots, _, err := verifying.VaultSlots(ctx, "v", height, id); err != nil || !slots[id].Equal(want) {
			t.Errorf("at height %d the slot differs (%v)", height, err)
		}
	}
	proof := must(verifying.ProveVaultSlot(ctx, "v", second.Height, id))
	leaf := fmt.Appendf(nil, "quintet/sha256-of:%s", sha256.Sum256(proof.Value))
	if !bytes.Contains(proof.ICS23, leaf) || len(proof.ICS23) > 2000 {
		t.Fatalf("the proof of %d bytes does not show the hash alone", len(proof.ICS23))
	}

	for name, forged := range map[string][]byte{
		"the marker and hash": leaf,
		"the earlier value":   must(node.ProveVaultSlot(ctx, "v", first.Height, id)).Value,
		"a shortened value":   proof.Value[:16<<10],
		"no value":            nil,
	} {
		liar := startLiar(t, net.RPC[0], aboutQuery(api.PathStore, func(r *abci.ResponseQuery) { r.Value = forged }))
		if got := must(must(client.New(liar)).Get(ctx, vault.Name, vault.SlotKey("v", id))); !bytes.Equal(got, forged) {
			t.Errorf("%s: a trusting client was not fooled", name)
		}
		if err := failure(must(client.New(liar, trust)).Get(ctx, vault.Name, vault.SlotKey("v", id))); !errors.Is(err, client.ErrUnverified) {
			t.Errorf("%s: a verifying client got %v", name, err)
		}
	}
}
