package explorer

import (
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
)

func (v *visit) vaults() (page, error) {
	vaults, err := v.someVaults("page")
	return page{Title: "Vaults", Section: "vaults", Live: true, template: "vaults", data: vaults.page(v)}, err
}

// previewItems bounds the slots that a vault's page reads, to show their start.
const previewItems = 1000

func (v *visit) vault() (page, error) {
	info, err := v.node.Vault(v.ctx, v.request.PathValue("name"))
	if err != nil {
		return page{}, err
	}
	slots, err := vaultStretch[vault.SlotInfo](v, "slots", vault.QuerySlots, info.Name)
	if err != nil {
		return page{}, err
	}
	entries, err := vaultStretch[vault.Entry](v, "entries", vault.QueryEntries, info.Name)
	if err != nil {
		return page{}, err
	}
	view := struct {
		vault.Info
		Slots    paged[vault.SlotInfo]
		Entries  paged[vault.Entry]
		Previews map[vil.SlotID]string
		Balances holdings
		Calls    paged[vaultCall]
		// CallsFault leaves the rest of the page readable if the search is too large.
		CallsFault error
	}{Info: info, Slots: slots.page(v), Entries: entries.page(v), Previews: map[vil.SlotID]string{}}
	if view.Balances, err = v.holdings(api.BalancesRequest{Contract: vault.Name, ID: info.Name}, ""); err != nil {
		return page{}, err
	}
	view.Calls, view.CallsFault = v.vaultCalls(info.Name)
	var small []vil.SlotID
	for _, slot := range view.Slots.Items {
		if slot.Kind != vil.KindCode && slot.Length <= previewItems {
			small = append(small, slot.ID)
		}
	}
	values, _, err := v.node.VaultSlots(v.ctx, info.Name, 0, small...)
	for id, value := range values {
		view.Previews[id] = valueText(value)
	}
	return page{Title: "Vault " + info.Name, Section: "vaults", template: "vault", data: view}, err
}

// vaultCall is a transaction, with the first of its calls of a vault.
type vaultCall struct {
	indexedTx
	Entry, Changes string
	Caller         contracts.Key
	Others         int
}

func (v *visit) vaultCalls(name string) (paged[vaultCall], error) {
	const event = vault.Name + "_call"
	txs, err := v.searchPage(fmt.Sprintf("%s.vault='%s'", event, name), "calls", blockRows)
	return convert(txs, func(tx indexedTx) vaultCall {
		row := vaultCall{indexedTx: tx, Changes: v.changes(tx.events, vault.Account(name))}
		for _, e := range tx.events {
			switch {
			case e.Type != event || attribute(e, "vault") != name:
			case row.Entry == "":
				row.Entry, row.Caller = attribute(e, "entry"), keyAttribute(e, "caller")
			default:
				row.Others++
			}
		}
		return row
	}), err
}

func (v *visit) slot() (page, error) {
	name := v.request.PathValue("name")
	id, err := vil.ParseSlotID(v.request.FormValue("id"))
	if err != nil {
		return page{}, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	slots, height, err := v.node.VaultSlots(v.ctx, name, 0, id)
	if err != nil {
		return page{}, err
	}
	value := slots[id]
	view := struct {
		Vault  string
		ID     vil.SlotID
		Kind   vil.Kind
		Height int64
		Items  paged[string]
		Code   *listing
	}{Vault: name, ID: id, Kind: value.Kind(), Height: height}
	if value.Kind() == vil.KindCode {
		view.Code = newListing(vil.Disassemble(value.Bytes()))
	} else {
		p := v.paginate("page", value.Len(), slotRows)
		view.Items = paged[string]{valueItems(value, p.First-1, p.Last), p}
	}
	return page{Title: "Slot " + id.String(), Section: "vaults", Live: true, template: "slot", data: view}, nil
}

func (v *visit) entry() (page, error) {
	info, err := v.node.Vault(v.ctx, v.request.PathValue("name"))
	if err != nil {
		return page{}, err
	}
	entry, err := v.node.VaultEntry(v.ctx, info.Name, v.request.FormValue("name"))
	if err != nil {
		return page{}, err
	}
	view := struct {
		Vault vault.Info
		vault.Entry
		Code *listing
	}{info, entry, vilListing(entry.Program)}
	return page{Title: "Entry point " + entry.Name, Section: "vaults", template: "entry", data: view}, nil
}
