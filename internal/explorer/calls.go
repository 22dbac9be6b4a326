package explorer

import (
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/human"
)

// fact is a labelled text, which may lead to a page.
type fact struct{ Label, Text, Link string }

// callView is a call with as much decoded as its contract allows. The arguments
// of one that failed may be anything.
type callView struct {
	contracts.Call
	Machine  string
	Outcome  string
	Facts    []fact
	Listings []titledListing
}

type titledListing struct {
	Title   string
	Listing *listing
}

func (v *visit) describeCalls(calls []contracts.Call, receipt *client.Receipt) []*callView {
	views := make([]*callView, len(calls))
	for i, call := range calls {
		views[i] = v.describeCall(call, i, receipt)
	}
	return views
}

func (v *visit) describeCall(call contracts.Call, index int, receipt *client.Receipt) *callView {
	c := &callView{Call: call, Machine: machineOf(call.Contract), Outcome: callOutcome(index, receipt)}
	for _, amount := range call.Funds {
		c.Facts = append(c.Facts, fact{Label: "Sends", Text: number(amount.Amount) + " " + v.assetName(amount.Asset)})
	}
	for _, amount := range call.MinOut {
		c.Facts = append(c.Facts, fact{Label: "Must get at least", Text: number(amount.Amount) + " " + v.assetName(amount.Asset)})
	}
	c.add(v.Contracts.Arguments(call), "Arguments", call.Args)
	if index < len(receipt.Returns) && len(receipt.Returns[index]) > 0 {
		c.add(v.Contracts.Result(call, receipt.Returns[index]), "Returned", receipt.Returns[index])
	}
	return c
}

func callOutcome(index int, receipt *client.Receipt) string {
	switch failed := receipt.FailedCall; {
	case receipt.Err == nil:
		return "succeeded"
	case failed == nil || index < *failed:
		return "rolled back"
	case index == *failed:
		return "failed"
	}
	return "not run"
}

// add shows details, or else the raw bytes that they would describe.
func (c *callView) add(details []contracts.Detail, rawLabel string, raw []byte) {
	if len(details) == 0 {
		c.Facts = append(c.Facts, fact{Label: rawLabel, Text: human.Bytes(raw)})
	}
	for _, detail := range details[:min(len(details), pageRows)] {
		if detail.Kind == contracts.DetailListing {
			c.Listings = append(c.Listings, titledListing{detail.Label, newListing(detail.Text, nil)})
		} else {
			c.Facts = append(c.Facts, fact{detail.Label, detail.Text, c.link(detail)})
		}
	}
	if more := len(details) - pageRows; more > 0 {
		c.Facts = append(c.Facts, fact{Label: "Not shown", Text: number(more) + " more"})
	}
}

func (c *callView) link(detail contracts.Detail) string {
	switch detail.Kind {
	case contracts.DetailVault:
		return vaultLink(detail.Text)
	case contracts.DetailPolicy:
		return policyLink(c.Caller.String(), detail.Text)
	case contracts.DetailJob:
		return link("/job/", detail.Text)
	}
	return ""
}
