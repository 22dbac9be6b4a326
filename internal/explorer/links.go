package explorer

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
)

// link leads to a named thing, unless the chain could hold none of that name.
func link(prefix, name string) string {
	if contracts.CheckName(name) != nil {
		return ""
	}
	return prefix + url.PathEscape(name)
}

func vaultLink(name string) string { return link("/vault/", name) }

func policyLink(owner, name string) string { return link("/policy/"+url.PathEscape(owner)+"/", name) }

// event is a contract's event, with links to what it names.
type event struct {
	Type       string
	Attributes []fact
}

func (v *visit) linkEvents(events []contracts.Event) (linked []event) {
	for _, e := range events {
		contract, _, isContracts := strings.Cut(e.Type, "_")
		if !isContracts { // the ledger's events repeat the log
			continue
		}
		view := event{Type: e.Type}
		for _, a := range e.Attributes {
			f := fact{Label: a.Key, Text: a.Value}
			switch key, notKey := contracts.ParseKey(a.Value); {
			case a.Key == "vault":
				f.Link = vaultLink(a.Value)
			case a.Key == "deploy" && contract == rho.Name:
				f.Link = link("/deploy/", a.Value)
			case a.Key == "output" && contract == "funds":
				f.Text, f.Link = short(a.Value), link("/output/", a.Value)
			case a.Key == "account" && contract == "funds":
				f.Link = accountLink(parseAccount(a.Value))
			case a.Key == "job":
				f.Link = link("/job/", a.Value)
			case a.Key == "name" && contract == dataset.Name:
				f.Link = link("/dataset/", a.Value)
			case a.Key == "name" && contract == guard.Name:
				f.Link = policyLink(attribute(e, "owner"), a.Value)
			case notKey == nil && slices.Contains([]string{"owner", "caller", "buyer", "deployer", "to"}, a.Key):
				f.Text, f.Link = cmp.Or(v.names.of(key), short(a.Value)), "/key/"+key.String()
			}
			view.Attributes = append(view.Attributes, f)
		}
		linked = append(linked, view)
	}
	return linked
}

func attribute(e contracts.Event, key string) string {
	for _, a := range e.Attributes {
		if a.Key == key {
			return a.Value
		}
	}
	return ""
}

// keyAttribute reads a key that a built-in contract has written.
func keyAttribute(e contracts.Event, name string) contracts.Key {
	key, _ := contracts.ParseKey(attribute(e, name))
	return key
}
