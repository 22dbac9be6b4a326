package rho_test

import (
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/rholang"
)

func TestAJobIsPaidFromAPurseWhichGetsTheRefund(t *testing.T) {
	c := newChain(t).withDesk().withClients()
	c.send(alice, dataset.Detach{Dataset: "clients"}.Call(), dataset.Offer{Dataset: "clients", Terms: dataset.Terms{Price: 7, Review: true}}.Call())
	c.expect(bob, "Nil") // leaves his sealing key
	const ask = `request!(*me, "clients", {"op": "count"}, `
	const fromPurse = `move!(*funds, p, "coin", 7, *sink) | for (_ <- sink) { ` + ask + `p, {"coin": 7}, *out) }`

	c.expectRefund(bob, ask+`*out)`, dataset.ErrUnderpaid)
	c.expectRefund(bob, ask+`*funds, {"coin": 6}, *out)`, dataset.ErrUnderpaid)
	c.expectRefund(bob, `purse!(*r) | for (@p <- r) { `+fromPurse+` }`, rholang.ErrStranded)
	c.expectPaying(bob, 9, ask+`*funds, {"coin": 8}, *out)`, "1")
	c.expectPaid(bob, 3*7+2)
	c.expectPaying(bob, 7, withPurse(fromPurse), "2")

	c.send(alice, dataset.Reject{Job: 1}.Call(), dataset.Delete{Dataset: "clients"}.Call())
	c.EndBlock(1)
	c.expectPaid(bob, 4*7+2)
	c.expectPaying(bob, 0, onPurse(`balance!(p, "coin", *out)`), "7")
	if held := c.Holdings(); len(held) != 1 || held[0].Asset != contracts.Coin {
		t.Errorf("contracts hold %v", held)
	}
}

func TestAJobOnAPrivateDatasetNamesItsBudget(t *testing.T) {
	c, d := newChain(t), datasettest.Describe("ward", filtervm.Schema{{Name: "ill", Width: 1}})
	d.Profile, d.Privacy = "standard-2", dataset.Privacy{Budget: 1500, Delta: 1e6}
	datasettest.Publish(t, c.Chain, alice, d)
	c.send(alice, dataset.Offer{Dataset: "ward", Terms: dataset.Terms{Review: true}}.Call())
	c.expect(bob, "Nil") // leaves his sealing key
	c.expectRefund(bob, `request!(*me, "ward", {"op": "count"}, *out)`, rholang.ErrArgument)
	c.expectRefund(bob, `request!(*me, "ward", {"op": "count", "nano_rho": 2000}, *out)`, dataset.ErrBudgetExhausted)
	c.expectPaying(bob, 0, `request!(*me, "ward", {"op": "count", "nano_rho": 1000}, *out)`, "1")
}
