package explorer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

// fact is a labelled text, which may lead to a page.
type fact struct{ Label, Text, Link string }

// callView is a call with as much decoded as its contract allows. The arguments
// of one that failed may be anything.
type callView struct {
	contracts.Call
	Machine string
	Outcome string
	Facts   []fact
	Program *listing
	Printed *listing
}

func describeCalls(calls []contracts.Call, receipt *client.Receipt) []*callView {
	views := make([]*callView, len(calls))
	for i, call := range calls {
		c := &callView{Call: call, Machine: machineOf(call.Contract), Outcome: callOutcome(i, receipt)}
		if !c.readArguments() {
			c.Facts, c.Program = []fact{{Label: "Arguments", Text: bytesText(call.Args)}}, nil
		}
		if i < len(receipt.Returns) && len(receipt.Returns[i]) > 0 && !c.readResult(receipt.Returns[i]) {
			c.add("Returned", bytesText(receipt.Returns[i]), "")
		}
		views[i] = c
	}
	return views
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

func (c *callView) add(label, text, link string) { c.Facts = append(c.Facts, fact{label, text, link}) }

// argumentsVersion starts the binary arguments that this file can read.
const argumentsVersion = 1

func (c *callView) readArguments() bool {
	r := wire.NewReader(c.Args)
	if r.Byte() != argumentsVersion {
		return false
	}
	switch c.Contract {
	case vault.Name:
		return c.readVaultArguments(r)
	case guard.Name:
		name := r.Text()
		c.add("Policy set", name, policyLink(c.Caller.String(), name))
		c.add("Code", size(int64(len(r.Rest()))), "")
	case rho.Name:
		r.Array32() // the sealing key
		c.Program = newListing(string(r.Rest()), nil)
	default:
		return false
	}
	return r.Done() == nil
}

func (c *callView) readVaultArguments(r *wire.Reader) bool {
	name := r.Text()
	c.add("Vault", name, vaultLink(name))
	if slices.Contains([]string{"call", "expose", "hide", "attach", "detach"}, c.Method) {
		c.add("Entry point", r.Text(), "")
	}
	switch c.Method {
	case "create":
		c.add("Dialect", vil.Dialect(r.Byte()).String(), "")
	case "put", "remove":
		c.add("Slots", bytesText(r.Rest()), "")
	case "attach":
		set := r.Text()
		c.add("Policy set", set, policyLink(c.Caller.String(), set))
	case "expose":
		r.Bytes() // the kinds of its arguments
		c.Program = vilListing(r.Bytes())
	case "exec":
		c.Program = vilListing(r.Bytes())
		fallthrough
	case "call":
		// Arguments are encoded as a returned stack is.
		if !c.addStack("Arguments", append([]byte{argumentsVersion}, r.Rest()...)) {
			return false
		}
	}
	return r.Done() == nil
}

func (c *callView) addStack(label string, encoded []byte) bool {
	stack, err := vault.DecodeStack(encoded)
	if len(stack) > 0 {
		texts := make([]string, min(len(stack), shownItems))
		for i := range texts {
			texts[i] = valueText(stack[i])
		}
		c.add(label, mention(texts, len(stack)), "")
	}
	return err == nil
}

func (c *callView) readResult(returned []byte) bool {
	switch c.Contract {
	case vault.Name:
		return c.addStack("Final stack", returned)
	case dataset.Name:
		id, err := dataset.ReturnedID(returned)
		if err == nil && c.Method == "create" {
			c.add("Dataset id", fmt.Sprint(id), "")
		} else if err == nil {
			c.add("Job", fmt.Sprint(id), fmt.Sprint("/job/", id))
		}
		return err == nil
	case rho.Name:
		output, err := rho.DecodeOutput(returned)
		if err != nil {
			return false
		}
		c.add("Communications", number(output.Events), "")
		if len(output.Returned) > 0 {
			c.add("Returned", mention(output.Returned, len(output.Returned)), "")
		}
		if lines := append(output.Stdout, output.Stderr...); len(lines) > 0 {
			c.Printed = newListing(strings.Join(lines, "\n"), nil)
		}
		return true
	}
	return false
}
